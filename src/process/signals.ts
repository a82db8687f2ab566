// Shuts a container down when the process is told to end.
import type { EventEmitter } from 'node:events'
import { closeTimeoutOf, whenClosed } from '../container/host.js'
import { checkLists } from '../errors/options.js'
import type { Container } from '../index.js'
import { exitAfter, fail, requireExit, services } from './exit.js'
import { checkShutdownOptions, runShutdown, type ShutdownOptions } from './shutdown.js'

/** When to shut down, and who hears of a failure. */
export interface SignalOptions extends ShutdownOptions {
  /** The default is SIGTERM and SIGINT. */
  readonly signals?: readonly string[] | undefined
  /** The default prints the error. */
  readonly onError?: ((error: unknown) => void) | undefined
}

export const CRASHES = ['uncaughtException', 'unhandledRejection']

export function checkSignalOptions(options: SignalOptions): void {
  checkShutdownOptions(options)
  checkLists(options, 'signals')
}

export const supervisors = /* @__PURE__ */ new WeakMap<Container, Supervisor>()

/** Listens to the process for a container, until that has closed. */
export class Supervisor {
  hasBegun = false
  private readonly listeners = new Map<string, (value: unknown) => void>()

  constructor(
    private readonly container: Container,
    private readonly options: SignalOptions,
  ) {
    for (const signal of options.signals ?? ['SIGTERM', 'SIGINT']) this.exitOn(signal)
    supervisors.set(container, this)
    services.add(this.shutDown)
    whenClosed(container, () => this.leave())
  }

  on(
    event: string,
    listener: (value: unknown) => void,
    place: 'on' | 'prependListener' = 'on',
  ): void {
    if (this.listeners.has(event)) return
    this.listeners.set(event, listener)
    ;(process as EventEmitter)[place](event, listener)
  }

  exitOn(event: string): void {
    this.on(event, (error) => {
      if (CRASHES.includes(event)) this.fail(error)
      this.exit()
    })
  }

  fail(error: unknown): void {
    fail(error, this.options.onError ?? console.error)
  }

  exit(): void {
    requireExit()
    this.shutDown()
  }

  /** It joins a close that is under way, and leaves that its own timeout. */
  readonly shutDown = (): void => {
    if (this.hasBegun) return
    this.hasBegun = true
    const timeout = closeTimeoutOf(this.container) ?? this.options.timeout
    const shutdown = (): Promise<void> =>
      runShutdown(this.container, { ...this.options, timeout }).catch((error) => this.fail(error))
    void exitAfter(shutdown, timeout).then((livesOn) => livesOn && this.stopListening())
  }

  /** Once its shutdown has begun it goes on listening, since a second signal would kill that halfway. */
  leave(): void {
    if (!this.hasBegun) this.stopListening()
  }

  private stopListening(): void {
    services.delete(this.shutDown)
    if (supervisors.get(this.container) === this) supervisors.delete(this.container)
    for (const [event, listener] of this.listeners) process.off(event, listener)
  }
}

/**
 * Shuts down at the first signal, and exits: with the program's own code, or with 1 if that failed. It
 * stops listening when the container has closed, or when the function that it returns is called.
 */
export function closeOnSignals(container: Container, options: SignalOptions = {}): () => void {
  checkSignalOptions(options)
  const supervisor = new Supervisor(container, options)
  return () => supervisor.leave()
}
