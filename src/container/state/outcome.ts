// How a scope or a container has ended, which decides whether its brackets commit.
import type { ScopeOutcome } from '../../definition/record.js'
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

/** The failure that keeps the rest of the owner's brackets from committing, if there has been one. */
function failureOf({ outcome, closing, isJob }: Owner): ScopeOutcome | undefined {
  if (outcome?.status === 'failed') return outcome
  // Any failure in its close rejects a job. A request has sent its reply by then, and must keep its word.
  const problem = isJob ? closing?.failures[0] : undefined
  const ofHook: ScopeOutcome | undefined = problem && {
    status: 'failed',
    error: 'cause' in problem ? problem.cause : new Error('The close timed out.'),
  }
  return closing?.bracketFailure ?? ofHook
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
