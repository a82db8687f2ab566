// A shutdown: the stages of a container's close, with time for requests and jobs between them.
import { refuseArgument } from '../../definition/key.js'
import { HaricotError } from '../../errors/error.js'
import { checkLists } from '../../errors/options.js'
import type { Container, Problem } from '../../index.js'
import { activityOf } from './activity.js'
import { awaitJobs, DEFAULT_TIMEOUT, drain } from './drain.js'
import { runStage } from './internals.js'
import type { Server } from './server.js'

/** How to shut down. */
export interface ShutdownOptions {
  /** Servers to drain, besides those of `listening` beans. A Fastify instance is closed too. */
  readonly servers?: readonly Server[] | undefined
  /** Milliseconds for each stage: the listeners, requests, stop hooks, jobs and destroy hooks. The default is 10,000. */
  readonly timeout?: number | undefined
}

export function checkShutdownOptions({ servers, timeout = 0 }: ShutdownOptions): void {
  checkLists({ servers }, 'servers')
  if (!(timeout >= 0)) refuseArgument(undefined, 'a timeout in milliseconds', timeout)
  for (const server of servers ?? [])
    if (typeof server?.close !== 'function') refuseArgument(undefined, 'a server', server)
}

async function runStages(container: Container, options: ShutdownOptions): Promise<void> {
  const { servers = [], timeout = DEFAULT_TIMEOUT } = options
  const activity = activityOf(container)
  const problems: Problem[] = []
  // With no listener to wait for, the servers stop accepting before `shutDown` returns.
  const stopping = runStage(container, 'stopping', problems, timeout)
  if (stopping) await stopping
  problems.push(...(await drain(container, [...servers, ...activity.servers], timeout)))
  await runStage(container, 'onStop', problems, timeout)
  problems.push(...(await awaitJobs(activity.jobs, timeout)))
  try {
    await container.close({ timeout })
  } catch (error) {
    if (problems.length === 0) throw error
    problems.push(...(error as HaricotError).problems)
  }
  if (problems.length > 0)
    throw new HaricotError(problems, problems.length > 1 ? 'shut down cleanly' : undefined)
}

const shutdowns = /* @__PURE__ */ new WeakMap<Container, Promise<unknown>>()

/**
 * Publishes `stopping`, lets requests finish, runs the `onStop` hooks, lets jobs finish, and closes
 * the container. It rejects if anything failed or had to be cut off, and says what.
 */
export async function shutDown(container: Container, options: ShutdownOptions = {}): Promise<void> {
  checkShutdownOptions(options)
  const earlier = shutdowns.get(container)
  // A second call must not overtake the first, but may have servers of its own.
  const stages = earlier
    ? earlier.finally(() => runStages(container, options))
    : runStages(container, options)
  shutdowns.set(container, stages)
  await stages
}
