// What the methods of a strict container or scope take and give.
import type { Key } from '../definition/key.js'
import type { Class, RuntimeType } from '../definition/runtime-type.js'
import type { ArgumentsOf, Literal } from '../definition/wiring.js'
import type { BeanArguments, BeanType, Indexed, Known, NamesIn } from '../registry/offers.js'
import type { Unless } from '../registry/table.js'
import type { RulesOf } from './checked.js'
import type { ByStrictness, Told } from './gate.js'
import type { Refusal } from './rules.js'
import type { Or } from './sets.js'
import type { GivenBy, LacksOnceOpen, WrongSupplies } from './supplies.js'

/** A container or a scope that lacks those scopes and supplied values. A plain `Scope` lacks nothing. */
export interface Lacking<Lacks> {
  /** For the compiler only. */
  readonly '~lacks'?: Told<Lacks>
}

/** The `this` of a method: its table, all its names, and what it lacks. */
export interface Caller<B, All, Lacks> extends Indexed<B, All>, Lacking<Lacks> {}

/** The message about a name that no bean has. */
export type Misspelt<N extends string, All> = N extends `&${string}`
  ? never
  : `no bean is named '${Exclude<Literal<N>, All>}': check the spelling, and the exports`

/** The key, the name or the class, if the rules `R` let the caller get it; otherwise a message. */
export type Allowed<Q, B, All, R, Lacks, Await = never> = Q extends Key
  ? Unless<Refusal<R, Literal<Q['name']>, Lacks, Await>, Known<B, All, Q>>
  : Q extends string
    ? NameUnless<Or<Misspelt<Q, All>, Refusal<R, Literal<Q>, Lacks, Await>>, Q, B>
    : Q

/** Keeps the editor from offering a message as a name. */
export interface Refused {
  readonly '~refused': never
}

/** Any string. The editor offers the names in the table `B`, which the `& {}` keeps from being absorbed. */
export type AnyName<B> = NamesIn<B> | (string & {})

/** The name `N` if there is no message. The editor asks with `string` for `N`. */
export type NameUnless<Message, N extends string, B> = [Message] extends [never]
  ? string extends N
    ? AnyName<B>
    : N
  : `${Message & string}` & Refused

/** The call-time arguments of what is asked for. */
export type ArgumentsFor<Q, B> = Q extends Key
  ? ArgumentsOf<Q>
  : Q extends string
    ? BeanArguments<B, Q>
    : []

/** A class or a codec that may follow a name, to check the bean against. */
export type TypeAfter<Q, T> = Q extends string ? [type: RuntimeType<T>] : never

/** The bean that is asked for: a `T`, if that was named. */
export type Got<Q, B, T = never> = [T] extends [never]
  ? Q extends Key
    ? Q['~type']
    : Q extends Class<infer Instance>
      ? Instance
      : BeanType<B, Q>
  : T

/** The messages about opening the scope `S` with the values `V`, and what it then lacks. */
export interface Opening<R, Lacks, S extends string, V> {
  readonly mistake: WrongSupplies<R, S, GivenBy<V>>
  readonly scope: Lacking<LacksOnceOpen<R, Lacks, S, GivenBy<V>>>
}

/** The same for a container of the wirings, which may be lenient. */
export interface OpeningChoice<in out W, in out Lacks, in out S extends string, in out V> {
  readonly lenient: { readonly mistake: never; readonly scope: unknown }
  readonly strict: Opening<RulesOf<W>, Lacks, S, V>
}

/** The scope's name for `withScope`, if it takes the values `V`; otherwise a message. */
export type ScopeToOpen<W, S extends string, V> = Unless<
  ByStrictness<W, OpeningChoice<W, never, S, V>>['mistake'],
  S
>

/** What the compiler then knows of that scope. */
export type Opened<W, Lacks, S extends string, V> = ByStrictness<
  W,
  OpeningChoice<W, Lacks, S, V>
>['scope']
