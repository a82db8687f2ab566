// What opening a scope with some values changes.
import type { WordsOf } from '../definition/marks.js'
import type { MayBeSupplied, NotOpen, NotSupplied, Rule } from './rules.js'
import type { After, OneOf, Or } from './sets.js'

/** The names that the marks on the union `V` give values for: `string`, if one of them does not tell. */
export type GivenBy<V> = V extends unknown
  ? '~' extends keyof V
    ? '#givesUnknown' extends keyof V
      ? string
      : After<WordsOf<V>, 'gives'>
    : string
  : never

/** All that the rules `R` know a caller may lack. */
export type LacksIn<R> = Extract<R, Rule>['lack']

/** The given names that the compiler cannot follow. One may be another name of any supplied bean. */
export type Unclear<R, Given> = string extends Given
  ? string
  : Extract<Given, Extract<R, MayBeSupplied>['mayBeSupplied']>

/** The supplied beans of the scope `S` that none of the given names is for. */
export type Unsupplied<R, S extends string, Given extends string> = [Unclear<R, Given>] extends [
  never,
]
  ? Exclude<Extract<LacksIn<R>, NotSupplied<string, S>>, NotSupplied<Given, S>>
  : never

/** What a scope `S` lacks, when it is opened with those values within one that has those lacks. */
export type LacksOnceOpen<R, Lacks, S extends string, Given extends string> =
  Exclude<Extract<LacksIn<R>, Lacks>, NotOpen<S> | NotSupplied<string, S>> | Unsupplied<R, S, Given>

/** The scope that the supplied bean `N` is for. */
export type ScopeFor<Lacks, N extends string> = Lacks extends NotSupplied<N, infer S> ? S : never

/** A message for each name `N` that is no supplied bean of the scope `S`. */
export type NotSuppliable<R, S extends string, N> = N extends string
  ? [Extract<LacksIn<R>, NotSupplied<N, S>>] extends [never]
    ? Or<
        `'${N}' is for a ${ScopeFor<LacksIn<R>, N>} scope: supply it there`,
        `'${N}' is no supplied bean: define it with supplied('${S}')`
      >
    : never
  : never

/** The message about a value that the scope `S` does not take. */
export type WrongSupplies<R, S extends string, Given> = OneOf<
  NotSuppliable<R, S, Exclude<Given, Unclear<R, Given>>>
>
