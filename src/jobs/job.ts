// A running job, as the things around it see it: a shutdown, and the scopes that it runs within.
import { allOf, type Wait } from '../common/wait.js'
import {
  abortSignals,
  attachment,
  hasOpenBracket,
  isBeingClosed,
  scopesAround,
  untilScopeCloses,
} from '../container/host.js'
import type { Link } from '../definition/record.js'
import type { Scope } from '../index.js'
import { activityOf, type Listing, type Task, type Tasks } from './activity.js'

/** What a scope knows of the jobs within it, at any depth. */
interface InnerJobs {
  readonly running: Set<Job>
  /** For a scope that ends when nobody uses it, such as a session: keeps it open until the result is called. */
  hold: (() => () => void) | undefined
}

const innerJobs = /* @__PURE__ */ attachment('innerJobs', (): InnerJobs => ({
  running: new Set(),
  hold: undefined,
}))

/** Makes each job within the scope call `hold` when it begins, and that call's result when it ends. */
export function holdDuringJobs(scope: Scope, hold: () => () => void): void {
  innerJobs.of(scope).hold = hold
}

export class Job implements Task {
  readonly scope: Scope
  readonly holder: Link | undefined
  private readonly label: string
  private readonly list: Tasks
  private readonly listing: Listing
  private readonly leaveScopes: (() => void)[]

  /** Lists the job, until `end` is called. `label` is what an error calls it. */
  constructor(scope: Scope, label: string, holder: Link | undefined) {
    this.scope = scope
    this.holder = holder
    this.label = label
    this.list = activityOf(scope.container).jobs
    this.listing = this.list.add(this)
    this.leaveScopes = scopesAround(scope).map((outer) => this.join(innerJobs.of(outer)))
  }

  /** Whether cutting it off would roll something back while its function is still using that. */
  get isAtomic(): boolean {
    return hasOpenBracket(this.scope)
  }

  describe(): string {
    return this.label
  }

  /** Waits until it has ended or has been cut off. */
  untilEnded(): Wait {
    return untilScopeCloses(this.scope)
  }

  end(): void {
    this.list.remove(this.listing)
    for (const leave of this.leaveScopes) leave()
  }

  private join({ running, hold }: InnerJobs): () => void {
    const release = hold?.()
    running.add(this)
    return () => {
      running.delete(this)
      release?.()
    }
  }
}

/**
 * For a scope whose own work has ended: waits for the inner jobs that it must not cut off, or until something
 * else has closed it. Its `abortSignal` fires at once, since such a job may be waiting for that. Call this again
 * after the wait, as further jobs may have begun. Undefined means that the scope can close now.
 */
export function waitForInnerJobs(scope: Scope, mustFinish: (job: Job) => boolean): Wait {
  const running = innerJobs.find(scope)?.running
  if (running === undefined || isBeingClosed(scope)) return undefined
  const awaited = [...running].filter(mustFinish)
  const wait = allOf(awaited.map((job) => job.untilEnded()))
  if (wait === undefined) return undefined
  abortSignals(scope, new Set(awaited.map((job) => job.scope)))
  return Promise.race([wait, untilScopeCloses(scope)])
}
