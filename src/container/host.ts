// The little that a service and the HTTP adapters know of a container beyond its public types.
import { DONE, type Wait } from '../common/wait.js'
import type { Link } from '../definition/record.js'
import type { Problem } from '../errors/problem.js'
import { describeWaits } from '../errors/render.js'
import { timedOut } from '../errors/timeout.js'
import type { RunningContainer } from './container.js'
import { noteCloseCall } from './lifecycle/close.js'
import { closingOf, isCloseAskedFor, timeoutOf, untilClosed } from './state/closing.js'
import { withParents, type Owner, type Root } from './state/owner.js'
import { DESTROYING, STARTING, type Stage } from './state/stage.js'
import { beginWork, endWork, giveUpAfter, waitForStart, waitingIn } from './state/work.js'
import type { Container, Scope } from './types.js'

export { startUp } from './lifecycle/start-up.js'
export { checkTimeout } from './scope.js'
export { createContainer } from './start.js'
export { CLOSING, DRAINING, STOPPING } from './state/stage.js'

const ownerOf = (scope: Scope | Container): Owner => scope as unknown as Owner

/** A container of another release has other insides, and is only closed. */
const rootOf = (container: Container): RunningContainer | undefined =>
  'advance' in container ? (container as unknown as RunningContainer) : undefined

/** Takes the container to the end of a stage, and cuts off what outlasts the timeout. */
export function runStage(container: Container, stage: Stage, timeout: number): Wait {
  const root = rootOf(container)
  if (!root) return undefined
  closingOf(root).timeout ??= timeout
  const wait = root.advance(stage)
  void giveUpAfter(timeout, wait, root, stage)
  return wait
}

/** Lets the factories and hooks of an interrupted start end, within the timeout. */
export async function awaitStart(container: Container, timeout: number): Promise<void> {
  const root = rootOf(container)
  if (root) await giveUpAfter(timeout, waitForStart(root), root, STARTING)
}

/**
 * Makes a step come before a stage, whoever takes the container there. It runs once: then, or when the
 * result is called. `names` says what it is waiting for.
 */
export function addStep<T>(
  container: Container,
  stage: Stage,
  names: () => string[],
  step: () => Promise<T>,
): () => Promise<T> {
  const root = rootOf(container)
  let begun: Promise<T> | undefined
  if (!root || root.stage > stage) return () => (begun ??= step())
  const work = beginWork(root, stage, () => names().map((name) => ({ name, step: '' })))
  const begin = (): Promise<T> => (begun ??= step().finally(() => endWork(root, work)))
  work.onAwaited = begin
  return begin
}

/** Lets the beans that were made since `stopping` was published hear of it. */
export const repeatStopping = (container: Container): void => rootOf(container)?.repeatStopping()

/** The caller may be a listener of the start, which the close must then not wait for. */
export function noteShutdownCall(container: Container): void {
  const root = rootOf(container)
  if (root) noteCloseCall(root)
}

export const failuresOf = (container: Container): readonly Problem[] =>
  rootOf(container)?.closing?.failures ?? []

/** Whether its start had a failure of its own, and was not just ended by a close. */
export const hasStartFailed = (container: Root): boolean => !!container.closing?.cause

/** The beans that it is waiting for and their steps, in words. */
export const whatIsAwaitedIn = (container: Root): string =>
  describeWaits(timedOut(waitingIn(container)))

/** Calls the function once the container has closed, without asking for that. */
export function whenClosed(container: Container, fn: () => void): void {
  const root = rootOf(container)
  if (root) void (untilClosed(root) ?? DONE).then(fn)
  else container.signal.addEventListener('abort', fn)
}

/** The timeout of the close or shutdown that the container or a parent is in. */
export const closeTimeoutOf = (container: Container): number | undefined =>
  timeoutOf(ownerOf(container))

/** Whether its outcome is settled. It may still serve an event that is on its way. */
export const isBeingClosed = (scope: Scope): boolean => isCloseAskedFor(ownerOf(scope))

/** The scope or container that it was opened in. */
export const outerOf = (scope: Scope): Scope | undefined =>
  ownerOf(scope).parent as unknown as Scope | undefined

export const hasBegunToClose = (scope: Scope): boolean => ownerOf(scope).stage >= DESTROYING

/** Whether a call of `close` that gave this promise had nothing to wait for, and no failure. */
export const hasClosedCleanly = (closing: Promise<void>): boolean => closing === DONE

/** The beans of the container and its parents that pass the test, the private ones too. */
export const beansOf = (container: Container, test: (bean: Link) => boolean): Link[] =>
  withParents(rootOf(container) as Root | undefined).flatMap(({ plan }) => plan.beans.filter(test))

/** Grows when a bean is built in the scope. */
export const usageOf = (scope: Scope): number =>
  ownerOf(scope).slots.filter((each) => each !== undefined).length

export const hasOpenScopes = (scope: Scope): boolean => !!ownerOf(scope).lastChild

/** Whether the scope is of a kind that outlives the named one. */
export const outlives = (scope: Scope, name: string): boolean =>
  !!ownerOf(scope).container.plan?.lifetimes.get(name)?.outlivedBy.has(scope.name)
