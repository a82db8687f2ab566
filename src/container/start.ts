import { refuseArgument } from '../definition/key.js'
import { HaricotError, raise, refuse } from '../errors/error.js'
import type { RuntimeProblem } from '../errors/problem.js'
import type { Node } from '../plan/node.js'
import { survey } from '../plan/survey.js'
import type { Checked, Visible } from '../registry/checks.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { sharedAsync } from './build-async.js'
import { shared } from './build.js'
import { RunningContainer } from './container.js'
import { checkSynchronous, obtain } from './obtain.js'
import { ignore, seal } from './owner.js'
import { checkTimeout } from './scope.js'
import { abandon, GRACE_MS, takePending, within } from './teardown.js'
import { toError } from './trail.js'
import type { Container, StartOptions, StartSyncOptions } from './types.js'

/** A browser reports even a caught attempt to generate code as a violation of its policy. */
const isServer = (): boolean =>
  !('document' in globalThis) &&
  !!(globalThis as { process?: NodeJS.Process }).process?.versions?.node

function open(registry: unknown, options: StartSyncOptions<unknown> = {}): RunningContainer {
  const { compile = isServer(), compileAfter = 200 } = options
  if ('kind' in options) refuse(undefined, 'Expected options. Compose with registry(a, b).')
  const parent = options.parent as unknown as RunningContainer | undefined
  if (parent && !(parent instanceof RunningContainer))
    refuseArgument(undefined, 'a container of this copy of Haricot as the parent', parent)
  if (parent?.state) raise({ _tag: 'Closed', path: ['parent'] })
  const result = survey(registry as BeanDefinitionRegistry, parent?.['~survey'])
  if (result.problems.length > 0) throw new HaricotError(result.problems, 'start')
  return new RunningContainer(result, parent, compile ? compileAfter : Infinity)
}

const isEager = (node: Node): boolean => node.isSingleton && !node.definition.isLazy

/** Delivers the events that were published during the start, then `started`. */
function* conclude(container: RunningContainer): Iterable<unknown> {
  const { announcer } = container['~survey']
  const announce = (event: string): unknown =>
    announcer &&
    (obtain(announcer(`haricot:${event}`), container) as (payload: unknown) => unknown)(container)
  // What is published meanwhile joins the end of the queue.
  for (const task of container.postponed ?? []) yield task()
  container.postponed = undefined
  yield announce('started')
  if (container.state) raise({ _tag: 'Closed', path: ['container'] })
  container.farewell = () => announce('closing')
}

/** Like `start`, where no eager singleton needs awaiting. */
export function startSync<W, P = never>(
  registry: Checked<W, P>,
  options?: StartSyncOptions<P>,
): Container<Visible<W, P>>
export function startSync(registry: unknown, options?: StartSyncOptions<unknown>): unknown {
  const container = open(registry, options)
  try {
    const eager = container['~survey'].beans.filter(isEager)
    eager.forEach((node) => node.mayAwait && checkSynchronous(node, container))
    eager.forEach((node) => shared(node, container))
    for (const result of conclude(container))
      if (result instanceof Promise) {
        result.catch(ignore)
        refuse(
          undefined,
          'A listener needs awaiting during the start. Use start() in place of startSync().',
        )
      }
    return container
  } catch (trail) {
    const error = toError(trail)
    void abandon(container, error)
    throw error
  }
}

/**
 * Checks the registry and builds its eager singletons. If that fails, it destroys all that was
 * built and rejects with the first cause. A registry with a wiring mistake does not compile.
 */
export function start<W, P = never>(
  registry: Checked<W, P>,
  options?: StartOptions<P>,
): Promise<Container<Visible<W, P>>>
export async function start(
  registry: unknown,
  options: StartOptions<unknown> = {},
): Promise<unknown> {
  const { signal } = options
  const timeout = checkTimeout(options.timeout) ?? Infinity
  const container = open(registry, options)
  let first: { readonly error: unknown } | undefined
  let interrupt = ignore
  const interrupted = new Promise<void>((resolve) => (interrupt = resolve))
  const fail = (thrown: unknown): void => {
    first ??= { error: toError(thrown) }
    seal(container, first.error)
    interrupt()
  }
  const stop = (problem: RuntimeProblem): void => fail(new HaricotError([problem]))
  const abort = (): void => stop({ _tag: 'Aborted', path: [], cause: signal?.reason })
  const work = async (): Promise<void> => {
    const waits: unknown[] = []
    for (const node of container['~survey'].beans.filter(isEager)) {
      if (node.mayAwait) waits.push(Promise.resolve(sharedAsync(node, container)).catch(fail))
      else shared(node, container)
    }
    await Promise.all(waits)
    for (const result of first ? [] : conclude(container)) await result
  }

  signal?.addEventListener('abort', abort)
  if (signal?.aborted) abort()
  const isInTime = await within(Promise.race([work().catch(fail), interrupted]), timeout)
  signal?.removeEventListener('abort', abort)
  if (!isInTime) {
    const names = takePending(container).giveUp()
    stop({ _tag: 'TimedOut', path: [], pending: names.length > 0 ? names : ['started listeners'] })
  }
  if (!first) return container

  await within(takePending(container).done, Math.min(GRACE_MS, timeout))
  await abandon(container, first.error, timeout)
  throw first.error
}
