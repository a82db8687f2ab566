// What the compiler knows of a registry: a flat union of these records. None exists at run time.

/** How a bean needs another. `deferred` is required but not held, as by a provider. */
export type NeedMode = 'held' | 'optional' | 'deferred' | 'inherited'

/** The bean asks for `N`, and expects a `T`. */
export interface Needs<N extends string, T, M extends NeedMode = 'held'> {
  readonly needs: N
  readonly type: T
  readonly mode: M
}

/** The bean also answers to `N`, as a `T`. */
export interface Provides<N extends string, T> {
  readonly provides: N
  readonly type: T
}

/** The bean takes the call-time arguments `A`. */
export interface Takes<A extends readonly unknown[]> {
  readonly takes: A
}

/** The bean exists only under a condition: a profile, or `true` for a library's default. */
export interface When<C extends string | true> {
  readonly when: C
}

/** The bean's factory may return a `Left` of `E`. */
export interface Fails<E> {
  readonly fails: E
}

/** One bean: its name, type and scope, and a union `X` of further facts. */
export interface Wiring<
  N extends string = string,
  T = unknown,
  S extends string = string,
  X = unknown,
> {
  readonly name: N
  readonly type: T
  readonly scope: S
  readonly facts: X
}

/** How a registry's type notes a scope from `scope(name)`. You need it only to write that type out. */
export type DeclaresScope<S extends string> = Wiring<`scope(${S})`, never, 'prototype', never>

/** An object type without members, which is the same as no mark. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export type Unmarked = {}

/** `N`, unless it is only known at run time, like `string`. */
export type Literal<N extends string> = N extends unknown
  ? Unmarked extends { [Name in N]: true }
    ? never
    : N
  : never

/** The call-time arguments among the facts `X`. */
export type ArgumentsIn<X> = [Extract<X, Takes<readonly unknown[]>>] extends [never]
  ? []
  : Extract<X, Takes<readonly unknown[]>>['takes']

/** The call-time arguments of a key. */
export type ArgumentsOf<K> = K extends { readonly '~wiring': Wiring }
  ? ArgumentsIn<K['~wiring']['facts']>
  : []
