// The first step to the graph: what each wiring is. Most are plain singletons, which one test finds.
// Only the others get a close look.
import type { Alternatives, Mark, NotesIn, WordsOf } from '../definition/marks.js'
import type { Literal, Needs, Provides, When, Wiring } from '../definition/wiring.js'
import type { Absent, Firm } from '../registry/checks.js'
import type { IsUnion, Names } from '../registry/table.js'
import type { After, At } from './sets.js'

/** A singleton without a mark, which is among the `Sure` beans, and only holds some that are `Known`. */
export interface Plain<Sure = string, Known = string> {
  readonly name: Sure
  readonly scope: 'singleton'
  readonly facts: { readonly mode: 'held'; readonly needs: Known; readonly '~'?: never }
  readonly '~'?: never
}

/**
 * Any other bean. Its traits are the words of its mark, and these:
 *
 * - `in request`, or whatever its scope is, if that is known; `shorter`, if that is not singleton.
 * - `conditional`, if it may be absent.
 * - `opaque`, if only its name and scope are known.
 */
export interface Bean<Name = string, Traits = string, Facts = unknown> {
  readonly name: Name
  readonly traits: Traits
  readonly facts: Facts
}

/** The traits of a node that only leads to other beans, as an alias does. */
export type LinkTraits = ScopeTraits<'prototype'> | 'opaque'

/** The traits that tell the scope. */
export type ScopeTraits<S extends string> = [S] extends ['singleton']
  ? 'in singleton'
  : [Literal<S> extends never ? true : IsUnion<S>] extends [never]
    ? `in ${S}` | 'shorter'
    : 'opaque'

/** The names of the beans in a `flag ? a : b`. */
export type AlternativeNames<W> = Extract<NotesIn<W>, Alternatives<unknown>>['either']

/** The module that the facts `X` are those of an export of. */
export type ExporterIn<X> = X extends { readonly needs: `module(${infer M})` } ? M : never

/** The bean that stands for a module holds its needs. An optional one may be a group. */
export type ModuleBean<B extends Wiring> = Bean<
  B['name'],
  WordsOf<B> | 'conditional' | 'opaque' | ('singleton' extends B['scope'] ? 'keeps' : never),
  ('singleton' extends B['scope'] ? Grouped<B['facts']> : never) | Reached<B>
>

/** What the private beans of a strict module need of the outside. */
export type Reached<B> = NonNullable<At<B, '~reaches'>>

/** A bean for each of those needs `X` that is kept in a scope. It stands for the module's private beans there. */
export type Keeper<Name extends string, X> = X extends { readonly needs: infer N extends string }
  ? After<WordsOf<X>, 'keptIn'> extends infer S extends string
    ? S extends unknown
      ? Bean<
          `a ${S} bean of ${Name}`,
          'conditional' | (S extends 'singleton' ? 'keeps' : ScopeTraits<S>),
          Needs<N, unknown> & Mark<'group'>
        >
      : never
    : never
  : never

/** The needs, with each optional one as a group. */
export type Grouped<X> = X extends Needs<string, unknown, 'optional'> ? X & Mark<'group'> : X

/** An export of the module `M`. Its `Words` sum up the inside: see modules.ts. */
export type ExportedBean<B extends Wiring, M extends string, Words> = Bean<
  'contract' extends Words
    ? `${M}/${B['name']}${'several' extends Words ? '' | ' 2' : ''}`
    : B['name'],
  | Words
  | ('prototype' extends Words ? ScopeTraits<'prototype'> : ScopeTraits<B['scope']>)
  | ('own' extends Words ? never : 'opaque'),
  'contract' extends Words ? Provides<B['name'], unknown> : never
>

/** A bean that was defined. The name of one that a post-processor stands for ends with `()`. */
export type DefinedBean<B extends Wiring, Unsure> = Bean<
  B['name'],
  | WordsOf<B>
  | ScopeTraits<B['scope']>
  | (B['name'] extends Unsure | `${string}()` ? 'conditional' : never)
  | FactTraits<B['facts']>,
  B['facts']
>

/** In a module, only the name and the scope count of a bean that may be absent, since the application may settle that. */
export type Undecided<B extends Bean> = 'conditional' extends B['traits']
  ? Bean<B['name'], Exclude<B['traits'], 'async'>, Extract<B['facts'], Provides<string, unknown>>>
  : B

/** The traits that follow from facts. */
export type FactTraits<X> =
  X extends When<string | true>
    ? 'conditional'
    : X extends { readonly takes: unknown }
      ? 'takes'
      : never

/** The bean for each wiring `B` of the registry `W`. Notes, scopes, displaced defaults and unknown names have none. */
export type Described<B, W, Unsure, IsModule> = B extends Wiring
  ? [Exclude<Literal<B['name']>, `scope(${string})`>] extends [never]
    ? never
    : B['name'] extends `module(${string})`
      ? ModuleBean<B> | Keeper<B['name'], Reached<B>>
      : '#alias' extends keyof B
        ? Bean<
            B['name'],
            LinkTraits | 'own',
            Needs<Extract<B['facts'], { readonly needs: string }>['needs'], unknown>
          >
        : [ExporterIn<B['facts']>] extends [never]
          ? IsDisplaced<B, W> extends true
            ? never
            : IsModule extends true
              ? Undecided<DefinedBean<B, Unsure>>
              : DefinedBean<B, Unsure>
          : ExportedBean<
              B,
              ExporterIn<B['facts']>,
              WordsOf<B> | (B['name'] extends Unsure ? 'conditional' : never)
            >
  : never

/** Whether the bean is a default that another bean of `W` displaces. */
export type IsDisplaced<B extends Wiring, W> =
  When<true> extends B['facts']
    ? true extends Absent<B, B['facts'], Names<Firm<W>>>
      ? true
      : false
    : false

/** What a message calls the bean. */
export type Called<N> = N extends `module(${infer M})`
  ? `module '${M}'`
  : N extends `a ${infer S} bean of module(${infer M})`
    ? `a ${S} bean of module '${M}'`
    : `'${N & string}'`
