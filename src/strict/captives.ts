// A bean that would keep another beyond its scope. From each scope's beans, the danger spreads up through
// prototypes, which keep nothing themselves. Whatever holds one of those must not outlive the scope.
import type { Called } from './beans.js'
import type { AnyGraph, Living, With } from './graph.js'
import type { Around, Within } from './scopes.js'
import type { At, OneOf, Spread } from './sets.js'

/** The names `N`, and the prototypes, contracts and aliases that hold one of them. */
export type Carriers<G extends AnyGraph, N> = [N] extends [never]
  ? never
  : Spread<G['holders'], N, With<G, 'in prototype'>>

/** The singletons, and the modules that have a singleton which holds a need. */
export type ForEver<G extends AnyGraph> = With<G, 'in singleton' | 'keeps'>

/** The beans that may not hold one of the scope `S`. Where the order is not known, those that surely outlive it. */
export type Outliving<G extends AnyGraph, S extends string, IsKnown> = Exclude<
  ForEver<G> | With<G, `in ${(IsKnown extends true ? G['scopes'] : Around<G, S>) & string}`>,
  // A name that conditions give to several beans may be one that is allowed to.
  With<G, `in ${(S | 'prototype' | Within<G, S>) & string}`>
>

/** The message about one of the `Keepers` that holds one of the `Carried` names. */
export type Keeping<
  G extends AnyGraph,
  Carried,
  Keepers,
  What extends string,
  Keeper = OneOf<At<G['holders'], Carried> & Keepers>,
> = [Keeper] extends [never]
  ? never
  : `${Called<Keeper>} would keep ${What} by its need '${OneOf<At<G['holds'], Keeper> & Carried>}': use provider()`

/** A message for each scope `S` that has a captive. */
export type CaptivesOf<G extends AnyGraph, S, IsKnown> = S extends string
  ? Keeping<G, Carriers<G, Living<G, S>>, Outliving<G, S, IsKnown>, `a ${S}-scoped bean`>
  : never

/** The message about a singleton that holds one of the prototypes `Refusing`. */
export type Refused<G extends AnyGraph, Refusing> = [Refusing] extends [never]
  ? never
  : Keeping<
      G,
      Carriers<G, Refusing & With<G, 'in prototype'>>,
      Exclude<ForEver<G>, With<G, 'shorter'>>,
      'what refuses singletons'
    >

/** The messages about captives. */
export type Captives<G extends AnyGraph, IsKnown> =
  CaptivesOf<G, G['scopes'], IsKnown> | Refused<G, With<G, 'refusesSingletons'>>
