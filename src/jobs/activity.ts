// What a container is busy with, for a shutdown to wait for: its requests and its jobs.
import { append, oldestFirst, remove, type Chained } from '../common/chain.js'
import { attachment } from '../container/host.js'
import type { Link } from '../definition/record.js'
import type { Container } from '../index.js'

/** A request or a job. A request's handler may outlast its connection. */
export interface Task {
  /** The bean that began the job, if that is known. */
  readonly holder?: Link | undefined
  /** Set once a shutdown has reported it as cut off, and so no longer waits for it. */
  isCutOff?: boolean
  /** What an error calls it. */
  describe(): string
  /** Called when a shutdown stops waiting for the job. */
  cutOff?(): void
  /** Ends a request whose client left long enough ago, given how long the shutdown has waited. */
  endIfAbandoned?(waited: number, timeout: number): void
}

/** A task's place in one list. */
export interface Listing extends Chained<Listing> {
  readonly task: Task
  readonly inParent: Listing | undefined
}

/**
 * The tasks under way. A child's count for its parents too, since closing one closes its children's
 * scopes. A Set in place of the chain would add a seventh to the work of a small HTTP request.
 */
export class Tasks {
  private readonly parent: Tasks | undefined
  private youngest: Listing | undefined = undefined

  constructor(parent: Tasks | undefined) {
    this.parent = parent
  }

  /** Those that a shutdown still waits for. */
  all(): Task[] {
    return oldestFirst(this.youngest).flatMap(({ task }) => (task.isCutOff ? [] : task))
  }

  names(): string[] {
    return this.all().map((task) => task.describe())
  }

  add(task: Task): Listing {
    const listing = { task, inParent: this.parent?.add(task), older: undefined, younger: undefined }
    this.youngest = append<Listing>(this.youngest, listing)
    return listing
  }

  remove(listing: Listing): void {
    this.youngest = remove(this.youngest, listing)
    if (listing.inParent) this.parent?.remove(listing.inParent)
  }
}

interface Activity {
  readonly requests: Tasks
  readonly jobs: Tasks
}

const activities = /* @__PURE__ */ attachment('activity', (container: Container): Activity => {
  const parent = container.parent && activityOf(container.parent)
  return { requests: new Tasks(parent?.requests), jobs: new Tasks(parent?.jobs) }
})

export const activityOf = (container: Container): Activity => activities.of(container)
