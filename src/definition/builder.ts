// The types of the builder steps. bean.ts has what they do.
import type { FactsOf, ValuesOf } from './dependency.js'
import type { Key } from './key.js'
import type { Kept, Mark, Marked, Unmarked } from './marks.js'
import type { Condition, DefinitionRecord, Dependency, EventKey } from './record.js'
import type { Provides, Takes, When, Wiring } from './wiring.js'

// Type parameters: N the name, T the declared type, S the scope, X a union of facts (see wiring.ts),
// I the type of the instance that hooks get, and A the factory's arguments, or `never` once it is set.
// M is its mark (see marks.ts). A step that returns `this` adds to that, so the others read it from `this`.

/**
 * A message, which no function is assignable to, if `R` is surely a promise; otherwise `unknown`.
 * `R` always stands in a tuple. While a function is half typed, its result is the compiler's error type,
 * and a condition on a bare `R` would then erase the types of its parameters, and with them completion.
 */
export type NotAsync<R, Message> = [R] extends [never]
  ? unknown
  : [R] extends [Promise<unknown>]
    ? [unknown] extends [R]
      ? unknown
      : Message
    : unknown

/** What a function returns. */
export type ResultOf<F> = F extends (...args: never) => infer R ? R : never

/** A key's type, if the bean has one; otherwise what its factory gives. */
export type Declared<T, R> = unknown extends T ? R : T

/** Marks a bean whose condition leaves no fact `C`, so that the compiler can never settle it. */
export type ConditionMark<C> = [Extract<C, When<string | true>>] extends [never]
  ? Mark<'conditional'>
  : Unmarked

/** The builder or the definition that a step returns. */
export type BuilderOrDefinition<
  N extends string,
  T,
  S extends string,
  X,
  I,
  A extends unknown[],
  M = Unmarked,
> = [A] extends [never] ? Definition<N, T, S, X, I, M> : Builder<N, T, S, X, A, M>

/** The steps that may come before or after the factory. Each returns a new, frozen record. */
export interface Steps<
  N extends string,
  T,
  S extends string,
  X,
  I,
  A extends unknown[],
  M = Unmarked,
> extends DefinitionRecord<T, N> {
  /** `singleton` (the default), `prototype`, `request`, `session`, or a declared scope. */
  scoped<S2 extends string>(scope: S2): BuilderOrDefinition<N, T, S2, X, I, A, this['~marks']>
  /** Builds a singleton at first use. `lazy(false)` keeps it eager, even under `lazyByDefault`. */
  lazy(isLazy?: true): this & Marked<'lazy'>
  lazy(isLazy: false): this & Marked<'eager'>
  lazy(isLazy?: boolean): this & Marked<'lazy' | 'eager'>
  /** Runs before the bean is injected anywhere. */
  init<R>(hook: ((instance: I) => R) & NotAsync<R, 'this function is async: use asyncInit'>): this
  /** Is awaited before the bean is injected anywhere. */
  asyncInit(hook: (instance: I) => unknown): this & Marked<'async'>
  /** Runs, and is awaited, when the owner closes; also when the bean's own init fails. */
  destroy(hook: (instance: I) => unknown): this
  /** Begins a singleton's work, once all eager singletons are built. It may be async. */
  onStart(hook: (instance: I) => unknown): this & Marked<'runs'>
  /**
   * A singleton's long-running work, which begins after its `onStart` hooks. At the bean's turn to stop,
   * the signal aborts, its `onStop` hooks run, and then the task is awaited.
   */
  background(task: (instance: I, signal: AbortSignal) => unknown): this & Marked<'runs'>
  /** Ends a singleton's work, while every bean and open scope still works. It may be async. */
  onStop(hook: (instance: I) => unknown): this & Marked<'runs'>
  /** Setter injection. Unlike `needs`, it may close a cycle of singletons. */
  inject<D extends Dependency>(
    dependency: D,
    setter: (instance: I, value: D['~type']) => void,
  ): BuilderOrDefinition<N, T, S, X | (FactsOf<D> & Mark<'setter'>), I, A, this['~marks']>
  /** Beans that are built before this one and destroyed after it, without being injected. */
  dependsOn<const D extends readonly Dependency[]>(
    ...dependencies: D
  ): BuilderOrDefinition<N, T, S, X | FactsOf<D[number]>, I, A, this['~marks']>
  /** Listens to an event. A lower `order` hears it sooner. */
  on<P>(event: EventKey<P>, listener: (instance: T, payload: P) => unknown, order?: number): this
  /** Wins among the beans that provide a contract. */
  primary(): this & Marked<'primary'>
  /** Its place in `all` and `allByName`, and among listeners: lowest first. */
  order(rank: number): this
  /** Counts only while the condition holds. Several must all hold. */
  when<C = never>(
    condition: Condition<C>,
  ): BuilderOrDefinition<N, T, S, X | C, I, A, this['~marks'] & ConditionMark<C>>
  /** A copy of the definition under another name. The copy has no aliases, and is not primary. */
  named<N2 extends string>(
    name: N2,
  ): BuilderOrDefinition<
    N2,
    T,
    S,
    Exclude<X, { readonly alias: true }>,
    I,
    A,
    Kept<this['~marks'], 'primary'>
  >
  /** Keeps `mapDefinitions` from changing the scope. */
  pinScope(): this
  /** Makes it a wiring problem for a singleton to hold this prototype. */
  refuseSingletons(): this & Marked<'refusesSingletons'>
  /** For the compiler only. */
  readonly '~marks': M
}

/** A definition that has no factory yet. */
export interface Builder<
  N extends string,
  T,
  S extends string,
  X,
  A extends unknown[],
  M = Unmarked,
> extends Steps<N, T, S, X, T, A, M> {
  /** Adds dependencies, which the factory gets in this order. */
  needs<const D extends readonly Dependency[]>(
    ...dependencies: D
  ): Builder<N, T, S, X | FactsOf<D[number]>, [...A, ...ValuesOf<D>], this['~marks']>
  /** Makes a prototype whose factory gets the arguments of `get` after its dependencies. */
  takes<B extends unknown[]>(): Omit<
    Builder<N, T, 'prototype', X | Takes<B>, [...A, ...B], this['~marks']>,
    'needs'
  >
  /** The bean is what the function returns. Generic code names the type: `factory<T>(create)`. */
  factory<R extends T | Promise<unknown>, F = unknown>(
    create: ((...values: A) => R) &
      F &
      NotAsync<ResultOf<F>, 'this function is async: use asyncFactory'>,
  ): Definition<N, Declared<T, R>, S, X, R, this['~marks']>
  /** The bean is what the function's promise gives. */
  asyncFactory<R extends T>(
    create: (...values: A) => PromiseLike<R>,
  ): Definition<N, Declared<T, R>, S, X, R, this['~marks'] & Mark<'async'>>
  /**
   * The bean is what `use` is called with, such as a transaction. The promise of `use` resolves when the
   * bean's scope closes as `succeeded`, and otherwise rejects. Without a key, name the type: `bracket<T>(…)`.
   */
  bracket<R extends T>(
    open: (...values: [...A, use: (value: R) => Promise<void>]) => PromiseLike<unknown>,
  ): Definition<N, Declared<T, R>, S, X, R, this['~marks'] & Mark<'async'>>
  /** The bean is a new instance of the class. */
  construct<R extends T>(
    type: new (...values: A) => R,
  ): Definition<N, Declared<T, R>, S, X, R, this['~marks']>
  /** The bean is this value. */
  value<R extends T>(value: R): Definition<N, Declared<T, R>, S, X, R, this['~marks']>
  /** The bean is given to `openScope`, with `supply`. */
  supplied<S2 extends string>(
    scope: S2,
  ): Definition<N, T, S2, X, T, this['~marks'] & Mark<'supplied'>>
  /** For the compiler only. */
  readonly '~wiring': never
}

/** A finished bean: a frozen record, and a key for itself. */
export interface Definition<
  out N extends string = string,
  T = unknown,
  out S extends string = string,
  X = unknown,
  I = T,
  M = Unmarked,
> extends Steps<N, T, S, X, I, never, M> {
  /** Further names for the bean. */
  alias<L extends string>(
    ...names: L[]
  ): Definition<N, T, S, X | (Provides<L, T> & { readonly alias: true }), I, this['~marks']>
  /** Contracts that the bean satisfies. */
  provides<const K extends readonly Key[]>(
    ...contracts: K & Satisfied<K[number], I>
  ): Definition<N, T, S, X | Contracts<K[number]>, I, this['~marks']>
  /** For the compiler only. */
  readonly '~wiring': Wiring<N, T, S, X> & M
}

/** The facts that a bean provides these keys. */
export type Contracts<K> = K extends Key<infer T, infer N> ? Provides<N, T> : never

/** `unknown` if an `I` satisfies every key; otherwise a message. */
export type Satisfied<K, I> = [Unsatisfied<K, I>] extends [never] ? unknown : Unsatisfied<K, I>

/** A message for each key that an `I` does not satisfy. */
export type Unsatisfied<K, I> =
  K extends Key<infer T, infer N>
    ? [I] extends [T]
      ? never
      : `this bean does not have the type of '${N}'`
    : never
