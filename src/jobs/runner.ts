// Runs one job in a scope of its own. `inScope`, `withScope` and haricot/fp all come here.
import type { Wait } from '../common/wait.js'
import {
  forgetErrorsOf,
  hasClosedCleanly,
  hasOpenBracket,
  isBeingClosed,
  openJobScope,
  outcomeOfScope,
  scopesAround,
  untilScopeCloses,
  type JobOrigin,
} from '../container/host.js'
import type { Link } from '../definition/record.js'
import { HaricotError } from '../errors/error.js'
import type { BeanFactory, Scope, ScopeOutcome, Supply } from '../index.js'
import { enterScope, type Storage } from './context.js'
import { listJob, waitForInnerJobs, type Job } from './job.js'
import { attach } from './unit-of-work.js'

/** A kind of job whose work gives a `T`. */
export interface JobKind<T> {
  /** The name of the scope to open. */
  readonly scope: string
  /** What an error calls such a job. */
  readonly label: string
  readonly origin?: JobOrigin
  /** Without it, as in a browser, the scope is not made current. */
  readonly storage: Storage | undefined
  /** The outcome that a result stands for. By default, every result is a success. */
  readonly outcomeOf?: (result: T) => ScopeOutcome
  /** Throws or gives the result, if the scope failed to open or to close, or was closed under the work. */
  readonly onContainerError: (error: HaricotError) => T
}

/** What an error calls a job. `source` is the name of its holder or its function, and may be empty. */
export const jobLabel = (scope: string, source: string): string =>
  `a job in a ${scope} scope${source && ` (${source})`}`

class ScopedJob implements Job {
  readonly scope: Scope
  readonly holder: Link | undefined
  private readonly label: string

  constructor(scope: Scope, { label, origin }: Pick<JobKind<unknown>, 'label' | 'origin'>) {
    this.scope = scope
    this.holder = origin?.holder
    this.label = label
  }

  get isAtomic(): boolean {
    return hasOpenBracket(this.scope)
  }

  describe(): string {
    return this.label
  }

  untilEnded(): Wait {
    return untilScopeCloses(this.scope)
  }
}

const SUCCEEDED: ScopeOutcome = { status: 'succeeded' }

const isAtomic = (job: Job): boolean => job.isAtomic

/** Settles when the scope has closed. The result is the work's only if the scope's beans were told `succeeded`. */
export async function runJob<T>(
  kind: JobKind<T>,
  parent: BeanFactory,
  supplies: readonly Supply[],
  work: (scope: Scope) => T | PromiseLike<T>,
): Promise<T> {
  let scope: Scope
  try {
    scope = openJobScope(parent, kind.scope, supplies, kind.origin)
  } catch (error) {
    return kind.onContainerError(error as HaricotError)
  }
  const unlist = listJob(new ScopedJob(scope, kind), scope.container, scopesAround(scope))
  let result: { readonly value: T } | undefined
  let outcome: ScopeOutcome
  try {
    result = { value: await enterScope(kind.storage, scope, () => work(scope)) }
    outcome = kind.outcomeOf?.(result.value) ?? SUCCEEDED
  } catch (error) {
    outcome = { status: 'failed', error }
  }

  for (let wait; (wait = waitForInnerJobs(scope, isAtomic));) await wait
  const wasClosedBefore = isBeingClosed(scope)
  const closing = scope.close({ outcome })
  let closeError: HaricotError | undefined
  try {
    if (!hasClosedCleanly(closing)) await closing
  } catch (error) {
    closeError = error as HaricotError
  }
  unlist()
  const hasFailed = outcome.status === 'failed'
  const error = closeError ?? (hasFailed ? undefined : errorIfRolledBack(scope, wasClosedBefore))
  if (hasFailed || error) forgetErrorsOf(scope)

  if (outcome.status === 'failed') {
    if (error) attach(outcome.error, error.problems)
    if (!result) throw outcome.error
  } else if (error) return kind.onContainerError(error)
  return (result as { value: T }).value
}

/** For a job whose work and close both went well, but whose beans may have been told otherwise. */
function errorIfRolledBack(scope: Scope, wasClosedBefore: boolean): HaricotError | undefined {
  const told = outcomeOfScope(scope)
  if (told.status === 'succeeded') return undefined
  const path = [scope.name]
  return new HaricotError([
    told.status === 'failed' && !wasClosedBefore
      ? { _tag: 'DestroyFailed', path, cause: told.error }
      : { _tag: 'Closed', path, cutOff: 'job' },
  ])
}
