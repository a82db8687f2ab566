// A whole `main`: start, run until told to stop, shut down, exit.
import { checkTimeout, createContainer, startUp } from '../container/host.js'
import { HaricotError } from '../errors/error.js'
import { invalid } from '../errors/problem.js'
import type { Checked, Container, StartedFrom, StartSyncOptions } from '../index.js'
import type { Given } from '../strict/checked.js'
import { exitOnDisconnect } from './cluster.js'
import { exitAfter, fail, print } from './exit.js'
import { checkSignalOptions, CRASHES, Supervisor, type SignalOptions } from './signals.js'

/** How to start and how to shut down. `timeout` and `deadline` are the shutdown's. */
export interface RunOptions<P = never> extends SignalOptions, StartSyncOptions<P> {
  /** Milliseconds after which the start fails. By default it may take any time. */
  readonly startTimeout?: number | undefined
}

const SLOW_START_MS = 10_000

/** The process is about to exit, and the caller's next line must not run. */
const never = (): Promise<never> => new Promise(() => undefined)

function isInterruption(error: unknown): boolean {
  const problem = (error as Partial<HaricotError> | undefined)?.problems?.[0]
  return problem?._tag === 'Closed' && !!problem.isStart
}

async function supervise(
  root: ReturnType<typeof createContainer>,
  options: RunOptions,
): Promise<Container> {
  const container = root as unknown as Container
  const supervisor = new Supervisor(container, options)
  let isStarting = true
  for (const crash of CRASHES) supervisor.exitOn(crash)
  exitOnDisconnect(supervisor)
  supervisor.on('beforeExit', () => {
    const stuck = supervisor.hasBegun ? 'shutdown' : isStarting && 'start'
    const reason = `Nothing is left to run, but the ${stuck} is waiting for ${supervisor.control.describeWaits()}`
    if (stuck) supervisor.fail(new HaricotError([invalid(undefined, reason)]))
    if (stuck === 'shutdown') process.exit()
    supervisor.shutDown()
    // The event comes again only after another turn of the loop.
    setImmediate(() => undefined)
  })

  const sayWhatIsSlow = (): void =>
    console.error(
      `The start has taken ten seconds, and is waiting for ${supervisor.control.describeWaits()}`,
    )
  const timer = setTimeout(sayWhatIsSlow, SLOW_START_MS).unref()
  try {
    await startUp(root, { timeout: options.startTimeout })
    return container
  } catch (error) {
    // A start that a signal or a close has merely interrupted is no failure.
    if (!isInterruption(error)) supervisor.fail(error)
    supervisor.exit()
    return never()
  } finally {
    isStarting = false
    clearTimeout(timer)
  }
}

/**
 * Starts the registry and gives its container. It shuts down on a signal, also during the start, and when
 * nothing is left to do. A failed start, an uncaught exception or a rejection is printed, and exits with 1.
 */
export function run<W, P = never, R extends Given = never>(
  registry: Checked<W, P, R>,
  options?: RunOptions<P>,
): Promise<StartedFrom<W, P, R>>
export async function run(registry: unknown, options: RunOptions = {}): Promise<unknown> {
  checkSignalOptions(options)
  const onError = options.onError ?? print
  try {
    checkTimeout(options.startTimeout)
    return await supervise(createContainer(registry, options), { ...options, onError })
  } catch (error) {
    fail(error, onError)
    return exitAfter(() => Promise.resolve(), options).then(never)
  }
}
