// What a container is busy with, for a shutdown to wait for: requests, jobs and its own servers.
import type { Container } from '../index.js'
import type { Server } from './server.js'

/** A request or a job that has a scope. A request's handler may outlast its connection. */
export interface Task {
  /** What an error calls it. */
  describe(): string
  /** Ends a request whose client left long enough ago, given how long the shutdown has waited. */
  endIfAbandoned?(waited: number, timeout: number): void
}

/** A child's work counts for its parents too, since closing one closes its children's scopes. */
export class Activity {
  readonly requests = new Set<Task>()
  readonly jobs = new Set<Task>()
  readonly servers = new Set<Server>()
  /** This one, and then each parent's. */
  readonly withParents: readonly Activity[]

  constructor(parent: Activity | undefined) {
    this.withParents = [this, ...(parent?.withParents ?? [])]
  }
}

const activities = /* @__PURE__ */ new WeakMap<Container, Activity>()

export function activityOf(container: Container): Activity {
  if (!activities.has(container))
    activities.set(container, new Activity(container.parent && activityOf(container.parent)))
  return activities.get(container) as Activity
}
