// How a scope or a container has ended, which decides whether its brackets commit.
import type { ScopeOutcome } from '../../definition/record.js'
import { HaricotError } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import { closingOf, isCloseAskedFor } from './closing.js'
import { isContainer, withParents, type Owner } from './owner.js'
import { RUNNING } from './stage.js'

/** A handle that is closed together with its parent shares the parent's outcome. */
function decidingOwner(from: Owner): Owner {
  let owner = from
  while (!owner.outcome && !owner.name && owner.parent && isCloseAskedFor(owner.parent))
    owner = owner.parent
  return owner
}

/** The container and its parents, as far as they have begun to shut down. */
const closingContainers = (container: Owner): Owner[] =>
  withParents(container).filter(({ stage }) => stage > RUNNING)

/** Whether work was left half done, by a timeout or by a background task that failed. */
const leavesWorkUnfinished = (problem: Problem): boolean =>
  problem._tag === 'TimedOut' || 'isBackground' in problem

/** The first problem of the close that must undo the rest. A request has sent its reply, so it has none. */
function decisiveProblem(owner: Owner): Problem | undefined {
  const failures = owner.closing?.failures
  if (owner.isJob) return failures?.[0]
  return isContainer(owner) ? failures?.find(leavesWorkUnfinished) : undefined
}

/** The failure that keeps the rest of the owner's brackets from committing, if there has been one. */
function failureOf(owner: Owner): ScopeOutcome | undefined {
  const { outcome, closing } = owner
  if (outcome?.status === 'failed') return outcome
  const problem = decisiveProblem(owner)
  if (closing?.bracketFailure || !problem) return closing?.bracketFailure
  return {
    status: 'failed',
    error: 'cause' in problem ? problem.cause : new HaricotError([problem]),
  }
}

export function outcomeOf(from: Owner): ScopeOutcome {
  const owner = decidingOwner(from)
  const given = owner.outcome ?? { status: isCloseAskedFor(owner) ? 'interrupted' : 'open' }
  if (isContainer(owner) && given.status !== 'open')
    return closingContainers(owner).map(failureOf).find(Boolean) ?? given
  return given.status === 'succeeded' ? (failureOf(owner) ?? given) : given
}

/** A container's close usually has no outcome, and is then the normal end of its singletons. */
export function shouldCommit(owner: Owner): boolean {
  const { status } = outcomeOf(owner)
  if (!isContainer(owner)) return status === 'succeeded'
  const hadStarted = closingContainers(owner).every((each) => closingOf(each).from === RUNNING)
  return hadStarted && (status === 'succeeded' || status === 'interrupted')
}

/** Sets the outcome for the close that is to come. A failure is never replaced. */
export function setOutcome(owner: Owner, outcome: ScopeOutcome): void {
  if (owner.outcome?.status !== 'failed') owner.outcome = outcome
}

export function noteBracketFailure(owner: Owner, error: unknown): void {
  closingOf(decidingOwner(owner)).bracketFailure ??= { status: 'failed', error }
}

/**
 * Makes a closed scope let go of its errors. An error's stack keeps the timer that began its job, and that the
 * scope of the job before, so a chain of failing jobs would stay in memory. `scopeOutcome` keeps the old record.
 */
export function forgetErrors(scope: Owner): void {
  const outcome = outcomeOf(scope)
  if (outcome.status !== 'failed') return
  closingOf(scope).finalOutcome = outcome
  scope.closing = undefined
  scope.outcome = { status: 'failed', error: undefined }
}
