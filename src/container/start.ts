// `start` and `startSync`: plan a registry, build its eager singletons, and undo all if that fails.
import { refuseArgument } from '../definition/key.js'
import { HaricotError, raise, refuse } from '../errors/error.js'
import { withHint } from '../errors/hint.js'
import type { Problem, RuntimeProblem } from '../errors/problem.js'
import { buildPlan } from '../plan/build-plan.js'
import type { Node } from '../plan/node.js'
import type { Checked, Visible } from '../registry/checks.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { announce, withParents } from './lifecycle/announce.js'
import { getSharedAsync } from './build/jobs.js'
import { getEager } from './build/walk.js'
import { closeAfter, stopServing } from './lifecycle/close.js'
import { RunningContainer } from './container.js'
import { asOwner } from './state/current-scope.js'
import { toError } from './state/failure.js'
import { checkSynchronous } from './resolve/get.js'
import { runStartHooks } from './lifecycle/running.js'
import { checkTimeout } from './scope.js'
import { OPEN, type NodeState, type Root, type Work } from './state/owner.js'
import type { Container, StartOptions, StartSyncOptions } from './types.js'
import { GRACE_MS, latch, publishing, settlesWithin, takePending } from './state/work.js'

/** How `run` has a start that failed shut down in its own way. */
export interface FailureHandler {
  readonly shutDown?: (container: unknown) => Promise<unknown>
}

/** A browser reports even a caught attempt to generate code as a violation of its policy. */
const isServer = (): boolean =>
  !('document' in globalThis) &&
  !!(globalThis as { process?: NodeJS.Process }).process?.versions?.node

function createContainer(registry: unknown, options: StartSyncOptions<unknown> = {}): Root {
  const { compile = isServer(), compileAfter = 200 } = options
  if ('kind' in options) refuse(undefined, 'Expected options. Compose with registry(a, b).')
  const parent = options.parent as unknown as Root | undefined
  if (parent && !(parent instanceof RunningContainer))
    refuseArgument(undefined, 'a container of this copy of Haricot as the parent', parent)
  if (parent && parent.status !== OPEN) raise({ _tag: 'Closed', path: ['parent'] })
  const plan = buildPlan(registry as BeanDefinitionRegistry, parent?.plan)
  if (plan.problems.length > 0) throw withHint(new HaricotError(plan.problems, 'start'), () => true)
  return new RunningContainer(plan, parent, compile ? compileAfter : Infinity)
}

function eagerSingletons(container: Root): NodeState[] {
  const { beans, level } = container.plan
  const states = container.states[level] as NodeState[]
  const eager: NodeState[] = []
  for (let at = 0; at < beans.length; at++) {
    const { isSingleton, definition, index } = beans[at] as Node
    if (isSingleton && (!definition.isLazy || definition.runHooks))
      eager.push(states[index] as NodeState)
  }
  return eager
}

/** Delivers the events that were published during the start, runs the start hooks, and publishes `started`. */
function* finishStart(container: Root): Generator<Work> {
  const failures: Problem[] = []
  const report = (problems: readonly Problem[]): unknown => failures.push(...problems)
  const checkAllIsWell = (): void => {
    if (failures.length > 0) throw withHint(new HaricotError([...failures]))
    const isGivenUp = container.status !== OPEN || container.controller?.signal.aborted
    if (isGivenUp || container.closing) raise({ _tag: 'Closed', path: ['container'] })
  }
  // What is published meanwhile joins the end of the queue.
  for (const deliver of container.heldEvents ?? []) {
    yield* publishing(deliver, 'started listeners', report)
    checkAllIsWell()
  }
  container.heldEvents = undefined
  checkAllIsWell()
  yield* runStartHooks(container, failures)
  checkAllIsWell()
  for (const audience of withParents(container))
    yield* announce('started', container, audience, report)
  checkAllIsWell()
  container.owesClosing = true
}

function buildSynchronously(container: Root): void {
  const eager = eagerSingletons(container)
  for (let at = 0; at < eager.length; at++)
    if (eager[at]?.mayAwait) checkSynchronous(eager[at] as NodeState, container)
  eager.forEach(getEager)
  if (!finishStart(container).next().done)
    refuse(
      undefined,
      'A listener or an onStart hook needs awaiting during the start. Use start() in place of startSync().',
    )
}

/** Like `start`, where no eager singleton needs awaiting. */
export function startSync<W, P = never>(
  registry: Checked<W, P>,
  options?: StartSyncOptions<P>,
): Container<Visible<W, P>>
export function startSync(registry: unknown, options?: StartSyncOptions<unknown>): unknown {
  const container = createContainer(registry, options)
  try {
    asOwner(container, buildSynchronously, container)
    return container
  } catch (failure) {
    const error = toError(failure)
    void closeAfter(error, container)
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
  const container = createContainer(registry, options)
  const failed = latch()
  let first: { readonly error: unknown } | undefined

  const fail = (thrown: unknown): void => {
    first ??= { error: toError(thrown) }
    // Once the running phase has begun, the beans must keep working for the stop hooks.
    if (container.phase === 'starting') stopServing(container, first.error)
    else {
      container.controller ??= new AbortController()
      container.controller.abort(first.error)
    }
    failed.open()
  }
  const failWith = (problem: RuntimeProblem): void => fail(new HaricotError([problem]))
  const abort = (): void => failWith({ _tag: 'Aborted', path: [], cause: signal?.reason })
  const build = async (): Promise<void> => {
    const waits: unknown[] = []
    for (const state of eagerSingletons(container)) {
      if (state.mayAwait) waits.push(Promise.resolve(getSharedAsync(state, container)).catch(fail))
      else getEager(state)
    }
    await Promise.all(waits)
    if (!first) for (const work of finishStart(container)) await work.done
  }

  signal?.addEventListener('abort', abort)
  if (signal?.aborted) abort()
  const built = asOwner(container, build).catch(fail)
  const isInTime = await settlesWithin(Promise.race([built, failed.done]), timeout)
  signal?.removeEventListener('abort', abort)
  if (!isInTime) {
    const names = takePending(container).giveUp()
    const pending = names.length > 0 ? names : ['started listeners']
    failWith({ _tag: 'TimedOut', path: [], pending })
  }
  if (!first) return container

  const { shutDown } = options as FailureHandler
  // A shutdown waits for the start hooks itself, within its own timeout.
  if (!shutDown || container.phase === 'starting')
    await settlesWithin(takePending(container).done, Math.min(GRACE_MS, timeout))
  await shutDown?.(container)
  await closeAfter(first.error, container, timeout)
  throw first.error
}
