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

/** Unlike `TE.bracket`, it closes when `use` throws, and a failed close does not hide a `Left`. */
const bracket =
  <R extends Pick<BeanFactory, 'close'>, F, L, A>(
    open: TaskEither<Failure<F>, R>,
    use: (resource: R) => TaskEither<L, A>,
  ): TaskEither<Failure<F> | L, A> =>
  async () => {
    const opened = await open()
    if (E.isLeft(opened)) return opened
    const close = (outcome: ScopeOutcome): Promise<E.Either<Failure<F>, void>> =>
      TE.tryCatch(() => opened.right.close({ outcome }), toFailure<F>)()
    try {
      const result = await use(opened.right)()
      const closed = await close(
        E.isLeft(result) ? { status: 'failed', error: result.left } : { status: 'succeeded' },
      )
      return E.isRight(result) && E.isLeft(closed) ? closed : result
    } catch (error) {
      await close({ status: 'failed', error })
      throw error
    }
  }

/** Starts a container, uses it, and closes it whatever happens. */
export const withContainer = <W, L, A, P = never, R extends Given = never>(
  registry: Checked<W, P, R>,
  use: (container: StartedFrom<W, P, R>) => TaskEither<L, A>,
  options?: StartOptions<P>,
): TaskEither<Failure<LeftsOf<W | P>> | L, A> => bracket(start<W, P, R>(registry, options), use)

/** Opens a scope, uses it, and closes it whatever happens. */
export const withScope = <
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
  bracket(
    () => Promise.resolve(E.tryCatch(() => parent.openScope(name, ...supplies), toFailure<never>)),
    use,
  )

/** Composition of registries. */
export const registryMonoid: Monoid<BeanDefinitionRegistry> = {
  empty: /* @__PURE__ */ haricot.registry(),
  concat: (a, b) => haricot.registry(a, b),
}
