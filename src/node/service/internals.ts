// The little that the shutdown and the HTTP adapters know of a container beyond its public types.
import type { RunningContainer } from '../../container/container.js'
import { CLOSING, type Owner, type Work } from '../../container/state/owner.js'
import { DONE, settlesWithin } from '../../container/state/work.js'
import type { Container, Problem, Scope } from '../../index.js'

export { append, oldestFirst, remove, type Chained } from '../../container/state/chain.js'
export type { FailureHandler } from '../../container/start.js'
export { ignore, latch } from '../../container/state/work.js'

const ownerOf = (scope: Scope | Container): Owner => scope as unknown as Owner

type Stage = 'stopping' | 'onStop'

/** Begins one stage of the container's close ahead of it. `stopping` reaches each bean only once. */
export const beginStage = (
  container: Container,
  stage: Stage,
  failures: Problem[],
): Work | undefined =>
  (container as unknown as Partial<RunningContainer>).runStage?.(stage, failures)

/** Runs it to its end, or gives up on it after the timeout. It gives nothing if it ended at once. */
export function runStage(
  container: Container,
  stage: Stage,
  failures: Problem[],
  timeout: number,
): Promise<unknown> | undefined {
  const work = beginStage(container, stage, failures)
  return work && settlesWithin(work.done, timeout).then((isInTime) => isInTime || work.giveUp())
}

/** The timeout of the close that the container or a parent is in. */
export const closeTimeoutOf = (container: Container | undefined): number | undefined =>
  container && (ownerOf(container).closing?.timeout ?? closeTimeoutOf(container.parent))

export const hasBegunToClose = (scope: Scope): boolean => ownerOf(scope).status >= CLOSING

/** Whether a call of `close` that gave this promise had nothing to wait for, and no failure. */
export const hasClosedCleanly = (closing: Promise<void>): boolean => closing === DONE

/** Grows when a bean is built in the scope. */
export const usageOf = (scope: Scope): number =>
  ownerOf(scope).slots.filter((each) => each !== undefined).length

export const hasOpenScopes = (scope: Scope): boolean => !!ownerOf(scope).lastChild

/** Whether the scope is of a kind that outlives the named one. */
export const outlives = (scope: Scope, name: string): boolean =>
  !!ownerOf(scope).container.plan?.lifetimes.get(name)?.outlivedBy.has(scope.name)
