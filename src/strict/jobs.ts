// The needs of `inScope` and `fromRequest`. Each is judged as a `getAsync` in the scope that it opens.
import type { WordsOf } from '../definition/marks.js'
import type { Bean, Called } from './beans.js'
import type { AnyGraph } from './graph.js'
import type { MayBeSupplied, NotOpen, NotSupplied, Rule, Rules } from './rules.js'
import type { Within } from './scopes.js'
import type { After } from './sets.js'
import type { GivenBy, Unsupplied, WrongSupplies } from './supplies.js'

/** The facts among `X` that are needs of a job. */
export type JobNeeds<X> = X extends { readonly mode: 'deferred' }
  ? [After<WordsOf<X>, 'job'>] extends [never]
    ? never
    : X
  : never

/** Why each rule `R` keeps the bean `Holder` from getting `N` in the scope `S`, which has those lacks. */
export type JobReasons<R, Holder extends string, N, S extends string, Lacks> =
  R extends Rule<infer Names, Lacks & string>
    ? N extends Names
      ? R['lack'] extends NotSupplied<infer Key, S>
        ? `${Holder} does not supply '${Key}' to its job: add that key to inScope()`
        : `${Holder} gets '${N & string}' in a ${S} scope, which outlives it: add an inScope()`
      : never
    : never

/** The messages about a job in the scope `S` with those values. A longer scope may be open around it, and a module's value may be for a bean outside. */
export type JobMistakes<
  G extends AnyGraph,
  Holder extends string,
  N,
  S extends string,
  Given extends string,
  R = Rules<G> | MayBeSupplied<Exclude<Given, G['beans']>>,
> =
  | `inScope() of ${Holder}: ${WrongSupplies<R, S, Given>}`
  | JobReasons<R, Holder, N, S, Unsupplied<R, S, Given> | NotOpen<Within<G, S> & string>>

/** The message about a bean `B` that would open the scope `S` around its own. */
export type Outlived<G extends AnyGraph, B extends Bean, S extends string> = [
  After<B['traits'], 'in'> & Within<G, S>,
] extends [never]
  ? never
  : `${Called<B['name']>} would open a ${S} scope around its own: let a singleton do that`

/** A message for each of the job's needs `X` of the bean `B`. */
export type JobMessages<G extends AnyGraph, B extends Bean, X> = X extends {
  readonly needs: infer N
}
  ? | JobMistakes<G, Called<B['name']>, N, After<WordsOf<X>, 'job'>, GivenBy<X>>
    | ('#opens' extends keyof X ? Outlived<G, B, After<WordsOf<X>, 'job'>> : never)
  : never

/** A message for each mistake in a job of each bean `B`. */
export type JobsOf<G extends AnyGraph, B> = B extends Bean
  ? [JobNeeds<B['facts']>] extends [never]
    ? never
    : JobMessages<G, B, JobNeeds<B['facts']>>
  : never

/** The messages about all jobs. */
export type Jobs<G extends AnyGraph> = JobsOf<G, G['described']>
