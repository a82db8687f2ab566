// `start` and `startSync`: plan a registry, start a container, and undo all if that fails.
import { GRACE_MS, settlesWithin } from '../common/wait.js'
import { refuseArgument } from '../definition/key.js'
import { HaricotError, raise, refuse } from '../errors/error.js'
import { withHint } from '../errors/hint.js'
import { buildPlan } from '../plan/build-plan.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import type { Checked, Given } from '../strict/checked.js'
import { RunningContainer } from './container.js'
import { closeAfter, limitClose, noteCloseCall } from './lifecycle/close.js'
import { beginsWork } from './lifecycle/stages.js'
import { startUp, startUpSync } from './lifecycle/start-up.js'
import { checkTimeout } from './scope.js'
import { closingOf, timeoutOf, untilClosed } from './state/closing.js'
import { withParents, type Root } from './state/owner.js'
import { DESTROYING, DRAINING, STARTING } from './state/stage.js'
import { giveUpAfter, waitForStart } from './state/work.js'
import type { StartedFrom, StartOptions, StartSyncOptions } from './types.js'

/** A browser reports even a caught attempt to generate code as a violation of its policy. */
const isServer = (): boolean =>
  !('document' in globalThis) &&
  !!(globalThis as { process?: NodeJS.Process }).process?.versions?.node

export function createContainer(registry: unknown, options: StartSyncOptions<unknown> = {}): Root {
  const { compile = isServer(), compileAfter = 200 } = options
  if ('kind' in options) refuse(undefined, 'Expected options. Compose with registry(a, b).')
  const parent = options.parent as unknown as Root | undefined
  if (parent && !(parent instanceof RunningContainer))
    refuseArgument(undefined, 'a container of this copy of Haricot as the parent', parent)
  const plan = buildPlan(registry as BeanDefinitionRegistry, parent?.plan)
  const tooLate = parent && beginsWork(plan) ? DRAINING : DESTROYING
  if (withParents(parent).some(({ stage }) => stage >= tooLate))
    raise({ _tag: 'Closed', path: ['parent'], isStart: true })
  if (plan.problems.length > 0) throw withHint(new HaricotError(plan.problems, 'start'), () => true)
  return new RunningContainer(plan, parent, compile ? compileAfter : Infinity)
}

/** Like `start`, where no eager singleton needs awaiting. */
export function startSync<W, P = never, R extends Given = never>(
  registry: Checked<W, P, R, true>,
  options?: StartSyncOptions<P>,
): StartedFrom<W, P, R>
export function startSync(registry: unknown, options?: StartSyncOptions<unknown>): unknown {
  const container = createContainer(registry, options)
  try {
    startUpSync(container)
    return container
  } catch (error) {
    noteCloseCall(container)
    void closeAfter(error, container)
    throw error
  }
}

/** A factory or a start hook that hangs must not hide the failure, so those get only the `grace`. */
async function undoStart(container: Root, error: unknown, grace: number): Promise<void> {
  void closeAfter(error, container)
  const running = waitForStart(container)
  if (!running || (await settlesWithin(running, grace))) return
  // They get the whole timeout of a close that has come meanwhile, or of a parent's that aborted this start.
  const isAborted = (error as HaricotError).problems?.[0]?._tag === 'Aborted'
  const timeout = isAborted ? timeoutOf(container) : container.closing?.timeout
  if (timeout === undefined) await giveUpAfter(0, running, container, STARTING)
}

/**
 * Checks the registry and builds its eager singletons. If that fails, it destroys all that was
 * built and rejects with the first cause. A registry with a wiring mistake does not compile.
 */
export function start<W, P = never, R extends Given = never>(
  registry: Checked<W, P, R>,
  options?: StartOptions<P>,
): Promise<StartedFrom<W, P, R>>
export async function start(registry: unknown, options: StartOptions = {}): Promise<unknown> {
  const timeout = checkTimeout(options.timeout)
  const container = createContainer(registry, options)
  const began = Date.now()
  try {
    await startUp(container, options)
    return container
  } catch (error) {
    const timeLeft = began + (timeout ?? 0) - Date.now()
    const grace = Math.max(timeLeft, Math.min(GRACE_MS, timeout ?? GRACE_MS))
    // Without a cause of its own, it was ended by a close, which goes on.
    if (closingOf(container).cause) await undoStart(container, error, grace)
    limitClose(container, timeout)
    await untilClosed(container)
    throw error
  }
}
