// A whole `main`: start, run until told to stop, shut down, exit.
import { HaricotError } from '../../errors/error.js'
import { renderProblems } from '../../errors/render.js'
import { start, type Checked, type Container, type StartSyncOptions } from '../../index.js'
import type { Visible } from '../../registry/checks.js'
import type { FailureHandler } from './internals.js'
import { shutDown } from './shutdown.js'
import { CRASHES, endOnSignals, SIGNALS, untilClosed, type SignalOptions } from './signals.js'

/** How to start and how to shut down. `timeout` is the shutdown's. */
export interface RunOptions<P = never> extends SignalOptions, StartSyncOptions<P> {
  /** Milliseconds after which the start fails. By default it may take any time. */
  readonly startTimeout?: number | undefined
}

/** Haricot's own stack would say nothing, so its errors are a message, and the stack of any cause. */
function print(error: unknown): void {
  if (!(error instanceof HaricotError)) return console.error(error)
  const { message, hint, problems, suppressed } = error
  console.error(hint ? `${message}\n\n${hint}` : message)
  if (suppressed.length > 0) console.error(renderProblems(suppressed, 'clean up'))
  for (const problem of [...problems, ...suppressed])
    if ('cause' in problem && problem.cause instanceof Error) console.error(problem.cause)
}

/**
 * Starts the registry and gives its container. A signal, also during the start, shuts it down and exits
 * with 0. A failed start, an uncaught exception or a rejection is printed, and exits with 1.
 */
export function run<W, P = never>(
  registry: Checked<W, P>,
  options?: RunOptions<P>,
): Promise<Container<Visible<W, P>>>
export async function run(registry: unknown, options: RunOptions<never> = {}): Promise<unknown> {
  const { signals = SIGNALS, onError = print, startTimeout, ...rest } = options
  const stopped = new AbortController()
  const ending = endOnSignals({ ...options, signals: [signals, CRASHES].flat(), onError }, end)
  const shutDownFully = (container: unknown): Promise<void> =>
    shutDown(container as Container, options).catch((error) => ending.fail(error))
  const handler: FailureHandler = { shutDown: shutDownFully }

  const report = (error: unknown): undefined => {
    const wasAskedFor = error instanceof HaricotError && error.problems[0]?._tag === 'Aborted'
    if (!wasAskedFor) ending.fail(error)
    ending.begin()
    return undefined
  }
  const starting: Promise<Container | undefined> = start(registry as Checked<never>, {
    ...rest,
    ...handler,
    signal: stopped.signal,
    timeout: startTimeout,
  }).then((container) => container as unknown as Container, report)

  async function end(): Promise<void> {
    stopped.abort()
    const container = await starting
    if (container) await shutDownFully(container)
  }

  const container = await starting
  // The process is about to exit, and the caller's next line must not run.
  if (!container || stopped.signal.aborted) return new Promise(() => undefined)
  untilClosed(container, ending)
  return container
}
