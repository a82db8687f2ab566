// What a caller must have in order to get each bean: an open scope, a supplied value, or a way to await.
//
// The rules are worked out once for a registry. They hold only names, so a call looks them up for next to
// nothing. A container or a scope says what it lacks, and where that is not known, it lacks nothing.
import type { Ambiguous } from './ambiguity.js'
import type { Above, AnyGraph, Living, With } from './graph.js'
import type { OneOf, Or } from './sets.js'

/** A caller that has this `Lack` cannot get the `Names`. */
export interface Rule<Names = unknown, Lack = string, Why = string> {
  readonly names: Names
  readonly lack: Lack
  readonly why: Why
}

/** The lack of an open scope. */
export type NotOpen<S extends string> = `open ${S}`

/** The lack of a value for the bean `N` in the scope `S`. */
export type NotSupplied<N extends string, S extends string> = `supply ${N} to ${S}`

/** The rule of each supplied bean `N` of the scope `S`. */
export type SupplyRules<G extends AnyGraph, S extends string, N> = N extends string
  ? Rule<Above<G, N>, NotSupplied<N, S>, `needs a value for '${N}': supply it to the ${S} scope`>
  : never

/** The rules of each scope `S`. */
export type ScopeRules<G extends AnyGraph, S> = S extends string
  ? | Rule<Above<G, Living<G, S>>, NotOpen<S>, `needs an open ${S} scope: get it from one`>
    | SupplyRules<G, S, With<G, 'supplied'> & Living<G, S>>
  : never

/** The names that may be supplied beans for all that the compiler knows. */
export interface MayBeSupplied<Names = unknown> {
  readonly mayBeSupplied: Names
}

/** The union of a graph's rules. */
export type Rules<G extends AnyGraph> =
  | ScopeRules<G, G['scopes']>
  | Rule<G['awaited'], 'await', 'needs awaiting: use getAsync()'>
  | Rule<
      Ambiguous<G, G['contracts']>,
      'choice',
      'is provided by several beans: make just one primary()'
    >
  | MayBeSupplied<G['isPartial'] extends true ? string : With<G, 'opaque' | 'replaced'>>

/** Why each of the rules `R` refuses the name to a caller with those lacks. */
export type Reasons<R, N, Lacks> =
  R extends Rule<infer Names, Lacks & string, infer Why extends string>
    ? N extends Names
      ? `'${N & string}' ${Why}`
      : never
    : never

/** The message for a caller that cannot get the name. Awaiting helps only if nothing else is lacking. */
export type Refusal<R, N, Lacks, Await = never> = OneOf<
  Or<Reasons<R, N, Lacks | 'choice'>, Reasons<R, N, Await>>
>
