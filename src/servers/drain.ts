// Lets servers and their requests finish, within a time limit.
import { processWide } from '../common/process-wide.js'
import { latch } from '../common/wait.js'
import { ContainerControl } from '../container/host.js'
import { invalid, type Problem } from '../errors/problem.js'
import { messageOf } from '../errors/render.js'
import type { Container } from '../index.js'
import { activityOf, type Task } from '../jobs/activity.js'
import { cutOffProblem, cutOffTasks } from '../jobs/cut-off.js'
import { TimeLimit } from '../jobs/time-limit.js'
import { DrainingServer } from './draining-server.js'
import { isFastify, isListening, nodeServersOf, type Server } from './server.js'

export const DEFAULT_TIMEOUT = 10_000

/** Servers whose requests have ended. */
export interface Drain {
  /** Waits for Fastify's close hooks, and gives all that went wrong. */
  afterCloseHooks(limit: TimeLimit): Promise<Problem[]>
}

/** For each server that has begun to drain, the end of that. */
export const drains = /* @__PURE__ */ processWide(
  'drains',
  () => new WeakMap<Server, Promise<unknown>>(),
)

/**
 * Stops the servers accepting, and waits for their connections and for the container's requests. A caller
 * with a timer of its own gives `slack`, so that its timer is sure to come first.
 */
export function drain(
  container: Container,
  servers: readonly Server[],
  limit: TimeLimit,
  slack = 0,
): Promise<Drain> {
  const fresh = servers.filter((server) => !drains.has(server) || isListening(server))
  const draining = drainNow(container, fresh, limit, slack)
  for (const server of fresh) drains.set(server, draining)
  return draining
}

async function drainNow(
  container: Container,
  servers: readonly Server[],
  limit: TimeLimit,
  slack: number,
): Promise<Drain> {
  const { requests } = activityOf(container)
  const control = new ContainerControl(container)
  const problems: Problem[] = []
  const drained = latch()
  const fastifys = new Set(servers.filter(isFastify).flatMap(nodeServersOf))
  const draining = [...new Set(servers.flatMap(nodeServersOf))].map(
    (server) => new DrainingServer(server, fastifys.has(server) ? drained.done : undefined),
  )
  const closingApps = new Set(servers.filter(isFastify))
  const openApps = [...closingApps]
  // Fastify runs its preClose hooks at once, and its onClose hooks when its server has drained.
  const closeApps = (): void => {
    for (const app of openApps.splice(0))
      void Promise.resolve(app.close())
        .catch((cause) =>
          problems.push(invalid(undefined, `Closing Fastify failed: ${messageOf(cause)}`)),
        )
        .then(() => closingApps.delete(app))
  }

  // A server that is no part of this drain goes on bringing requests, so only those up to a moment are awaited.
  let lastRequests: Set<Task> | undefined
  const awaited = (): Task[] => requests.all().filter((each) => lastRequests?.has(each) ?? true)

  const isDrained = (): boolean => {
    // A stream that has begun since `stopping` was published must hear of it too.
    control.repeatStopping()
    for (const server of draining) server.advance()
    // From then on it answers 503, also to a request that was arriving.
    if (openApps.length > 0 && !draining.some((server) => server.isReceiving)) closeApps()
    for (const request of requests.all()) request.endIfAbandoned?.(limit.elapsed, limit.ms)
    if (!draining.every((server) => server.hasClosed)) return false
    lastRequests ??= new Set(requests.all())
    return awaited().length === 0
  }
  const isInTime =
    (await limit.poll(isDrained)) || (slack > 0 && (await new TimeLimit(slack).poll(isDrained)))
  closeApps()
  const scoped = isInTime ? [] : cutOffTasks(awaited())
  const unscoped = draining.flatMap((server) => server.end()).filter((it) => !scoped.includes(it))
  if (!isInTime) problems.push(cutOffProblem('Requests', limit, [...scoped, ...unscoped]))
  drained.open()
  const afterCloseHooks = async (hooksLimit: TimeLimit): Promise<Problem[]> => {
    if (!(await hooksLimit.poll(() => closingApps.size === 0)))
      problems.push({ _tag: 'TimedOut', path: [], pending: ["Fastify's close hooks"] })
    return problems
  }
  return { afterCloseHooks }
}
