// The compile-time checks. Each costs a constant amount for a bean, because names are looked up in
// one table that is built once. No tuple or object type here may mention a whole registry or table:
// the compiler would copy all of it at each use.
import type { MarkOf, WordsOf } from '../definition/marks.js'
import type { Literal, NeedMode, Needs, Takes, When, Wiring } from '../definition/wiring.js'
import type { IsPrivatePath, Names, ScopeNames, Table } from './table.js'

/** Something about the need for `N` that its holder must answer for. */
export interface Finding<N extends string, What extends string> {
  readonly name: N
  /** A fault, or the scope of the bean that would be held. */
  readonly what: What
}

/** What there is to say about a need that the bean `O` meets. */
export type Met<N extends string, T, M, O> = [O] extends [Wiring<string, T, 'singleton'>]
  ? never
  : Doubtful<N, T, M, Extract<O, Wiring>>

/** The same, where it is not simply a singleton of the right type. Of several, one that fits will do. */
export type Doubtful<N extends string, T, M, O extends Wiring> = [O['type']] extends [T]
  ? M extends 'deferred'
    ? never
    : 'singleton' extends O['scope']
      ? never
      : [Extract<O['facts'], Takes<readonly unknown[]>>] extends [never]
        ? 'prototype' extends O['scope']
          ? never
          : Finding<N, O['scope']>
        : Finding<N, ':arguments'>
  : unknown extends O['type']
    ? never
    : Finding<N, ':type'>

/** What there is to say about a need, given a table and all its names. */
export type LookUp<N extends string, T, M, Known, AllNames> = N extends keyof Known
  ? Met<N, T, M, Known[N]>
  : M extends 'optional'
    ? never
    : Literal<N> extends AllNames
      ? never
      : [M, IsPrivatePath<N, AllNames>] extends ['deferred', true]
        ? never
        : Finding<N, M extends 'inherited' ? ':parent' : ':missing'>

/** The needs `X` without the usual ones, which a singleton of the right type meets. This test is the quicker by half. */
export type Unusual<X, Known, Keys extends keyof Known = keyof Known> = X extends {
  readonly needs: Keys
  readonly type: unknown
  readonly mode: 'held'
}
  ? Known[X['needs']] extends { readonly type: X['type']; readonly scope: 'singleton' }
    ? never
    : X
  : X

/** What there is to say about each need `X`. */
export type FindingsOf<X, Known, AllNames, Parent, ParentNames> =
  X extends Needs<string, unknown, NeedMode>
    ? X['mode'] extends 'inherited'
      ? LookUp<X['needs'], X['type'], X['mode'], Parent, ParentNames>
      : LookUp<X['needs'], X['type'], X['mode'], Known, AllNames>
    : never

/** Does not depend on the holder, so that the compiler works it out once for all who share a need. */
export type Findings<X, Known, AllNames, Parent, ParentNames> = FindingsOf<
  Unusual<X, Known>,
  Known,
  AllNames,
  Parent,
  ParentNames
>

/** The message about the need `N` of the module `M`, which beans of the scopes `S` may hold. */
export type ModuleMessage<
  M extends string,
  N extends string,
  What extends string,
  S,
> = What extends ':missing'
  ? `module '${M}' needs '${N}', which no bean provides`
  : What extends ':type'
    ? `module '${M}' needs '${N}' as another type than that bean has`
    : What extends ':arguments'
      ? never
      : ('singleton' | (What extends 'request' ? 'session' : never)) & S extends never
        ? never
        : `module '${M}' would keep ${What}-scoped '${N}' beyond its scope: use provider() in the module, or list the need as Scoped in its type`

/** The message for each finding `F` about the bean `H` of scope `S`. */
export type Messages<F, H extends string, S> =
  F extends Finding<infer N, infer What>
    ? H extends `module(${infer M})`
      ? ModuleMessage<M, N, What, S>
      : What extends ':missing' | ':parent'
        ? N extends `scope(${infer Opened})`
          ? `bean '${H}' opens the unknown scope '${Opened}'`
          : `bean '${H}' needs '${N}', which no bean ${What extends ':parent' ? 'of the parent ' : ''}provides`
        : What extends ':type'
          ? `bean '${H}' needs '${N}' as another type than that bean has`
          : What extends ':arguments'
            ? `bean '${H}' cannot hold '${N}', which takes arguments: use provider()`
            : [S] extends ['singleton']
              ? `singleton '${H}' would keep ${What}-scoped '${N}' for ever: use provider() or scopedProxy()`
              : [S, What] extends ['session', 'request']
                ? `session-scoped '${H}' would outlive request-scoped '${N}': use provider() or scopedProxy()`
                : never
    : never

/** The beans that are no library's default. */
export type Firm<W> = W extends Wiring ? (When<true> extends W['facts'] ? never : W) : never

/** Whether the profile `C` may hold while `P` are active. */
export type MayHold<C extends string, P extends string> = C extends `!${infer Not}`
  ? Exclude<true, Not extends P ? true : never>
  : Literal<C> extends P
    ? true
    : never

/** `true` for each of the facts `X` that is a profile which cannot hold while `P` are active. */
export type RuledOut<X, P extends string> =
  X extends When<infer C extends string> ? ([MayHold<C, P>] extends [never] ? true : never) : never

/** The word for a bean with the facts `X`, if the compiler cannot tell whether its profiles hold. */
export type Undecided<X, P extends string> =
  X extends When<infer C extends string> ? (string extends P | C ? 'conditional' : never) : never

/** The beans that may be left while the profiles `P` are active, with that question settled. */
export type InProfiles<W, P extends string> = W extends Wiring
  ? [Extract<W['facts'], When<string>>] extends [never]
    ? W
    : [string extends P ? never : RuledOut<W['facts'], P>] extends [never]
      ? Wiring<W['name'], W['type'], W['scope'], Exclude<W['facts'], When<string>>> &
          MarkOf<WordsOf<W> | Undecided<W['facts'], P>>
      : never
  : W

/** The facts of all the beans. They are `unknown` if those of one bean are. */
export type FactsIn<W> = W['facts' & keyof W]

/** The beans that a start keeps: where no profiles were chosen, `default` is active. */
export type Started<W> = [Extract<FactsIn<W>, When<string>>] extends [never]
  ? W
  : InProfiles<W, 'default'>

/** `true` if the bean `B` is a default that is displaced. */
export type Absent<B extends Wiring, X, FirmNames> =
  X extends When<true> ? ([Extract<Names<B>, FirmNames>] extends [never] ? never : true) : never

/** The messages for each bean `B`, paired with it. */
export type Faulty<B, Known, AllNames, Parent, ParentNames, Scopes> = B extends Wiring
  ? | Blame<
        B,
        Messages<Findings<B['facts'], Known, AllNames, Parent, ParentNames>, B['name'], B['scope']>
      >
    | (B['scope'] extends Scopes
        ? never
        : Blame<B, `bean '${B['name']}' has the unknown scope '${Literal<B['scope']>}'`>)
  : never

/** A bean with each of its messages. */
export type Blame<B, Message> = Message extends string ? [B, Message] : never

/** The messages about those of the blamed beans that will be there among the wirings `W`. */
export type PresentIn<Blamed, W> = Blamed extends [infer B extends Wiring, infer Message]
  ? [Absent<B, B['facts'], Names<Firm<W>>>] extends [never]
    ? Message
    : never
  : never

/** The beans of a registry `W`, and those of its parent `P` that it does not shadow. */
export type WithParent<W, P> = [P] extends [never] ? W : W | Unshadowed<P, Literal<Names<W>>>

/** The beans not named `N`. The `infer` keeps an annotated result from being taken for a parent. */
export type Unshadowed<P, N> = P extends infer B extends Wiring
  ? B['name'] extends N
    ? never
    : B
  : never

/** The beans with a need of one of those names, or with one of those scopes. */
export type Suspects<W, N, S> = [N | S] extends [never]
  ? never
  : W extends Wiring
    ? [
        (Extract<W['facts'], Needs<string, unknown, NeedMode>>['needs'] & N) | (W['scope'] & S),
      ] extends [never]
      ? never
      : W
    : never

/** All the needs are looked up at once, so that only the few suspects need a look of their own. */
export type Blamed<W, Known, AllNames, Parent, ParentNames, Scopes> = Faulty<
  Suspects<
    W,
    unknown extends FactsIn<W>
      ? string
      : Findings<FactsIn<W>, Known, AllNames, Parent, ParentNames>['name'],
    Exclude<W['scope' & keyof W], Scopes>
  >,
  Known,
  AllNames,
  Parent,
  ParentNames,
  Scopes
>

/** A message for each wiring mistake in a registry `W` with a parent `P`. */
export type Problems<W, P = never> =
  Blamed<
    W,
    Table<WithParent<W, P>>,
    Names<W | P>,
    Table<P>,
    Names<P>,
    'singleton' | 'prototype' | ScopeNames<W | P>
  > extends infer All
    ? All extends unknown
      ? PresentIn<All, W | P>
      : never
    : never
