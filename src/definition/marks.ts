// What the compiler notes for the strict checks, beside a wiring. None of it exists at run time.
//
// Programs without `strict` must compile as if it were not there, so nothing here changes what is
// assignable to what. A new fact in a wiring would.
import type { Literal, Unmarked, Wiring } from './wiring.js'

/**
 * A set of words about a bean, a need or a key. Each is an optional member, such as `#lazy`, so any two marks
 * fit each other. The member `~` tells at once that there is a mark.
 */
export type Mark<Words extends string> = { readonly [Member in `#${Words}` | '~']?: true }

export type { Unmarked }

/** What a step adds to the definition that it returns. In an annotation: `Definition<…> & Marked<'primary'>`. */
export interface Marked<Words extends string> {
  /** For the compiler only. */
  readonly '~marks': Mark<Words>
  /** For the compiler only. */
  readonly '~wiring': Mark<Words>
}

/** Lets a function take the mark `M` from a definition. */
export interface HasMark<M> {
  /** For the compiler only. */
  readonly '~marks'?: M
}

/** The words of the mark on `T`. */
export type WordsOf<T> = '~' extends keyof T ? WordOf<keyof T> : never

/** The word that each member stands for, if any. */
export type WordOf<Member> = Member extends `#${infer Word}` ? Word : never

/** A mark of the words, if there are any. */
export type MarkOf<Words extends string> = [Words] extends [never] ? Unmarked : Mark<Words>

/** The mark on `T`, for a type that is made from it, without the words `Dropped`. */
export type Kept<T, Dropped = never> = MarkOf<Exclude<WordsOf<T>, Dropped>>

/** The words for values that are supplied to the beans `N`. */
export type Gives<N extends string> = N extends Literal<N> ? `gives ${N}` : 'givesUnknown'

/** A note on a registry as a whole. It stands among the wirings, and fits wherever one of them does. */
export interface Note<T> extends Wiring<never, never, never, never> {
  /** For the compiler only. */
  readonly '~note'?: T
}

/** Tells a note from a bean. */
export interface AnyNote {
  readonly name: never
}

/** What the notes among `W` say. */
export type NotesIn<W> = (Extract<W, AnyNote> & Note<unknown>)['~note']

/** The note, to add to `W`. Even in generic code, the compiler then takes the whole for a `W`. */
export type Noting<W, T> = Extract<Note<T>, W>

/** What `strict` adds to a registry's wirings. */
export type Strict = Note<'strict'>

/** The note of `lazyByDefault`. */
export interface LazyByDefault<Names> {
  readonly lazy: Names
}

/** The note on the beans of `flag ? a : b`, which may be absent. */
export interface Alternatives<Names> {
  readonly either: Names
}
