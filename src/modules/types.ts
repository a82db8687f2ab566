// A module's face, and what the compiler makes of it. Nothing here mentions a private bean, so an
// application's type grows with its modules' faces alone.
import type { Key } from '../definition/key.js'
import type { AnyNote, Kept, MarkOf, WordsOf } from '../definition/marks.js'
import type { Injection } from '../definition/record.js'
import type { DeclaresScope, Literal, Needs, Takes, When, Wiring } from '../definition/wiring.js'
import type { Blame, Findings, Messages, PresentIn } from '../registry/checks.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import type { Names, ScopeOf, Table } from '../registry/table.js'
import type { Mistake } from '../strict/checked.js'
import type { AnyGraph, Graph } from '../strict/graph.js'
import type { Reaching, ExportWords, Whole, WholeOf } from '../strict/modules.js'
import type { OneOf, Or } from '../strict/sets.js'

/** In a module's type: an export that has the scope `S`, or a need that a bean of that scope may meet. */
export interface Scoped<K extends Key, S extends string> {
  readonly '~key': K
  readonly '~scope': S
}

/** In a module's type: a need that the application may leave out. */
export interface Optional<K extends Key | Scoped<Key, string>> {
  readonly '~optional': K
}

/** In a module's type, among its needs: the modules that it imports, as `Imports<typeof database>`. */
export type Imports<Modules extends AnyModule> = Imported<Flat<Modules>>

/** What `Imports` works out: every module that comes along, each without imports of its own. */
export interface Imported<Modules> {
  readonly '~imports': Modules
}

/** What a module's type may list as an export. */
export type Export = Key | Scoped<Key, string>

/** What a module's type may list as a need. */
export type Need = Export | Optional<Export> | Imported<unknown>

/** What `defineModule` takes as a need: a key, or `optional` or `all` of one. */
export type DeclaredNeed = Key | Injection<unknown, Needs<string, unknown, 'optional'>>

/** The key of an export or a need. */
export type KeyIn<F> = F extends Key
  ? F
  : F extends Scoped<infer K, string>
    ? K
    : F extends Optional<infer Inner>
      ? Inner extends Scoped<infer K, string>
        ? K
        : Inner
      : never

/** The scope that it states. A prototype may be held by anything, as a singleton may. */
export type ScopeIn<F> = F extends
  { readonly '~scope': infer S } | { readonly '~wiring': { readonly scope: infer S } }
  ? S extends 'prototype'
    ? 'singleton'
    : S & string
  : 'singleton'

/** The fact that a definition takes arguments, if it does. */
export type TakesIn<K> = K extends { readonly '~wiring': { readonly facts: infer X } }
  ? Extract<X, Takes<readonly unknown[]>>
  : never

/** Each export as a bean. It leads to the module, so that `prune` keeps the module's needs with it. */
export type Exported<M extends string, F> = F extends AnyNote
  ? Wiring<`module(${M})`, never, 'prototype', never> &
      Kept<F> &
      Reaching<NonNullable<Field<F, '~reaches'>>>
  : KeyIn<F> extends infer K extends Key
    ? Wiring<
        K['name'],
        K['~type'],
        ScopeIn<F>,
        TakesIn<K> | Needs<`module(${M})`, unknown, 'optional'>
      > &
        Kept<K>
    : never

/** The scopes of the beans that may hold a need of that scope, as far as the compiler tells them apart. */
export type Holders<S> = S extends 'singleton'
  ? 'singleton' | 'session' | 'prototype'
  : S extends 'session'
    ? 'session' | 'prototype'
    : 'prototype'

/** Each need, as that of a bean which stands for the module and which no key can name. */
export type Needed<M extends string, F, Mode extends 'held' | 'optional' = 'held'> =
  F extends Optional<infer Inner>
    ? Needed<M, Inner, 'optional'>
    : KeyIn<F> extends infer K extends Key
      ? Wiring<`module(${M})`, never, Holders<ScopeIn<F>>, Needs<K['name'], K['~type'], Mode>>
      : never

/** What an application's checks see of a module. */
export type Face<M extends string, N, E, S extends string> =
  | Wiring<`module(${M})`, never, 'prototype', never>
  | Needed<M, N>
  | Exported<M, E>
  | (S extends string ? DeclaresScope<S> : never)

/**
 * A registry with private beans. `M` is its name, `N` the union of its needs, `E` that of its exports,
 * and `S` the scopes that it declares: `Module<'mail', typeof Transport, typeof Mailer>`.
 */
export interface Module<
  M extends string = string,
  N extends Need = never,
  E extends Export = never,
  S extends string = never,
> extends BeanDefinitionRegistry<Face<M, N, E, S> | Along<M, ImportsIn<N>>> {
  /** For the compiler only. The `-?` makes it compare two modules' faces, and not their arguments. */
  readonly '~face'?: {
    readonly [Name in Field<KeyIn<N | E> | FacesOf<ImportsIn<N>>, 'name'> & string]-?: unknown
  }
  /** For the compiler only. Its face, for those who import it. */
  readonly '~beans'?: Face<M, N, E, S>
}

/** Any module. */
export interface AnyModule {
  readonly '~face'?: unknown
}

/** The member of each. Indexing a union costs the compiler next to nothing, where a conditional type visits each. */
export type Field<Each, Name> = Each[Name & keyof Each]

/** The modules that the needs `N` list as imports. */
export type ImportsIn<N> = N extends Imported<infer Modules> ? Modules : never

/** The faces of modules that import nothing. */
export type FacesOf<Modules> = NonNullable<Field<Modules, '~beans'>>

/** The fact that a module leads to the exports of its imports. Only `prune` works its member out. */
export interface Uses<Modules> {
  readonly needs: Field<ExportsOfImports<Modules>, 'name'>
}

/** What comes along with the module `M`: the faces of its imports, and the fact that it leads to them. */
export type Along<M extends string, Modules> = [Modules] extends [never]
  ? never
  : FacesOf<Modules> | Wiring<`module(${M})`, never, 'prototype', Imported<Modules> | Uses<Modules>>

/** Each module without its imports, and those. They are flat already, so nothing here recurses. */
export type Flat<Modules> =
  Modules extends Module<infer M, infer N, infer E, infer S>
    ? Module<M, Exclude<N, Imported<unknown>>, E, S> | ImportsIn<N>
    : never

/** The need for the flat modules, if there are any. */
export type NeedFor<Modules> = [Modules] extends [never] ? never : Imported<Modules>

/** The exports of the modules, as beans. */
export type ExportsOfImports<Modules> = Exclude<
  FacesOf<Modules>,
  Wiring<`${'module' | 'scope'}(${string})`>
>

/** The modules that the modules within `W` import. */
export type ImportedBy<W> = ImportsIn<Extract<W, Wiring<`module(${string})`>>['facts']>

/** The name of the bean that stands for each module. */
export type StandingFor<Modules> = Extract<Field<FacesOf<Modules>, 'name'>, `module(${string})`>

// What follows checks the inside `W` of a module, and works out its face.

/** A definition as a plain key, without its private needs. One that takes arguments stays as it is. */
export type AsKey<K extends Key> = [TakesIn<K>] extends [never] ? Key<K['~type'], K['name']> : K

/** The key, with its scope unless anything may hold it. */
export type WithScope<K extends Key, S extends string> = [S] extends ['singleton' | 'prototype']
  ? K
  : Scoped<K, S>

/** Each export, with the scope that its bean has. */
export type ExportsOf<K, Known> = K extends Key
  ? K['name'] extends keyof Known
    ? WithScope<AsKey<K>, (Known[K['name']] & Wiring)['scope']>
    : AsKey<K>
  : never

/** The same for a strict module, each with a mark that sums up the inside. */
export type MarkedExports<K, Known, G extends AnyGraph, Private> = K extends Key
  ? WithScope<
      AsKey<K> & MarkOf<ExportWords<G, K['name'], Private> & string>,
      K['name'] extends keyof Known ? (Known[K['name']] & Wiring)['scope'] : 'singleton'
    >
  : never

/** The wirings of a module, without those that come along with its nested modules' imports. */
export type OwnWirings<W> = [ImportedBy<W>] extends [never] ? W : Exclude<W, FacesOf<ImportedBy<W>>>

/** The exports of a strict module with that graph, and the key for the module as a whole. The condition keeps this alias out of users' declarations. */
export type StrictExports<
  K extends Key,
  Known,
  G extends AnyGraph,
  Private = Exclude<G['beans'] | G['contracts'], K['name']>,
> = G extends unknown ? MarkedExports<K, Known, G, Private> | WholeOf<G, Private> : never

/** The exports `K` of a module with the inside `W`, which also sees the beans `Seen`. */
export interface ExportChoice<in out K extends Key, in out W, in out Seen> {
  readonly lenient: ExportsOf<K, Table<W | Seen>>
  readonly strict: StrictExports<K, Table<W | Seen>, Graph<OwnWirings<W>, true>>
}

/** The facts of the beans that may have the scope `S`. Those of one may be `unknown`. */
export type FactsInScope<W, S> = W extends {
  readonly scope: infer Own
  readonly facts: infer X extends object
}
  ? S extends Own
    ? X
    : never
  : never

/** The names that the beans of that scope hold. */
export type HeldBy<W, S> = Field<
  Extract<FactsInScope<W, S>, { readonly mode: 'held' | 'optional' }>,
  'needs'
>

/** Each need, with the shortest scope that its holders allow. */
export type NeedsOf<D, BySingletons, BySessions> = D extends Key
  ? D['name'] extends BySingletons
    ? AsKey<D>
    : Scoped<AsKey<D>, D['name'] extends BySessions ? 'session' : 'request'>
  : D extends Injection<unknown, Needs<infer N, infer T, 'optional'>>
    ? Optional<Extract<NeedsOf<Key<T, N>, BySingletons, BySessions>, Export>>
    : never

/** Each declared need, as a bean that the inside may use. */
export type Given<D> = D extends Key
  ? Wiring<D['name'], D['~type'], ScopeIn<D>, TakesIn<D>>
  : D extends Injection<unknown, Needs<infer N, infer T, 'optional'>>
    ? Wiring<N, T, 'singleton', never>
    : never

/** A message if an optional dependency could never be there, or a required one might not be. */
export type Unsure<X, Holder extends Wiring, AllNames, OptionalOnly> =
  X extends Needs<infer N, unknown, infer Mode>
    ? Mode extends 'optional'
      ? Literal<N> extends AllNames
        ? never
        : Holder['name'] extends `module(${string})`
          ? never
          : `bean '${Holder['name']}' needs '${N}', which no bean provides`
      : N extends OptionalOnly
        ? [Extract<Holder['facts'], When<string | true>>] extends [never]
          ? `bean '${Holder['name']}' cannot do without '${N}', which is listed as optional`
          : never
        : never
    : never

/** The messages for each bean inside, paired with it. Its scopes and any parent are the application's. */
export type FaultyInside<B, Known, AllNames, OptionalOnly> = B extends Wiring
  ? Blame<
      B,
      | Messages<Findings<B['facts'], Known, AllNames, Known, AllNames>, B['name'], B['scope']>
      | Unsure<
          [OptionalOnly] extends [never]
            ? Extract<B['facts'], { readonly mode: 'optional' }>
            : B['facts'],
          B,
          AllNames,
          OptionalOnly
        >
    >
  : never

/** A message for each export that the inside lacks. */
export type Lacking<K, Known, OwnNames> = K extends Key
  ? K['name'] extends keyof Known
    ? [(Known[K['name']] & Wiring)['type']] extends [K['~type']]
      ? never
      : unknown extends (Known[K['name']] & Wiring)['type']
        ? never
        : `it exports '${K['name']}' as another type than that bean has`
    : Literal<K['name']> extends OwnNames
      ? never
      : `it exports '${K['name']}', which none of its beans provides`
  : never

/** The message, as one about the module. */
export type InModule<
  M extends string,
  Message,
> = Message extends `${infer Start}, which no bean ${'' | 'of the parent '}provides`
  ? `module '${M}': ${Start}, which it neither holds nor lists in its needs, and which no import exports`
  : `module '${M}': ${Message & string}`

/** A message for each mistake in a module with the declared needs `D` and the exports `K`. */
export type ModuleProblems<M extends string, D, K, W, Seen = never> = InModule<
  M,
  | PresentIn<
      FaultyInside<
        [ImportedBy<W>] extends [never] ? W : Exclude<W, Wiring<StandingFor<ImportedBy<W>>>>,
        Table<W | Given<D> | Seen>,
        Names<W | Given<D> | Seen> | `scope(${string})`,
        Exclude<Given<Exclude<D, Key>>['name'], Names<W>>
      >,
      W
    >
  | Lacking<K, Table<W | Seen>, Names<W | Seen>>
>

/** Those `Usual` messages, or for a strict module one of all the checks. */
export interface ModuleVerdict<in out M extends string, in out W, in out Usual> {
  readonly lenient: Usual
  readonly strict: [Usual] extends [never]
    ? `module '${M}': ${Mistake<Graph<OwnWirings<W>, true>, false>}`
    : OneOf<Usual>
}

/** The scopes that a registry declares. */
export type DeclaredIn<W> = ScopeOf<Literal<Extract<Names<W>, `scope(${string})`>>>

/** A need or an export, under the key that `R` pairs its own with. */
export type Renamed<F, R> =
  F extends Optional<infer Inner>
    ? Optional<Extract<Renamed<Inner, R>, Export>>
    : F extends Scoped<infer K, infer S>
      ? Scoped<NewKey<K, R>, S>
      : F extends AnyNote
        ? [R] extends [never]
          ? F
          : Whole<WordsOf<F>, never>
        : F extends Key
          ? WithScope<NewKey<F, R>, ScopeIn<F>>
          : F

/** What the pairs `R` rename the name to, if they do. */
export type NewName<N extends string, R> = Extract<R, readonly [Key<unknown, N>, Key]>[1]['name']

/** The words of an export's mark, with the new names of its border. */
export type NewWords<Words, R> = Words extends `${infer Verb extends 'holds' | 'via'} ${infer N}`
  ? `${Verb} ${Or<NewName<N, R>, N>}`
  : Words & string

/** The key with its new name. Its type stays, since the beans are the same. */
export type NewKey<K extends Key, R> = [NewName<K['name'], R>] extends [never]
  ? '~' extends keyof K
    ? [TakesIn<K>] extends [never]
      ? Key<K['~type'], K['name']> & NewMark<K, R>
      : K
    : K
  : Key<K['~type'], NewName<K['name'], R>> & NewMark<K, R>

/** Its new mark. */
export type NewMark<K, R> = MarkOf<NewWords<WordsOf<K>, R>>

/** A message for each pair that renames nothing, or gives a key of a type that does not fit. */
export type RenameProblems<M extends string, N, E, R> = R extends readonly [
  infer From extends Key,
  infer To extends Key,
]
  ? From['name'] extends (KeyIn<E> & Key)['name']
    ? [From['~type']] extends [To['~type']]
      ? never
      : `'${To['name']}' has another type than the export '${From['name']}'`
    : From['name'] extends (KeyIn<N> & Key)['name']
      ? [To['~type']] extends [From['~type']]
        ? never
        : `'${To['name']}' has another type than the need '${From['name']}'`
      : `module '${M}' neither needs nor exports '${From['name']}'`
  : never
