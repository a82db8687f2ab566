// A shutdown: the stages of a container's close, each with a timeout, and time for requests and jobs.
import {
  addStep,
  awaitStart,
  checkTimeout,
  CLOSING,
  DRAINING,
  failuresOf,
  noteShutdownCall,
  runStage,
  STOPPING,
} from '../container/host.js'
import { refuseArgument } from '../definition/key.js'
import { HaricotError } from '../errors/error.js'
import { checkLists } from '../errors/options.js'
import type { Container, Problem } from '../index.js'
import { activityOf } from '../jobs/activity.js'
import { awaitJobs, DEFAULT_TIMEOUT, drain, type Drain } from '../servers/drain.js'
import { serversOf } from '../servers/own-servers.js'
import type { Server } from '../servers/server.js'

/** How to shut down. */
export interface ShutdownOptions {
  /** Servers to drain, besides those of `listening` beans. A Fastify instance is closed too. */
  readonly servers?: readonly Server[] | undefined
  /** Milliseconds for each stage: the listeners, requests, stop hooks, jobs and destroy hooks. The default is 10,000. */
  readonly timeout?: number | undefined
}

export function checkShutdownOptions({ servers, timeout }: ShutdownOptions): void {
  checkLists({ servers }, 'servers')
  checkTimeout(timeout)
  for (const server of servers ?? [])
    if (typeof server?.close !== 'function') refuseArgument(undefined, 'a server', server)
}

/** Publishes `stopping`, and lets the requests finish. */
async function drainRequests(
  container: Container,
  servers: readonly Server[],
  timeout: number,
): Promise<Problem[]> {
  const activity = activityOf(container)
  const names = (): string[] => activity.requests.names()
  const step = (): Promise<Drain> =>
    drain(container, [...servers, ...serversOf(container)], timeout)
  const drained = addStep(container, STOPPING, names, step)
  // With no listener to wait for, the servers stop accepting before `shutDown` returns.
  const stopping = runStage(container, DRAINING, timeout)
  if (stopping) await stopping
  // Fastify's close hooks are no part of the step, since one of them may close the container.
  return (await drained()).afterCloseHooks()
}

async function stopAndClose(
  container: Container,
  draining: Promise<Problem[]>,
  timeout: number,
): Promise<Problem[]> {
  const { jobs } = activityOf(container)
  const step = (): Promise<Problem[]> => awaitJobs(jobs, timeout)
  const jobsEnded = addStep(container, CLOSING, () => jobs.names(), step)
  const problems = [...(await draining)]
  await awaitStart(container, timeout)
  await runStage(container, STOPPING, timeout)
  problems.push(...(await jobsEnded()))
  const closing = container.close({ timeout })
  await closing.catch((error: HaricotError) => problems.push(...error.problems))
  return [...problems, ...failuresOf(container)]
}

const shutdowns = /* @__PURE__ */ new WeakMap<Container, Promise<Problem[]>>()

/** A second shutdown drains its own servers, and then joins the first. */
export async function runShutdown(container: Container, options: ShutdownOptions): Promise<void> {
  const { servers = [], timeout = DEFAULT_TIMEOUT } = options
  const draining = drainRequests(container, servers, timeout)
  const closing = shutdowns.get(container) ?? stopAndClose(container, draining, timeout)
  shutdowns.set(container, closing)
  const problems = [...new Set((await Promise.all([draining, closing])).flat())]
  if (problems.length > 0)
    throw new HaricotError(problems, problems.length > 1 ? 'shut down cleanly' : undefined)
}

/**
 * Publishes `stopping`, lets requests finish, runs the `onStop` hooks, lets jobs finish, and closes
 * the container. It rejects if anything failed or had to be cut off, and says what.
 */
export async function shutDown(container: Container, options: ShutdownOptions = {}): Promise<void> {
  if (!container?.openScope) refuseArgument(undefined, 'a container', container)
  checkShutdownOptions(options)
  noteShutdownCall(container)
  await runShutdown(container, options)
}
