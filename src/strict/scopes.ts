// Which scope outlives which, as far as the declarations among the wirings tell.
import type { WordsOf } from '../definition/marks.js'
import type { Literal } from '../definition/wiring.js'
import type { Called, Reached } from './beans.js'
import type { AnyGraph, With } from './graph.js'
import type { After, At, Index, OneOf, Spread } from './sets.js'

/** One scope lies directly within the others. */
export interface Nesting<Inner, Outer> {
  readonly inner: Inner
  readonly outer: Outer
}

/** What each declaration `D` says, or passes on from inside a module. A scope whose place is known lies within `singleton`. */
export type NestingsOf<D> = D extends { readonly name: `scope(${infer S})` }
  ? '#placed' extends keyof D
    ? | Nesting<Literal<S>, After<WordsOf<D>, 'inside'> | 'singleton'>
      | Nesting<After<WordsOf<D>, 'around'>, Literal<S>>
    : never
  : Extract<Reached<D>, Nesting<unknown, unknown>>

/** Those of the graph. */
export type DeclaredNestings<G extends AnyGraph> = NestingsOf<
  Extract<G['unusual'], { readonly name: `${'scope' | 'module'}(${string})` }>
>

/** The same, with what always holds. */
export type Nestings<G extends AnyGraph> = Nesting<'request', 'session'> | DeclaredNestings<G>

/** What the table leads to from the scope, in one step or more. */
export type Beyond<Table, S> = Spread<Table, At<Table, S>>

/** The scopes that the scope `S` surely outlives. */
export type Within<G extends AnyGraph, S> = Beyond<Index<Nestings<G>, 'outer', 'inner'>, S>

/** The scopes that surely outlive it. */
export type Around<G extends AnyGraph, S> = Beyond<Index<Nestings<G>, 'inner', 'outer'>, S>

/** Whether the graph has the place of each of the scopes. */
export type IsOrderKnown<G extends AnyGraph, Scopes> = [Scopes] extends [
  'request' | 'session' | Within<G, 'singleton'>,
]
  ? true
  : false

/** The message about a declaration that names a scope which there is not. */
export type UnknownScopes<
  G extends AnyGraph,
  Known,
> = `a scope is placed by the unknown scope '${OneOf<Exclude<At<Nestings<G>, 'inner' | 'outer'>, Known | 'singleton'>>}': declare it`

/** A message for each word `Word` of a module that tells of a private bean whose scope there is not. */
export type UnknownPrivateScopes<
  G extends AnyGraph,
  Known,
  Word = keyof G['byTrait'],
> = Word extends `hides '${infer Name}' in ${infer S}`
  ? S extends Known
    ? never
    : `${Called<With<G, Word>>}: bean '${Name}' has the unknown scope '${S}'`
  : never
