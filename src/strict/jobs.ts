// The needs of `inScope` and `fromRequest`. Each is judged as a `getAsync` in the scope that it opens.
import type { WordsOf } from '../definition/marks.js'
import type { Bean } from './beans.js'
import type { AnyGraph } from './graph.js'
import type { MayBeSupplied, NotOpen, Reasons, Rules } from './rules.js'
import type { Within } from './scopes.js'
import type { After } from './sets.js'
import type { GivenBy, Unsupplied, WrongSupplies } from './supplies.js'

/** The facts among `X` that are needs of a job. */
export type JobNeeds<X> = X extends { readonly mode: 'deferred' }
  ? [After<WordsOf<X>, 'job'>] extends [never]
    ? never
    : X
  : never

/**
 * Why a job in the scope `S`, with those values, cannot get the name. A longer scope may be open around it,
 * and in a module, a value may be for a bean outside.
 */
export type JobReasons<
  G extends AnyGraph,
  N,
  S extends string,
  Given extends string,
  R = Rules<G> | MayBeSupplied<Exclude<Given, G['beans']>>,
> =
  | WrongSupplies<R, S, Given>
  | Reasons<R, N, Unsupplied<R, S, Given> | NotOpen<Within<G, S> & string>>

/** The message about a bean `B` that would open the scope `S` around its own. */
export type Outlived<G extends AnyGraph, B extends Bean, S extends string> = [
  After<B['traits'], 'in'> & Within<G, S>,
] extends [never]
  ? never
  : `its ${S} scope would outlive the bean: let a singleton run it`

/** A message for each of the job's needs `X` of the bean `B`. */
export type JobMessages<G extends AnyGraph, B extends Bean, X> = X extends {
  readonly needs: infer N
}
  ? `job of '${B['name']}': ${
      | JobReasons<G, N, After<WordsOf<X>, 'job'>, GivenBy<X>>
      | ('#opens' extends keyof X ? Outlived<G, B, After<WordsOf<X>, 'job'>> : never)}`
  : never

/** A message for each mistake in a job of each bean `B`. */
export type JobsOf<G extends AnyGraph, B> = B extends Bean
  ? [JobNeeds<B['facts']>] extends [never]
    ? never
    : JobMessages<G, B, JobNeeds<B['facts']>>
  : never

/** The messages about all jobs. */
export type Jobs<G extends AnyGraph> = JobsOf<G, G['described']>
