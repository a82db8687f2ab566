// The graph that all strict checks share: a node for each bean and contract, and tables between their names.
//
// It is an interface, since the compiler works a member out when it is first read, and only once.
import type { LazyByDefault, NotesIn } from '../definition/marks.js'
import type { Literal } from '../definition/wiring.js'
import type { AlternativeNames, Bean, Described, LinkTraits, Plain } from './beans.js'
import type { After, At, Index, Or, Spread } from './sets.js'

/** A bean or a contract. It is `builtFrom` those of its needs that no setter can wait for. */
export interface Node<Name = string, Holds = string, BuiltFrom = string, Traits = string> {
  readonly name: Name
  readonly holds: Holds
  readonly builtFrom: BuiltFrom
  readonly traits: Traits
}

/** The names that the wirings hold. */
export type HeldIn<W> = Extract<
  At<W, 'facts'>,
  { readonly needs: string; readonly mode: 'held' }
>['needs']

/** The contracts and aliases among the facts `X`. */
export type Provided<X> = X extends { readonly provides: infer N extends string }
  ? Exclude<Literal<N>, `&${string}`>
  : never

/** The bean, as a record of what it provides. */
export type Provision<B> = B extends Bean
  ? { readonly name: B['name']; readonly of: Provided<B['facts']> }
  : never

/** The providers that the contract `C` may stand for when `Asker` needs it: the primary ones, if there are any. */
export type Chosen<G extends AnyGraph, C, Asker = never> = Or<
  Exclude<At<G['providers'], C>, Asker> & At<G['describedByTrait'], 'primary'>,
  Exclude<At<G['providers'], C>, Asker>
>

/** What a name is called in a child container that has its own bean of that name. */
export type OfParent<N> = `parent(${N & string})`

/** The nodes that the bean `B` holds through each need `X`. A group leaves its holder out, and a provider delegates. */
export type Held<G extends AnyGraph, B extends Bean, X> = X extends {
  readonly needs: infer N extends string
  readonly mode: infer Mode
}
  ? Mode extends 'deferred'
    ? never
    : Mode extends 'inherited'
      ? OfParent<Literal<N>>
      : '#group' extends keyof X
        ? Exclude<
            (Literal<N> & G['beans']) | At<G['providers'], Literal<N> | OfParent<Literal<N>>>,
            B['name']
          >
        : N extends Exclude<Provided<B['facts']>, G['beans']>
          ? Or<
              Chosen<G, N, B['name']> | (OfParent<N> & (G['beans'] | keyof G['providers'])),
              Mode extends 'held' ? N : never
            >
          : Exclude<Literal<N>, Mode extends 'optional' ? B['name'] : never>
  : never

/** The needs that must be met before the bean exists. Only a singleton's setter can wait. */
export type Hard<B extends Bean, X> = X extends unknown
  ? '#setter' extends keyof X
    ? 'shorter' extends B['traits']
      ? X
      : never
    : X
  : never

/** The node of each plain bean. */
export type PlainNode<B> = B extends Plain
  ? Node<B['name'], B['facts']['needs'], B['facts']['needs'], 'in singleton'>
  : never

/** The node of each other bean. One that may be absent is in no cycle for sure. */
export type BeanNode<G extends AnyGraph, B> = B extends Bean
  ? Node<
      B['name'],
      Held<G, B, B['facts']> | After<B['traits'], 'holds'>,
      'conditional' extends B['traits']
        ? never
        : Held<G, B, Hard<B, B['facts']>> | After<B['traits'], 'via'>,
      B['traits']
    >
  : never

/** The beans that the facts `X` of a `decorate` wrap. A replacement may have come later, and then has no wrapper. */
export type Wrapped<G extends AnyGraph, X> = X extends { readonly needs: infer N }
  ? '#wraps' extends keyof X
    ? Exclude<Or<N & G['beans'], At<G['providers'], N>>, At<G['describedByTrait'], 'replaced'>>
    : never
  : never

/** A wrapper's needs are further needs of each bean `N` that it wraps. */
export type WrapperNode<G extends AnyGraph, B> = B extends Bean
  ? Wrapped<G, B['facts']> extends infer N
    ? N extends string
      ? Node<N, Held<G, B, B['facts']>, Held<G, B, B['facts']>, never>
      : never
    : never
  : never

/** The node of each contract `C`. */
export type ContractNode<G extends AnyGraph, C> = C extends string
  ? Node<C, Chosen<G, C>, Chosen<G, C>, LinkTraits>
  : never

/** The names of the nodes that have one of the traits. */
export type With<G extends AnyGraph, Traits> = At<G['byTrait'], Traits>

/** The lazy singletons that a start cannot build, since no other bean that it may build leads to them. */
export type Unbuilt<G extends AnyGraph, Lazy> = [Lazy] extends [never]
  ? never
  : G['isPartial'] extends true
    ? never
    : Exclude<
        Lazy,
        Spread<
          G['holds'],
          Exclude<G['beans'], Lazy | With<G, 'shorter'>>,
          Lazy | With<G, 'shorter'>
        >
      >

/** The names `N`, and all that would have to build one of them after the start. */
export type Above<G extends AnyGraph, N> = [N] extends [never]
  ? never
  : Spread<G['holders'], N, G['late']>

/** What the checks know of the wirings `W`. Its members are sets of names, unless they say otherwise. */
export interface Graph<W, IsModule = false> {
  /** Whether some of its names are only known at run time. */
  readonly isPartial: string extends At<W, 'name'> ? true : false
  readonly either: AlternativeNames<W>
  /** The test for a plain wiring. */
  readonly usual: Plain<
    Exclude<Literal<At<W, 'name'> & string>, this['either']>,
    Literal<HeldIn<W>>
  >
  /** The plain wirings, the other wirings, and the `Bean` for each of those. */
  readonly plain: Extract<W, this['usual']>
  readonly unusual: Exclude<W, this['usual']>
  readonly described: Described<this['unusual'], W, this['either'], IsModule>
  readonly beans: At<this['plain'] | this['described'], 'name'>

  /** A table from each contract or alias to the beans that provide it. */
  readonly providers: Index<Provision<this['described']>, 'of', 'name'>
  /** A table from each trait to those of the other beans that have it, for making the nodes. */
  readonly describedByTrait: Index<this['described'], 'traits', 'name'>
  /** The contracts that no bean has as its name. */
  readonly contracts: Exclude<keyof this['providers'], this['beans']>

  /** The union of its nodes, and the tables that are made from them. */
  readonly nodes:
    | PlainNode<this['plain']>
    | BeanNode<this, this['described']>
    | WrapperNode<this, Extract<this['described'], { readonly name: 'decorate()' }>>
    | ContractNode<this, this['contracts']>
  readonly holds: Index<this['nodes'], 'name', 'holds'>
  readonly holders: Index<this['nodes'], 'holds', 'name'>
  readonly builtFrom: Index<this['nodes'], 'name', 'builtFrom'>
  readonly byTrait: Index<this['nodes'], 'traits', 'name'>

  /** The singletons that may be lazy, and those that surely are. One with a start or stop hook never is. */
  readonly mayBeLazy: Exclude<
    | With<this, 'lazy'>
    | Exclude<Extract<NotesIn<W>, LazyByDefault<unknown>>['lazy'], With<this, 'eager'>>,
    With<this, 'runs'>
  >
  readonly lazy: Exclude<this['mayBeLazy'], With<this, 'eager'>> & With<this, 'in singleton'>
  /** What a start leaves unbuilt. */
  readonly late: With<this, 'shorter'> | Unbuilt<this, this['lazy']>
  /** What needs awaiting after the start. */
  readonly awaited: Above<this, With<this, 'async'> & this['late']>
  /** The scopes that its beans live in or reach into, besides singleton and prototype. */
  readonly scopes: Exclude<After<keyof this['byTrait'], 'in' | 'within'>, 'singleton' | 'prototype'>
}

/** The graph of any wirings. */
export type AnyGraph = { readonly [Member in keyof Graph<never>]: unknown }

/** The beans that live in the scope `S`, or hold a module's private bean that does. */
export type Living<G extends AnyGraph, S extends string> = Exclude<
  With<G, `in ${S}` | `within ${S}`>,
  // A name that conditions give to several beans may be a singleton's.
  With<G, 'in singleton'>
>
