// All the compile-time checks of a registry, in the order in which they are reported.
import type { Wiring } from '../definition/wiring.js'
import type { Problems, Started } from '../registry/checks.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import type { Names, ScopeNames, Unless } from '../registry/table.js'
import type { Ambiguities } from './ambiguity.js'
import type { AwaitedAtStart, BuiltAtStart, NeedsAsyncStart, SyncProviders } from './awaiting.js'
import type { Captives } from './captives.js'
import type { Cycles } from './cycles.js'
import type { Duplicates } from './duplicates.js'
import type { ByStrictness, Reported } from './gate.js'
import type { AnyGraph, Graph, With } from './graph.js'
import type { Jobs } from './jobs.js'
import type { Misfits } from './misfits.js'
import type { OwnNames, Renamed, Visible } from './parent.js'
import type { Rules } from './rules.js'
import type { IsOrderKnown, UnknownPrivateScopes, UnknownScopes } from './scopes.js'
import type { At, OneOf, Or } from './sets.js'

/** The graph of what a container of the wirings has. */
export type GraphOf<W> = Graph<Started<W>>

/** The messages of the checks that plain singletons always pass. */
export type UnusualMistakes<G extends AnyGraph, IsKnown> = [G['described']] extends [never]
  ? never
  : Or<Ambiguities<G>, Misfits<G['described']> | Captives<G, IsKnown> | SyncProviders<G> | Jobs<G>>

/** The message about the first mistake in the graph of a module or an application. */
export type Mistake<G extends AnyGraph, IsKnown> = Or<
  Duplicates<G>,
  Or<Cycles<G>, OneOf<UnusualMistakes<G, IsKnown>>>
>

/** The same for an application, which must declare all the scopes. */
export type MistakeInApplication<G extends AnyGraph, Scopes> = Or<
  Or<UnknownScopes<G, Scopes>, OneOf<UnknownPrivateScopes<G, Scopes>>>,
  Mistake<G, IsOrderKnown<G, Scopes>>
>

/** The singletons that a parent with that graph has surely built. */
export type BuiltIn<G extends AnyGraph> = BuiltAtStart<G> & With<G, 'in singleton'>

/** The message about what the start of `W`, with a parent `P`, would have to await. */
export type MistakeInStartSync<W, P> = NeedsAsyncStart<
  [P] extends [never]
    ? AwaitedAtStart<GraphOf<W>>
    : AwaitedAtStart<GraphOf<Visible<W, P>>, Names<W>, Renamed<BuiltIn<GraphOf<P>>, OwnNames<W>>>
>

/** The messages about a registry `W` with a parent `P`. A strict one has at most one. */
export interface Verdict<in out W, in out P> {
  readonly lenient: Problems<Started<W>, Started<P>>
  readonly strict: [this['lenient']] extends [never]
    ? MistakeInApplication<GraphOf<Visible<W, P>>, ScopeNames<W | P>>
    : OneOf<this['lenient']>
}

/** The further message for `startSync`, if there is no other. */
export interface SyncVerdict<in out W, in out P> {
  readonly lenient: never
  readonly strict: [Verdict<W, P>['strict']] extends [never] ? MistakeInStartSync<W, P> : never
}

/** Those that apply. It is strict if either of them is. */
export type Faults<W, P, IsSync> =
  | Reported<W | P, Verdict<W, P>>
  | (IsSync extends true ? Reported<W | P, SyncVerdict<W, P>> : never)

/** The messages about each registry of the union `R`. */
export type FaultsOfEach<R, P, IsSync> = R extends unknown
  ? Faults<At<R, '~wiring'>, P, IsSync>
  : never

/**
 * What `start` takes: the registry, if it is wired correctly; otherwise what is wrong with it. For
 * `flag ? one : other`, the compiler infers `W` from one of them, and `R` is their union.
 */
export type Checked<W, P = never, R = never, IsSync = false> = Unless<
  Faults<W, P, IsSync> | FaultsOfEach<R, P, IsSync>,
  BeanDefinitionRegistry<W> | R
>

/** Registries whose beans are all known. For any other, as in generic code, `R` falls back to this. */
export interface Given {
  readonly kind: 'registry'
  readonly '~wiring': Wiring<string, unknown, string, object>
}

/** The rules of a container of the wirings. Only a strict one has any. */
export interface RuleChoice<in out W> {
  readonly lenient: never
  readonly strict: Rules<GraphOf<W>>
}

/** Those that apply. */
export type RulesOf<W> = ByStrictness<W, RuleChoice<W>>
