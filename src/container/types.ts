// The public types of containers and scopes.
import type { Key } from '../definition/key.js'
import type { ScopeOutcome } from '../definition/record.js'
import type { Class, RuntimeType } from '../definition/runtime-type.js'
import type { ArgumentsIn, ArgumentsOf, Literal, Wiring } from '../definition/wiring.js'
import type { Wired } from '../registry/registry.js'
import type { DeclaredScopes, Names, Table } from '../registry/table.js'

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

/** The type of the bean with that name, or `unknown`. */
export type BeanType<B, N> = N extends keyof B ? B[N]['type' & keyof B[N]] : unknown

/** The call-time arguments of the bean with that name. */
export type BeanArguments<B, N> = N extends keyof B
  ? Extract<B[N]['args' & keyof B[N]], readonly unknown[]>
  : unknown[]

/** A value for a supplied bean. */
export interface Supply {
  readonly key: Key
  readonly value: unknown
}

/** How to close. */
export interface CloseOptions {
  /** Milliseconds to wait in all. After that the remaining hooks run without being awaited. */
  readonly timeout?: number | undefined
  /** What `scopeOutcome` tells the scope's beans. The default is `interrupted`. */
  readonly outcome?: ScopeOutcome | undefined
}

/** A bean, with the means to destroy it and the prototypes that were made for it. */
export interface Handle<T> extends AsyncDisposable {
  readonly value: T
  /** Never destroys a shared bean. */
  close(options?: CloseOptions): Promise<void>
}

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

/** What containers and scopes have in common: beans come from it, and end with it. */
export interface BeanFactory<W = Wiring>
  extends Indexed<Offered<Table<W>>, Names<W>>, AsyncDisposable {
  /** Aborted when it begins to destroy its beans. */
  readonly signal: AbortSignal
  /** For the compiler only. See `Unfit`. */
  get<Q>(query: Q & Unfit, ...args: UnlessName<Q>): TypeIn<Q>
  /** The bean with that name, checked against a class or a codec. */
  get<T>(name: string, type: RuntimeType<T>): T
  /** The bean with that name: `unknown`, unless the registry's type knows the name. */
  get<N extends string, B>(
    this: Indexed<B, never>,
    name: N,
    ...args: BeanArguments<B, N>
  ): BeanType<B, N>
  /** The one bean that was declared with that class, or a subclass. */
  get<T>(type: Class<T>): T
  /** The bean for a key. */
  get<K extends Key, B, All>(
    this: Indexed<B, All>,
    key: Known<B, All, K>,
    ...args: ArgumentsOf<K>
  ): K['~type']
  /** For the compiler only. See `Unfit`. */
  getAsync<Q>(query: Q & Unfit, ...args: UnlessName<Q>): Promise<TypeIn<Q>>
  /** For the compiler only. See `Unfit`. */
  getAsync<Q>(query: Q & Unfit, ...args: UnlessName<Q>): Promise<TypeIn<Q>>
  /** Like `get`, for a bean that may need awaiting. */
  getAsync<N extends string, B>(
    this: Indexed<B, never>,
    name: N,
    ...args: BeanArguments<B, N>
  ): Promise<BeanType<B, N>>
  getAsync<K extends Key, B, All>(
    this: Indexed<B, All>,
    key: Known<B, All, K>,
    ...args: ArgumentsOf<K>
  ): Promise<K['~type']>
  /** For the compiler only. See `Unfit`. */
  resolver<Q>(query: Q & Unfit, ...args: UnlessName<Q>): (...args: unknown[]) => TypeIn<Q>
  /** For the compiler only. See `Unfit`. */
  resolver<Q>(query: Q & Unfit, ...args: UnlessName<Q>): (...args: unknown[]) => TypeIn<Q>
  /** A function that returns the bean. It is faster than `get` in a hot loop. */
  resolver<N extends string, B>(
    this: Indexed<B, never>,
    name: N,
  ): (...args: BeanArguments<B, N>) => BeanType<B, N>
  resolver<K extends Key, B, All>(
    this: Indexed<B, All>,
    key: Known<B, All, K>,
  ): (...args: ArgumentsOf<K>) => K['~type']
  /** For the compiler only. See `Unfit`. */
  acquire<Q>(query: Q & Unfit, ...args: UnlessName<Q>): Promise<Handle<TypeIn<Q>>>
  /** For the compiler only. See `Unfit`. */
  acquire<Q>(query: Q & Unfit, ...args: UnlessName<Q>): Promise<Handle<TypeIn<Q>>>
  /** Gets a prototype that the handle owns. */
  acquire<N extends string, B>(
    this: Indexed<B, never>,
    name: N,
    ...args: BeanArguments<B, N>
  ): Promise<Handle<BeanType<B, N>>>
  acquire<K extends Key, B, All>(
    this: Indexed<B, All>,
    key: Known<B, All, K>,
    ...args: ArgumentsOf<K>
  ): Promise<Handle<K['~type']>>
  /** Opens a scope within this one, with values for its supplied beans. */
  openScope(
    name: 'request' | 'session' | DeclaredScopes<W>,
    ...supplies: readonly Supply[]
  ): Scope<W>
  /** Destroys what it owns, dependents first. Every hook runs; their failures come together. */
  close(options?: CloseOptions): Promise<void>
}

/** An open scope, such as one request. */
export interface Scope<W = Wiring> extends BeanFactory<W> {
  readonly name: string
  readonly container: Container<W>
}

/** A started registry. */
export interface Container<W = Wiring> extends BeanFactory<W> {
  readonly parent: Container | undefined
  /** Whether a bean answers to the name. Like the other questions, it builds nothing. */
  has(nameOrKey: string | Key): boolean
  isSingleton(nameOrKey: string | Key): boolean
  isPrototype(nameOrKey: string | Key): boolean
  /** The bean's other names. */
  aliasesOf(nameOrKey: string | Key): string[]
  /**
   * Tells providers and scoped proxies how to find the current scope; `runInScope` calls it.
   * `enter` makes a scope current, which the container does while it makes or destroys that scope's
   * beans. While it makes a singleton, it calls `enter` with the container, and no scope should then be current.
   */
  findScopesWith(find: () => Scope | undefined, enter?: <T>(scope: Scope, fn: () => T) => T): void
  /** Lets a plan or a container be a parent. Its contents are not public. */
  readonly '~survey': unknown
}

/** The container that a registry starts: `ContainerOf<typeof app>`. Any that has those beans fits. */
export type ContainerOf<R extends Wired> = Container<R['~wiring']>

/** How to start. `P` is what the compiler knows of the parent. */
export interface StartSyncOptions<P = never> {
  /** Look-ups fall back to it, and it closes this container before itself. */
  readonly parent?: Container<P> | undefined
  /** Whether hot beans get generated code. By default they do on Node, Bun and Deno. */
  readonly compile?: boolean | undefined
  /** How many builds make a bean hot. The default is 200. */
  readonly compileAfter?: number | undefined
}

/** How to start, with the ways to give up waiting. */
export interface StartOptions<P = never> extends StartSyncOptions<P> {
  /** Aborts the start. Factories see it through the `abortSignal` dependency. */
  readonly signal?: AbortSignal | undefined
  /** Milliseconds after which the start fails. */
  readonly timeout?: number | undefined
}
