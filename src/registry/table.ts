// What the compiler can look up in a registry's type.
import type { Literal, Provides, Wiring } from '../definition/wiring.js'

/** A bean under each further name that it answers to. */
export type FurtherOffers<X, S extends string> =
  X extends Provides<infer N, infer T> ? Wiring<N, T, S, never> : never

/** Every bean, under each of its names. */
export type Offers<W> = W extends Wiring
  ? W['facts'] extends { readonly needs: string }
    ? W
    : W | FurtherOffers<W['facts'], W['scope']>
  : never

/** The beans by name. Names that are only known at run time are left out. */
export type Table<W> = Fixed<{ [O in Offers<W> as Literal<O['name']>]: O }>

/** The same type. The compiler works out the keys of a type with `as` anew at each use; not so here. */
export type Fixed<T> = { [K in keyof T]: T[K] }

/** Every name that the registry answers to: `string`, if it was built at run time. */
export type Names<W> = Offers<W>['name']

/** The scopes that a registry can open. */
export type ScopeNames<W> = 'request' | 'session' | DeclaredScopes<W>

/** Those of them that it declares. */
export type DeclaredScopes<W> =
  string extends Names<W> ? string : ScopeOf<Extract<Names<W>, `scope(${string})`>>

/** The names under which a registry's type notes a scope, a module, a parent's bean or a post-processor. */
export type InternalName = `${'scope' | 'module' | 'parent'}(${string})` | `${string}()`

/** The scope that such a name declares. */
export type ScopeOf<N> = N extends `scope(${infer S})` ? S : never

/** `Good` if there is no message; otherwise the messages, so that the compiler prints them. */
export type Unless<Faults, Good> = [Faults] extends [never] ? Good : `${Faults & string}`

/** Whether `N` is the path of a bean in one of the modules among the names, such as `mail/pool`. */
export type IsPrivatePath<N, AllNames> = N extends `${'' | '&'}${infer M}/${string}`
  ? `module(${M})` extends AllNames
    ? true
    : false
  : false

/** Whether `T` has several members. */
export type IsUnion<T, Whole = T> = T extends unknown ? ([Whole] extends [T] ? never : true) : never

/** A function's result, with a lone literal as its whole type. */
export type WidenedResult<R> =
  true extends IsUnion<R>
    ? R
    : R extends Promise<infer Later>
      ? Promise<WidenedResult<Later>>
      : R extends number
        ? number
        : R extends string
          ? string
          : R extends boolean
            ? boolean
            : R

/** A function, with such a result. */
export type WidenedFunction<F> = F extends (...args: infer A) => infer R
  ? [WidenedResult<R>] extends [R]
    ? F
    : (...args: A) => WidenedResult<R>
  : F

/**
 * What may replace a `T`. The compiler takes `value({ now: () => 1 })` for a clock that can only give 1,
 * which nobody means. A class with private members stays as it is.
 */
export type Widened<T> =
  | WidenedFunction<T>
  | ({ [K in keyof T]: T[K] } extends T ? { [K in keyof T]: WidenedFunction<T[K]> } : T)

/** A message for each replacement that has no original, or does not have its type. */
export type OverrideProblems<W, O> = O extends Wiring
  ? O['name'] extends keyof Table<W>
    ? [O['type']] extends [Widened<(Table<W>[O['name']] & Wiring)['type']>]
      ? never
      : `the override of '${O['name']}' does not have that bean's type`
    : Literal<O['name']> extends Names<W>
      ? never
      : IsPrivatePath<O['name'], Names<W>> extends true
        ? never
        : `there is no bean '${O['name']}' to override${[Extract<Names<W>, `module(${string})`>] extends [never] ? '' : ': for a private one, use inModule()'}`
  : never
