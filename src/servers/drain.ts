// Lets servers and tasks finish, within a time limit.
import { latch } from '../common/wait.js'
import { repeatStopping } from '../container/host.js'
import { invalid, type Problem } from '../errors/problem.js'
import { messageOf } from '../errors/render.js'
import type { Container } from '../index.js'
import { activityOf, type Tasks } from '../jobs/activity.js'
import { DrainingServer } from './draining-server.js'
import { isFastify, isListening, nodeServersOf, type Server } from './server.js'

export const DEFAULT_TIMEOUT = 10_000

const POLL_MS = 10
const MOST_NAMED = 10

/** Whether `isDone` came true in time. It is told how long the wait has been. */
async function pollUntil(isDone: (waited: number) => boolean, timeout: number): Promise<boolean> {
  const began = performance.now()
  while (!isDone(performance.now() - began)) {
    if (performance.now() - began >= timeout) return false
    await new Promise((resolve) => setTimeout(resolve, POLL_MS))
  }
  return true
}

const ADVICE = {
  Requests: 'end streams and sockets on the stopping event',
  Jobs: 'end long jobs in an onStop hook',
}

function cutOff(what: keyof typeof ADVICE, timeout: number, open: readonly string[]): Problem {
  const more = open.length > MOST_NAMED ? `, and ${open.length - MOST_NAMED} more` : ''
  return invalid(
    undefined,
    `${what} were still running after ${timeout} ms, and were cut off: ${open.slice(0, MOST_NAMED).join(', ')}${more}. Raise the timeout if they need longer, and ${ADVICE[what]}.`,
  )
}

export async function awaitJobs(jobs: Tasks, timeout: number): Promise<Problem[]> {
  const isInTime = await pollUntil(() => jobs.isEmpty, timeout)
  return isInTime ? [] : [cutOff('Jobs', timeout, jobs.names())]
}

/** Servers whose requests have ended. */
export interface Drain {
  /** Waits for Fastify's close hooks, and gives all that went wrong. */
  afterCloseHooks(): Promise<Problem[]>
}

/** For each server that has begun to drain, the end of that. */
export const drains = /* @__PURE__ */ new WeakMap<Server, Promise<unknown>>()

/**
 * Stops the servers accepting, and waits for their connections and for the container's requests. A caller
 * with a timer of its own gives `slack`, so that its timer is sure to come first.
 */
export function drain(
  container: Container,
  servers: readonly Server[],
  timeout: number,
  slack = 0,
): Promise<Drain> {
  const fresh = servers.filter((server) => !drains.has(server) || isListening(server))
  const draining = drainNow(container, fresh, timeout, slack)
  for (const server of fresh) drains.set(server, draining)
  return draining
}

async function drainNow(
  container: Container,
  servers: readonly Server[],
  timeout: number,
  slack: number,
): Promise<Drain> {
  const { requests } = activityOf(container)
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

  const isDrained = (waited: number): boolean => {
    // A stream that has begun since `stopping` was published must hear of it too.
    repeatStopping(container)
    for (const server of draining) server.advance()
    // From then on it answers 503, also to a request that was arriving.
    if (openApps.length > 0 && !draining.some((server) => server.isReceiving)) closeApps()
    for (const request of requests.all()) request.endIfAbandoned?.(waited, timeout)
    return requests.isEmpty && draining.every((server) => server.hasClosed)
  }
  const isInTime = await pollUntil(isDrained, timeout + slack)
  closeApps()
  const scoped = requests.names()
  const unscoped = draining.flatMap((server) => server.end()).filter((it) => !scoped.includes(it))
  if (!isInTime) problems.push(cutOff('Requests', timeout, [...scoped, ...unscoped]))
  drained.open()
  const afterCloseHooks = async (): Promise<Problem[]> => {
    if (!(await pollUntil(() => closingApps.size === 0, timeout)))
      problems.push({ _tag: 'TimedOut', path: [], pending: ["Fastify's close hooks"] })
    return problems
  }
  return { afterCloseHooks }
}
