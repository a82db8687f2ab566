// Shuts down when the process is told to end or crashes, and exits with a code that says how it went.
import { checkLists } from '../../errors/options.js'
import type { Container } from '../../index.js'
import { checkShutdownOptions, shutDown, type ShutdownOptions } from './shutdown.js'

/** When to shut down, and who hears of a failure. */
export interface SignalOptions extends ShutdownOptions {
  /** The default is SIGTERM and SIGINT. */
  readonly signals?: readonly string[] | undefined
  /** The default prints the error. */
  readonly onError?: ((error: unknown) => void) | undefined
}

export const SIGNALS = ['SIGTERM', 'SIGINT']
export const CRASHES = ['uncaughtException', 'unhandledRejection']

/** The shutdowns that have begun. The process exits after the last. */
const exit = { waitsFor: 0, code: 0 }

export interface Ending {
  /** Reports the error, and makes the exit code 1. */
  fail(error: unknown): void
  /** Shuts down and exits, unless that has begun. */
  begin(): void
  /** Stops listening, unless the shutdown has begun: a second signal would then kill it halfway. */
  stopListening(): void
}

/** Listens for the signals, which may include the process's events for a crash. */
export function endOnSignals(options: SignalOptions, end: () => Promise<unknown>): Ending {
  checkShutdownOptions(options)
  checkLists(options, 'signals')
  const { signals = SIGNALS, onError = console.error } = options
  let hasBegun = false

  const fail = (error: unknown): void => {
    exit.code = 1
    try {
      onError(error)
    } catch (failure) {
      console.error(failure)
    }
  }
  const exitIfLast = (): void => {
    exit.waitsFor--
    if (exit.waitsFor === 0) process.exit(exit.code)
  }
  const begin = (): void => {
    if (hasBegun) return
    hasBegun = true
    exit.waitsFor++
    void end().catch(fail).finally(exitIfLast)
  }
  const onCrash = (error: unknown): void => {
    fail(error)
    begin()
  }
  const listenerFor = (signal: string): typeof onCrash =>
    CRASHES.includes(signal) ? onCrash : begin
  const stopListening = (): void => {
    if (!hasBegun) for (const signal of signals) process.off(signal, listenerFor(signal))
  }
  for (const signal of new Set(signals)) process.on(signal, listenerFor(signal))
  return { fail, begin, stopListening }
}

/** Stops listening when the container closes for another reason, or when the result is called. */
export function untilClosed(container: Container, ending: Ending): () => void {
  const stop = (): void => {
    ending.stopListening()
    container.signal.removeEventListener('abort', stop)
  }
  if (container.signal.aborted) stop()
  else container.signal.addEventListener('abort', stop)
  return stop
}

/**
 * Shuts down at the first signal, and exits with 0, or with 1 if that failed. It stops listening
 * when the container closes for another reason, or when the function that it returns is called.
 */
export function closeOnSignals(container: Container, options: SignalOptions = {}): () => void {
  return untilClosed(
    container,
    endOnSignals(options, () => shutDown(container, options)),
  )
}
