// Shuts a container down when the process is told to end.
import type { EventEmitter } from 'node:events'
import { attachment, ContainerControl } from '../container/host.js'
import { checkLists } from '../errors/options.js'
import type { Container } from '../index.js'
import { exitAfter, fail, requireExit, supervised, type Failure, type Service } from './exit.js'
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

const supervision = /* @__PURE__ */ attachment(
  'supervision',
  (): { supervisor?: Supervisor | undefined } => ({}),
)

export const supervisorOf = (container: Container): Supervisor | undefined =>
  supervision.find(container)?.supervisor

/** Listens to the process for a container, until that has closed. */
export class Supervisor implements Service {
  hasBegun = false
  readonly control: ContainerControl
  private readonly listeners = new Map<string, (value: unknown) => void>()

  constructor(
    private readonly container: Container,
    private readonly options: SignalOptions,
  ) {
    for (const signal of options.signals ?? ['SIGTERM', 'SIGINT']) this.exitOn(signal)
    this.control = new ContainerControl(container)
    supervision.of(container).supervisor = this
    supervised().add(this)
    this.control.whenClosed(() => this.leave())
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
    this.control.noteFailure(error)
    fail(error, this.options.onError ?? console.error)
  }

  exit(): void {
    requireExit()
    this.shutDown()
  }

  /** It joins a close that is under way, and leaves that its own timeout. */
  shutDown(failure?: Failure): void {
    if (this.hasBegun) return
    this.hasBegun = true
    if (failure) this.control.noteFailure(failure.error)
    const options = { ...this.options, timeout: this.control.closeTimeout ?? this.options.timeout }
    const shutdown = (): Promise<void> =>
      runShutdown(this.container, options).catch((error) => this.fail(error))
    void exitAfter(shutdown, options).then((livesOn) => livesOn && this.stopListening())
  }

  /** Once its shutdown has begun it goes on listening, since a second signal would kill that halfway. */
  leave(): void {
    if (!this.hasBegun) this.stopListening()
  }

  private stopListening(): void {
    supervised().delete(this)
    if (supervisorOf(this.container) === this) supervision.of(this.container).supervisor = undefined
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
