import type { ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { refuse } from '../errors/error.js'
import { checkLists } from '../errors/options.js'
import type { Container } from '../index.js'
import { activityOf } from './activity.js'

/** A server of node:http or node:net. Fastify's is `app.server`. */
export interface Closable {
  close(done: () => void): unknown
  closeIdleConnections?(): void
  closeAllConnections?(): void
  prependListener?(
    event: 'request',
    listener: (request: unknown, response: ServerResponse) => void,
  ): unknown
}

/** How to shut down. */
export interface ShutdownOptions {
  /** They stop accepting first. */
  readonly servers?: readonly Closable[] | undefined
  /** Milliseconds for running requests to finish, and as many again for the destroy hooks. The default is 10,000. */
  readonly timeout?: number | undefined
}

/** When to shut down, and who hears of a failure. */
export interface SignalOptions extends ShutdownOptions {
  /** The default is SIGTERM and SIGINT. */
  readonly signals?: readonly string[] | undefined
  /** The default prints the error. */
  readonly onError?: ((error: unknown) => void) | undefined
}

function stopAccepting(server: Closable, done: () => void): void {
  server.prependListener?.('request', (_, response) => response.setHeader('connection', 'close'))
  // Node's close drops the idle connections, and counts one that is still sending a reply as idle.
  if (server.closeIdleConnections) server.closeIdleConnections = () => undefined
  server.close(done)
  delete server.closeIdleConnections
}

/** The shutdowns that signals have begun. The process exits after the last. */
const exit = { waitsFor: 0, code: 0 }

/** Stops accepting, lets requests finish, and closes the container. Rejects if it had to cut any off. */
export async function shutDown(
  container: Container,
  { servers = [], timeout = 10_000 }: ShutdownOptions = {},
): Promise<void> {
  checkLists({ servers }, 'servers')
  const deadline = performance.now() + timeout
  let listening = servers.length
  for (const server of servers) stopAccepting(server, () => listening--)
  const isBusy = (): boolean => listening > 0 || activityOf(container).requests > 0
  // Polled, because a server does not say when a kept-alive connection falls idle.
  while (isBusy() && performance.now() < deadline) {
    if (activityOf(container).requests === 0)
      for (const server of servers) server.closeIdleConnections?.()
    await sleep(10)
  }
  const isLate = isBusy()
  for (const server of servers) server.closeAllConnections?.()
  await container.close({ timeout })
  if (isLate)
    refuse(
      undefined,
      `Requests were still running after ${timeout} ms, and were cut off. Raise the timeout if they need longer.`,
    )
}

/**
 * Shuts down at the first signal, and exits with 0, or with 1 if that failed. It stops listening
 * when the container closes for another reason, or when the function that it returns is called.
 */
export function closeOnSignals(container: Container, options: SignalOptions = {}): () => void {
  checkLists(options, 'servers', 'signals')
  const { signals = ['SIGTERM', 'SIGINT'], onError = console.error } = options
  let isShuttingDown = false
  const onSignal = (): void => {
    if (isShuttingDown) return
    isShuttingDown = true
    exit.waitsFor++
    void shutDown(container, options)
      .catch((error) => ((exit.code = 1), onError(error)))
      .finally(() => --exit.waitsFor === 0 && process.exit(exit.code))
  }
  const stop = (): void => {
    // Without a listener, a second signal would kill the process in the middle of its shutdown.
    if (isShuttingDown) return
    for (const signal of signals) process.off(signal, onSignal)
    container.signal.removeEventListener('abort', stop)
  }
  if (!container.signal.aborted) {
    for (const signal of signals) process.on(signal, onSignal)
    container.signal.addEventListener('abort', stop)
  }
  return stop
}
