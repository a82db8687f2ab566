// The stages of a start, in order. A failure moves the container on to those of its end.
import { inTurn, settlesWithin, type Wait } from '../../common/wait.js'
import { isAbortError } from '../../errors/abort.js'
import { HaricotError, refuse } from '../../errors/error.js'
import { withHint } from '../../errors/hint.js'
import { timedOut } from '../../errors/timeout.js'
import { isEager } from '../../plan/node.js'
import { getSharedAsync } from '../builders/async-build.js'
import { deliverHeld } from '../builders/held-events.js'
import { getShared } from '../builders/walk.js'
import { checkSynchronous } from '../resolve/get.js'
import { closingOf, report } from '../state/closing.js'
import { asOwner } from '../state/current-scope.js'
import { toError, type CreationFailure } from '../state/failure.js'
import { reportingTo } from '../state/listeners.js'
import { setOutcome } from '../state/outcome.js'
import { stateOf, type NodeState, type Root } from '../state/owner.js'
import { BUILDING, DRAINING, RUNNING, STARTING } from '../state/stage.js'
import { waitingIn } from '../state/work.js'
import type { StartOptions } from '../types.js'
import { announce } from './announce.js'
import { runStartHooks } from './running.js'

/** Only the first cause counts. Gives what the caller gets. */
function failStart(container: Root, thrown: unknown): unknown {
  const error = toError(thrown)
  if (container.stage < RUNNING) {
    closingOf(container).cause = error
    setOutcome(container, { status: 'failed', error })
  }
  void container.advance(DRAINING)
  return error
}

/** A failure after the first is reported with the close, unless the abort itself caused it. */
function onFailure(container: Root, error: HaricotError): void {
  if (container.stage < RUNNING) failStart(container, withHint(error))
  else if (!isAbortError(error, container.signal)) reportingTo(container)(error)
}

const eagerSingletons = (container: Root): NodeState[] =>
  container.plan.beans.filter(isEager).map((node) => stateOf(container, node))

/** Gives the builds that must be awaited. */
function build(container: Root, eager: NodeState[]): Promise<unknown>[] {
  const faults = new Set<unknown>()
  const fail = (failure: CreationFailure): void => {
    const isNew = !faults.has(failure.fault)
    faults.add(failure.fault)
    if (container.stage < RUNNING) return void failStart(container, failure)
    if (!isNew) return
    for (const problem of failure.suppressed) report(container, problem)
    // Nothing else would report a migration that fails while a shutdown waits for it.
    if (failure.fault._tag === 'CreationFailed')
      onFailure(container, toError(failure) as HaricotError)
  }
  const builds: Promise<unknown>[] = []
  for (const state of eager) {
    if (container.stage !== BUILDING) break
    if (!state.mayAwait) getShared(state, container)
    else builds.push(Promise.resolve(getSharedAsync(state, container)).catch(fail))
  }
  return builds
}

function finishStart(container: Root): Wait {
  const fail = (error: HaricotError): void => onFailure(container, error)
  const beginWork = (): Wait => {
    container.creation.queue.events = undefined
    container.stage = STARTING
    return runStartHooks(container, fail)
  }
  const endStart = (): undefined => {
    container.stage = RUNNING
    container.startEnded.open()
  }
  const steps = [
    () => deliverHeld(container.creation, container, fail),
    beginWork,
    () => announce('started', container, fail),
    endStart,
  ]
  return inTurn(steps, (step) => (container.stage < RUNNING ? step() : undefined))
}

function checkStarted(container: Root): void {
  if ((container.closing?.from ?? RUNNING) < RUNNING) throw container.signal.reason
}

/** Starts the container, or throws the first cause and leaves it for the caller to close. */
export function startUpSync(container: Root): void {
  try {
    const eager = eagerSingletons(container)
    for (const state of eager) if (state.mayAwait) checkSynchronous(state, container)
    void asOwner(container, build, container, eager)
    const wait = finishStart(container)
    checkStarted(container)
    if (wait)
      refuse(
        undefined,
        'A listener or an onStart hook needs awaiting during the start. Use start() in place of startSync().',
      )
  } catch (thrown) {
    throw failStart(container, thrown)
  }
}

/** The same, where beans may need awaiting. */
export async function startUp(container: Root, { signal, timeout }: StartOptions): Promise<void> {
  const abort = (): void => {
    const error = new HaricotError([{ _tag: 'Aborted', path: [], cause: signal?.reason }])
    if (container.stage < RUNNING) failStart(container, error)
  }
  signal?.addEventListener('abort', abort)
  if (signal?.aborted) abort()
  try {
    const builds = asOwner(container, build, container, eagerSingletons(container))
    const finished = Promise.all(builds).then(() => finishStart(container))
    const ended = Promise.race([finished, container.startEnded.done])
    if (!(await settlesWithin(ended, timeout)))
      throw new HaricotError([timedOut(waitingIn(container))])
    await ended
    checkStarted(container)
  } catch (thrown) {
    throw failStart(container, thrown)
  } finally {
    signal?.removeEventListener('abort', abort)
  }
}
