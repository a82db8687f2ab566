// A shutdown: the stages of a container's close, each with a time limit, and time for requests and jobs.
import { AsyncLocalStorage } from 'node:async_hooks'
import { sharedStorage } from '../common/async-context.js'
import type { Wait } from '../common/wait.js'
import {
  attachment,
  checkTimeout,
  CLOSING,
  ContainerControl,
  DESTROYING,
  DRAINING,
  STARTING,
  STOPPING,
  type Stage,
} from '../container/host.js'
import { refuseArgument } from '../definition/key.js'
import type { PendingDelivery } from '../definition/record.js'
import { HaricotError, refuse } from '../errors/error.js'
import { checkLists } from '../errors/options.js'
import type { Container, Problem } from '../index.js'
import { activityOf } from '../jobs/activity.js'
import { cutOffProblem, cutOffTasks } from '../jobs/cut-off.js'
import { Deadline, POLL_MS, TimeLimit } from '../jobs/time-limit.js'
import { DEFAULT_TIMEOUT, drain, type Drain } from '../servers/drain.js'
import { serversOf } from '../servers/own-servers.js'
import type { Server } from '../servers/server.js'
import { BeansInUse } from './beans-in-use.js'

// Listeners run in this storage once it exists. That is how a shutdown knows the listener that has called it.
sharedStorage(AsyncLocalStorage)

/** How to shut down. */
export interface ShutdownOptions {
  /** Servers to drain, besides those of `listening` beans. A Fastify instance is closed too. */
  readonly servers?: readonly Server[] | undefined
  /** Milliseconds for each stage: the listeners, requests, stop hooks, jobs and destroy hooks. The default is 10,000. */
  readonly timeout?: number | undefined
  /** Milliseconds for the whole shutdown. The last fifth is kept for the destroy hooks. By default there is no such limit. */
  readonly deadline?: number | undefined
}

export function checkShutdownOptions({ servers, timeout, deadline }: ShutdownOptions): void {
  checkLists({ servers }, 'servers')
  checkTimeout(timeout)
  if (deadline !== undefined && !(typeof deadline === 'number' && deadline >= 0))
    refuse(undefined, 'Expected a deadline in milliseconds, as a number of 0 or more.')
  for (const server of servers ?? [])
    if (typeof server?.close !== 'function') refuseArgument(undefined, 'a server', server)
}

/** The share of the deadline by which each part must have ended, so that the later parts still get some. */
const ENDS_BY = { requests: 0.7, work: 0.8, destruction: 1 }

interface Result {
  readonly problems: readonly Problem[]
  /** The failures of hooks that end after they were cut off. */
  readonly suppressed: Problem[]
}

/** What all who shut one container down have in common. */
interface Shared {
  deadline: Deadline
  result: Result | Promise<Result> | undefined
}

const shutdowns = /* @__PURE__ */ attachment('shutdown', (): Shared => ({
  deadline: new Deadline(),
  result: undefined,
}))

/** One call's way through the stages. */
class Shutdown {
  private readonly container: Container
  private readonly control: ContainerControl
  private readonly timeout: number
  private readonly deadline: Deadline

  constructor(container: Container, timeout: number, deadline: Deadline) {
    this.container = container
    this.control = new ContainerControl(container)
    this.timeout = timeout
    this.deadline = deadline
  }

  /** Publishes `stopping`, and lets the requests finish. */
  async drainRequests(servers: readonly Server[]): Promise<Problem[]> {
    const { container, control } = this
    const step = (): Promise<Drain> =>
      drain(container, [...servers, ...serversOf(container)], this.limit(ENDS_BY.requests))
    const drained = control.addStep(STOPPING, () => activityOf(container).requests.names(), step)
    // With no listener to wait for, the drain begins before `shutDown` returns.
    const stopping = this.runStage(DRAINING, this.limit(ENDS_BY.requests))
    if (stopping) await stopping
    // Fastify's close hooks are no part of the step, since one of them may close the container.
    return (await drained()).afterCloseHooks(this.limit(ENDS_BY.work))
  }

  async stopAndClose(draining: Promise<Problem[]>): Promise<Result> {
    const { container, control } = this
    const inUse = new BeansInUse(() => this.limit(ENDS_BY.work))
    control.setGate(inUse)
    const names = (): string[] => [
      ...inUse.jobsIn(container).map((job) => job.describe()),
      ...listenerNames(inUse.eventsIn(container)),
    ]
    const workEnded = control.addStep(CLOSING, names, () => this.awaitWork(inUse))
    const problems = [...(await draining)]
    const stopRepeating = this.repeatStopping()
    await this.cutOffAfter(this.limit(ENDS_BY.work), STARTING, control.waitForStart())
    const stopLimit = this.limit(ENDS_BY.work)
    // A stop hook that has waited for jobs still gets its whole timeout.
    inUse.onLateStop = () => stopLimit.restart()
    await this.runStage(STOPPING, stopLimit)
    problems.push(...(await workEnded()))
    // What was cut off may have left half its work in a singleton's bracket.
    if (problems.length > 0) control.noteFailure(new HaricotError(problems))
    const closing = container.close({ timeout: this.timeout })
    const closed = closing.then(
      () => undefined,
      (error: HaricotError) => error,
    )
    const error = await this.cutOffAfter(this.limit(ENDS_BY.destruction), DESTROYING, closed)
    stopRepeating()
    problems.push(...(error?.problems ?? []), ...control.failures)
    return { problems, suppressed: error?.suppressed ?? [] }
  }

  /** Lets the jobs finish, and then the listeners that are running. */
  private async awaitWork(inUse: BeansInUse): Promise<Problem[]> {
    const { container } = this
    const earlyEvents = inUse.eventsIn(container)
    const limit = this.limit(ENDS_BY.work)
    const isIdle = (): boolean => {
      for (const each of inUse.jobsIn(container)) each.endIfAbandoned?.(limit.elapsed, limit.ms)
      return inUse.jobsIn(container).length === 0
    }
    if (await limit.poll(isIdle))
      return this.awaitEvents(inUse, inUse.eventsIn(container), this.limit(ENDS_BY.work))
    const problem = cutOffProblem('Jobs', limit, cutOffTasks(inUse.jobsIn(container)))
    return [problem, ...(await this.awaitEvents(inUse, earlyEvents, limit))]
  }

  /** Later events are left to the gate, since a timer may publish one after another until it is destroyed. */
  private async awaitEvents(
    inUse: BeansInUse,
    events: readonly PendingDelivery[],
    limit: TimeLimit,
  ): Promise<Problem[]> {
    const awaited = new Set(events)
    const unfinished = (): PendingDelivery[] =>
      inUse.eventsIn(this.container).filter((each) => awaited.has(each))
    if (await limit.poll(() => unfinished().length === 0)) return []
    const late = unfinished()
    for (const each of late) inUse.abandoned.add(each)
    return late.length > 0 ? [cutOffProblem('Listeners', limit, listenerNames(late))] : []
  }

  /** A job may get its beans long after `stopping`, and then wait for that event. Returns a function to stop. */
  private repeatStopping(): () => void {
    const repeat = (): void => {
      timer = setTimeout(repeat, POLL_MS).unref()
      this.control.repeatStopping()
    }
    let timer = setTimeout(repeat, POLL_MS).unref()
    return () => clearTimeout(timer)
  }

  private runStage(stage: Stage, limit: TimeLimit): Wait {
    return this.cutOffAfter(limit, stage, this.control.advance(stage, this.timeout))
  }

  /** Returns the same wait. If it outlasts the limit, the stage's work is cut off, which ends it. */
  private cutOffAfter<W extends Wait>(limit: TimeLimit, stage: Stage, wait: W): W {
    if (wait) void limit.allows(wait).then((isInTime) => isInTime || this.control.cutOff(stage))
    return wait
  }

  private limit(endsBy: number): TimeLimit {
    return new TimeLimit(this.timeout, this.deadline, endsBy)
  }
}

const listenerNames = (deliveries: readonly PendingDelivery[]): string[] =>
  deliveries
    .flatMap((each) => each.waitsIn())
    .map(({ name, step }) => `'${name}' among the ${step}`)

/** A second shutdown drains its own servers, and then joins the first. */
export async function runShutdown(container: Container, options: ShutdownOptions): Promise<void> {
  const shared = shutdowns.of(container)
  shared.deadline.add(options.deadline)
  const shutdown = new Shutdown(container, options.timeout ?? DEFAULT_TIMEOUT, shared.deadline)
  const draining = shutdown.drainRequests(options.servers ?? [])
  shared.result ??= shutdown.stopAndClose(draining)
  const [ofDrain, result] = await Promise.all([draining, shared.result])
  // The closed container is left with no promise, since that would keep its caller's async context.
  Object.assign(shared, { result, deadline: new Deadline() })
  const problems = [...new Set([...ofDrain, ...result.problems])]
  const action = problems.length > 1 ? 'shut down cleanly' : undefined
  if (problems.length > 0) throw new HaricotError(problems, action, result.suppressed)
}

/**
 * Publishes `stopping`, lets requests finish, runs the `onStop` hooks, lets jobs and listeners finish, and
 * closes the container. It rejects if anything failed or had to be cut off, and says what.
 */
export async function shutDown(container: Container, options: ShutdownOptions = {}): Promise<void> {
  if (!container?.openScope) refuseArgument(undefined, 'a container', container)
  checkShutdownOptions(options)
  new ContainerControl(container).noteCloseCall()
  await runShutdown(container, options)
}
