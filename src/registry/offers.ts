// What the compiler knows of a call that gets a bean.
import type { Key } from '../definition/key.js'
import type { ArgumentsIn, Literal, Wiring } from '../definition/wiring.js'
import type { InternalName } from './table.js'

/** The key, if the registry has such a bean; otherwise a message. */
export type Known<B, All, K extends Key> = K['name'] extends keyof B
  ? Fitting<BeanType<B, K['name']>, K>
  : Literal<K['name']> extends All
    ? K
    : `no bean provides '${K['name']}'`

/** The key, if a bean of type `T` may be got by it; otherwise a message. */
export type Fitting<T, K extends Key> = [T] extends [K['~type']]
  ? K
  : unknown extends T
    ? K
    : `bean '${K['name']}' has another type than this key`

/** The names in the table `B`, for the editor to offer. */
export type NamesIn<B> = Exclude<keyof B & string, InternalName>

/** The type of the bean with that name, or `unknown`. */
export type BeanType<B, N> = N extends keyof B ? B[N]['type' & keyof B[N]] : unknown

/** The call-time arguments of the bean with that name. */
export type BeanArguments<B, N> = N extends keyof B
  ? Extract<B[N]['args' & keyof B[N]], readonly unknown[]>
  : unknown[]

/**
 * What a caller can tell of each bean, so that a container fits wherever one with fewer beans would.
 * The `-?` makes the compiler compare these tables, and not the wirings that they come from.
 */
export type Offered<B> = { readonly [N in keyof B]-?: Offer<B[N]> }

/** A bean's type and call-time arguments. */
export type Offer<O> = O extends Wiring
  ? { readonly type: O['type']; readonly args: ArgumentsIn<O['facts']> }
  : never

/** Methods take the table of beans from `this`. Were it in their signatures, each call would copy it. */
export interface Indexed<B, All> {
  /** For the compiler only. */
  readonly '~table': B
  /** For the compiler only. */
  '~names'(names: All): void
}

/**
 * Nothing is one. Where more than three overloads fail, the compiler shows only the last, which is the
 * one for keys. Overloads that take this make up the number, and give the failed call its type.
 */
export interface Unfit {
  readonly '~unfit': never
}

/** A call by name is left out of that, by its number of arguments, so that its own overload is shown. */
export type UnlessName<Q> = Q extends string
  ? [never, never, never, never, never, never]
  : unknown[]

/** The type of a key's bean. */
export type TypeIn<Q> = Q extends Key<infer T> ? T : unknown
