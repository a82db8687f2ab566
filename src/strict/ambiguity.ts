// A contract that several beans provide, where one is asked for.
import type { IsUnion } from '../registry/table.js'
import type { Called } from './beans.js'
import type { AnyGraph, Chosen, With } from './graph.js'
import type { At, OneOf } from './sets.js'

/** Those of the contracts `C` for which `Asker` would surely find several beans. */
export type Ambiguous<G extends AnyGraph, C, Asker = never> = G['isPartial'] extends true
  ? never
  : C extends unknown
    ? true extends IsUnion<Exclude<Chosen<G, C, Asker>, With<G, 'conditional'>>>
      ? C
      : never
    : never

/** The contracts that are ambiguous for all, or for a primary provider that asks for its own. */
export type Contested<G extends AnyGraph, C = G['contracts']> = C extends unknown
  ? true extends IsUnion<At<G['providers'], C>>
    ? C
    : never
  : never

/** Those of the contracts `C` that the needs `X` ask for one bean of. */
export type AskedFor<X, C> = X extends {
  readonly needs: C
  readonly mode: 'held' | 'optional' | 'deferred'
}
  ? '#group' extends keyof X
    ? never
    : X['needs']
  : never

/** A message for each bean `B` that asks for one of the contracts `C` in vain. */
export type AskingInVain<G extends AnyGraph, B, C> = B extends {
  readonly name: infer N extends string
  readonly facts: infer X
}
  ? `${Called<N>} needs '${Ambiguous<G, AskedFor<X, C>, N> & string}', which several beans provide: make just one primary()`
  : never

/** The message about an ambiguous need. The beans are looked at only if one asks for a contested contract. */
export type Ambiguities<G extends AnyGraph, C = Contested<G>> = [C] extends [never]
  ? never
  : [AskedFor<At<G['plain'] | G['described'], 'facts'>, C>] extends [never]
    ? never
    : OneOf<AskingInVain<G, G['plain'] | G['described'], C>>
