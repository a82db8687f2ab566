// A strict module's inside, summed up as marks on its exports. The application's checks then need none of
// its private beans. An export's border is the module's needs, its imports and its other exports.
//
// - `own` or `contract`: it is one bean's name, or a contract, of which the module may have `several` providers.
// - `prototype`, `lazy`, `primary`, `supplied`, `conditional`, `refusesSingletons`: as on the definition.
// - `async`: it needs awaiting, or a private bean that it would have to build does.
// - `within request`: it holds a private bean of that scope.
// - `holds db`: it holds that name of its border, itself or through private beans that the start leaves unbuilt.
// - `via db`: it cannot be constructed before that name of its border.
//
// The module as a whole has `awaits`, and `hides 'cart' in batch` for a private bean whose scope may be unknown.
import type { Key } from '../definition/key.js'
import type { Kept, Mark } from '../definition/marks.js'
import type { Needs } from '../definition/wiring.js'
import type { Ambiguous } from './ambiguity.js'
import type { AnyGraph, Living, With } from './graph.js'
import type { DeclaredNestings } from './scopes.js'
import type { After, At, Spread } from './sets.js'

/** The names of the border that those lead to. */
export type BorderOf<Table, Names, Private> = Exclude<At<Table, Names>, Private> & string

/** The word, if the sets have a name in common. */
export type IfShared<A, B, Word> = [A & B] extends [never] ? never : Word

/** Those of the traits that one of the names has. */
export type TraitsOf<G extends AnyGraph, Names, Traits> = Traits extends unknown
  ? IfShared<Names, With<G, Traits>, Traits>
  : never

/** The scopes among `S` that one of the names lives in. */
export type ScopesOf<G extends AnyGraph, Names, S> = S extends string
  ? IfShared<Names, Living<G, S>, `within ${S}`>
  : never

/** What the outside must know of the beans `Built` that getting the export `N` would build. */
export type BuildWords<G extends AnyGraph, N, Private, Built> =
  | TraitsOf<G, Built, 'async'>
  | ScopesOf<G, Built, G['scopes']>
  | `holds ${Exclude<BorderOf<G['holds'], Built, Private>, N>}`
  | `via ${Exclude<BorderOf<G['builtFrom'], Spread<G['builtFrom'], N, Private>, Private>, N>}`

/** The words for the export `N`. The application may displace one that is conditional, so that tells no more. */
export type ExportWords<G extends AnyGraph, N, Private> =
  N extends With<G, 'conditional'>
    ? 'conditional'
    : N extends G['beans']
      ? | IfShared<N, Exclude<G['beans'], Exclude<With<G, 'opaque'>, With<G, 'own'>>>, 'own'>
        | TraitsOf<G, N, 'supplied' | 'refusesSingletons' | 'replaced' | 'runs' | 'eager'>
        | IfShared<N, With<G, 'in prototype'>, 'prototype'>
        | IfShared<N, G['late'] & G['lazy'], 'lazy'>
        | BuildWords<G, N, Private, Spread<G['holds'], N, Private & G['late']>>
      : N extends G['contracts']
        ? | 'contract'
          | 'prototype'
          | IfShared<Ambiguous<G, N>, N, 'several'>
          | TraitsOf<G, At<G['holds'], N>, 'primary' | 'conditional'>
          | BuildWords<G, N, Private, Spread<G['holds'], N, Private & G['late']>>
        : never

/** The needs `X` that are met later, each as needs of the border that it leads to. */
export type LaterNeeds<G extends AnyGraph, X, Private> = X extends {
  readonly needs: infer N extends string
  readonly mode: 'deferred'
}
  ? '~' extends keyof X
    ? BorderNeed<
        N extends Private
          ? BorderOf<G['holds'], Spread<G['holds'], N & G['late'], Private & G['late']>, Private>
          : N,
        Kept<X, `gives ${Private & string}`>
      >
    : never
  : never

/** A need with the mark `M` for each name. */
export type BorderNeed<N, M> = N extends string ? Needs<N, unknown, 'deferred'> & M : never

/** What a module's private beans need of its border: later, or to keep in their scope. Also the places of its scopes. */
export interface Reaching<Facts> {
  /** For the compiler only. */
  readonly '~reaches'?: Facts
}

/** Stands among a module's exports for the module as a whole: whether its start `awaits`, and what its private beans need of its border. */
export type Whole<Words extends string, Facts> = Key<never, never> & Mark<Words> & Reaching<Facts>

/** The key for the whole, if there is anything to say. */
export type WholeIfAny<Words extends string, Later> = [Words | Later] extends [never]
  ? never
  : Whole<Words, Later>

/** The private async beans that the start builds for the sake of a private one, and the nested modules that have such. */
export type AwaitedInside<G extends AnyGraph, Private> =
  | Exclude<With<G, 'awaits'>, G['mayBeLazy']>
  | ([With<G, 'async'> & Private] extends [never]
      ? never
      : With<G, 'async'> &
          Spread<G['holds'], Exclude<With<G, 'in singleton'> & Private, G['mayBeLazy']>, Private>)

/** For each scope `S`, the names of the border that its private beans hold, also through private prototypes. */
export type KeptNeeds<G extends AnyGraph, S, Private> = S extends string
  ? BorderNeed<
      BorderOf<
        G['holds'],
        Spread<G['holds'], With<G, `in ${S}`> & Private, With<G, 'in prototype'> & Private>,
        Private
      >,
      Mark<`keptIn ${S}`>
    >
  : never

/** A word for each private bean of the scopes `S` that is sure to exist. */
export type HiddenIn<G extends AnyGraph, S, Private> = S extends string
  ? `hides '${Exclude<With<G, `in ${S}`> & Private, With<G, 'conditional'>> & string}' in ${S}`
  : never

/** Those words for all but the built-in scopes, and those of the nested modules. The application checks them. */
export type HiddenScopes<G extends AnyGraph, Private> =
  | HiddenIn<G, Exclude<G['scopes'], 'request' | 'session'>, Private>
  | `hides ${After<keyof G['byTrait'], 'hides'> & string}`

/** What is to be said of the module as a whole. Where all its private beans are singletons, its needs say what they hold. */
export type WholeOf<G extends AnyGraph, Private> = [G['unusual']] extends [never]
  ? never
  : WholeIfAny<
      IfShared<AwaitedInside<G, Private>, string, 'awaits'> | HiddenScopes<G, Private>,
      | DeclaredNestings<G>
      | LaterNeeds<G, At<G['described'], 'facts'>, Private>
      | KeptNeeds<G, IfShared<With<G, 'shorter'>, Private, G['scopes'] | 'singleton'>, Private>
    >
