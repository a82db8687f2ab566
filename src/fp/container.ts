// Containers and scopes as fp-ts tasks.
import * as E from '#fp/Either'
import type { Monoid } from 'fp-ts/lib/Monoid.js'
import * as O from '#fp/Option'
import * as TE from '#fp/TaskEither'
// Declarations name fp-ts directly, since not every tool follows this package's own import map.
import type { Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import * as haricot from '../index.js'
import type {
  BeanDefinitionRegistry,
  BeanFactory,
  Checked,
  Container,
  Fails,
  HaricotError,
  Key,
  Scope,
  ScopeOutcome,
  StartedFrom,
  StartOptions,
  Supply,
  Wiring,
} from '../index.js'
import type { Lacking, Opened, ScopeToOpen } from '../strict/calls.js'
import type { Given } from '../strict/checked.js'
import type { ScopeNames } from '../registry/table.js'
import { storageIfAvailable } from '../jobs/context.js'
import { jobLabel, runJob, type JobKind } from '../jobs/runner.js'
import { attach } from '../jobs/unit-of-work.js'
import { LeftError } from './factories.js'

/** Why a container failed: a factory gave a `Left` of `L`, or anything else went wrong. */
export type Failure<L = never> =
  | { readonly _tag: 'FactoryLeft'; readonly left: L; readonly error: HaricotError }
  | { readonly _tag: 'ContainerError'; readonly error: HaricotError }

/** The `Left`s that the factories of a registry may give. */
export type LeftsOf<W> = W extends Wiring ? Extract<W['facts'], Fails<unknown>>['fails'] : never

function toFailure<L>(thrown: unknown): Failure<L> {
  const error = thrown as HaricotError
  return error.cause instanceof LeftError
    ? { _tag: 'FactoryLeft', left: error.cause.left as L, error }
    : { _tag: 'ContainerError', error }
}

/** Starts a new container each time that the task runs. */
export const start = <W, P = never, R extends Given = never>(
  registry: Checked<W, P, R>,
  options?: StartOptions<P>,
): TaskEither<Failure<LeftsOf<W | P>>, StartedFrom<W, P, R>> =>
  TE.tryCatch(() => haricot.start<W, P, R>(registry, options), toFailure<LeftsOf<W | P>>)

/** The bean, or `none` if the container has none for the key. */
export const lookup =
  <T>(key: Key<T>) =>
  (from: Container | Scope): Option<T> =>
    ('container' in from ? from.container : from).has(key) ? O.some(from.get(key)) : O.none

const outcomeOf = (result: E.Either<unknown, unknown>): ScopeOutcome =>
  E.isLeft(result) ? { status: 'failed', error: result.left } : { status: 'succeeded' }

/** Starts a container, uses it, and closes it whatever happens. */
export const withContainer =
  <W, L, A, P = never, R extends Given = never>(
    registry: Checked<W, P, R>,
    use: (container: StartedFrom<W, P, R>) => TaskEither<L, A>,
    options?: StartOptions<P>,
  ): TaskEither<Failure<LeftsOf<W | P>> | L, A> =>
  // Unlike `TE.bracket`, this closes when `use` throws, and a failed close does not hide a `Left`.
  async () => {
    const started = await start<W, P, R>(registry, options)()
    if (E.isLeft(started)) return started
    const container: Pick<BeanFactory, 'close'> = started.right
    try {
      const result = await use(started.right)()
      const outcome = outcomeOf(result)
      const closed = await TE.tryCatch(() => container.close({ outcome }), toFailure<never>)()
      if (E.isRight(closed)) return result
      if (E.isRight(result)) return closed
      attach(result.left, closed.left.error.problems)
      return result
    } catch (error) {
      const closing = container.close({ outcome: { status: 'failed', error } })
      await closing.catch(({ problems }: HaricotError) => attach(error, problems))
      throw error
    }
  }

/** Runs a job: opens a scope, uses it, and closes it whatever happens. A `Left` fails the scope. */
export const withScope =
  <
    W,
    L,
    A,
    S extends ScopeNames<W> = ScopeNames<W>,
    V extends readonly Supply[] = readonly Supply[],
    Lacks = never,
  >(
    parent: BeanFactory<W> & Lacking<Lacks>,
    name: ScopeToOpen<W, S, V[number]>,
    use: (scope: Scope<W> & Opened<W, Lacks, S, V[number]>) => TaskEither<L, A>,
    ...supplies: V
  ): TaskEither<Failure | L, A> =>
  () => {
    const scope = name as string
    const kind: JobKind<E.Either<Failure | L, A>> = {
      scope,
      label: jobLabel(scope, use.name),
      storage: storageIfAvailable(),
      outcomeOf,
      onContainerError: (error) => E.left(toFailure<never>(error)),
    }
    const work = use as unknown as (scope: Scope) => TaskEither<L, A>
    return runJob(kind, parent as unknown as BeanFactory, supplies, (opened) => work(opened)())
  }

/** Composition of registries. */
export const registryMonoid: Monoid<BeanDefinitionRegistry> = {
  empty: /* @__PURE__ */ haricot.registry(),
  concat: (a, b) => haricot.registry(a, b),
}
