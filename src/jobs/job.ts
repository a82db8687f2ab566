// A running job, as the things around it see it: a shutdown, and the scopes that it runs within.
import { allOf, type Wait } from '../common/wait.js'
import { abortSignals, attachment, isBeingClosed, untilScopeCloses } from '../container/host.js'
import type { Container, Scope } from '../index.js'
import { activityOf, type Task } from './activity.js'

export interface Job extends Task {
  /** Its own scope. A transaction has none. */
  readonly scope?: Scope
  /** Whether cutting it off would roll something back while its function is still using that. */
  readonly isAtomic: boolean
  /** Waits until it has ended or has been cut off. */
  untilEnded(): Wait
}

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

/** Lists the job with its container and with the scopes that it runs within, until the result is called. */
export function listJob(job: Job, container: Container, within: readonly Scope[]): () => void {
  const { jobs } = activityOf(container)
  const listing = jobs.add(job)
  const joined = within.map((scope) => innerJobs.of(scope))
  const releases = joined.map(({ hold }) => hold?.())
  for (const { running } of joined) running.add(job)
  return () => {
    jobs.remove(listing)
    for (const { running } of joined) running.delete(job)
    for (const release of releases) release?.()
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
