// The little that the shutdown and the HTTP adapters know of a container beyond its public types.
import type { RunningContainer } from '../container/container.js'
import { CLOSING, type Owner } from '../container/state.js'
import { settlesWithin } from '../container/work.js'
import type { Container, Problem, Scope } from '../index.js'

export type { FailureHandler } from '../container/start.js'

const ownerOf = (scope: Scope | Container): Owner => scope as unknown as Owner

/** Runs one stage of the container's close ahead of it, and gives up on that after the timeout. */
export async function runStage(
  container: Container,
  stage: 'stopping' | 'onStop',
  failures: Problem[],
  timeout: number,
): Promise<void> {
  const work = (container as unknown as Partial<RunningContainer>).runStage?.(stage, failures)
  if (work && !(await settlesWithin(work.done, timeout))) work.giveUp()
}

export const hasBegunToClose = (scope: Scope): boolean => ownerOf(scope).status >= CLOSING

/** Grows when a bean is built in the scope, or while a scope is open within it. */
export function usageOf(scope: Scope): number {
  const { slots, lastChild } = ownerOf(scope)
  return slots.filter((each) => each !== undefined).length + (lastChild ? 1 : 0)
}

/** Whether the scope is of a kind that outlives the named one. */
export const outlives = (scope: Scope, name: string): boolean =>
  !!ownerOf(scope).container.plan?.lifetimes.get(name)?.outlivedBy.has(scope.name)
