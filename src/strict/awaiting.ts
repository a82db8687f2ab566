// What needs awaiting, where nothing can await: in a provider, and in `startSync`.
//
// Awaiting spreads up from each async bean, through the beans that the start leaves unbuilt.
import type { Called } from './beans.js'
import type { AnyGraph, With } from './graph.js'
import type { OneOf, Spread } from './sets.js'

/** The names that the needs `X` get later, and cannot await. */
export type GotAtOnce<X> = X extends { readonly needs: infer N extends string }
  ? '#sync' extends keyof X
    ? string extends N
      ? never
      : N
    : never
  : never

/** A message for each bean `B` that has a provider of one of the `Awaited` names. */
export type ProvidingAwaited<B, Awaited> = B extends {
  readonly name: infer N extends string
  readonly facts: infer X
}
  ? `${Called<N>} gets '${GotAtOnce<X> & Awaited}' without awaiting it: use asyncProvider()`
  : never

/** The message about a `provider`, a `scopedProxy` or a `current` of what needs awaiting. */
export type SyncProviders<G extends AnyGraph> = [G['awaited']] extends [never]
  ? never
  : OneOf<ProvidingAwaited<G['described'], G['awaited']>>

/** What a start surely builds: the eager ones among the names `Own`, and what they hold unless it is `Built` already. */
export type BuiltAtStart<G extends AnyGraph, Own = string, Built = never> = Spread<
  G['holds'],
  Exclude<With<G, 'in singleton'> & Own, G['mayBeLazy']>,
  Exclude<keyof G['holds'], Built>
>

/** The async beans that a start surely builds, and the modules that have a private one. */
export type AwaitedAtStart<G extends AnyGraph, Own = string, Built = never> =
  | ([With<G, 'async'>] extends [never] ? never : With<G, 'async'> & BuiltAtStart<G, Own, Built>)
  | Exclude<With<G, 'awaits'> & Own, G['mayBeLazy']>

/** The message for `startSync`, if one of those names is awaited. */
export type NeedsAsyncStart<Names> =
  `${Called<OneOf<Names>>} needs awaiting during the start: use start()`
