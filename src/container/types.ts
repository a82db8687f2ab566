// The public types of containers and scopes.
import type { CloseOptions, Handle } from '../definition/handle.js'
import type { Key } from '../definition/key.js'
import type { Class, RuntimeType } from '../definition/runtime-type.js'
import type { Supply } from '../definition/supply.js'
import type { ArgumentsOf, Wiring } from '../definition/wiring.js'
import type {
  BeanArguments,
  BeanType,
  Indexed,
  Known,
  NamesIn,
  Offered,
  TypeIn,
  Unfit,
  UnlessName,
} from '../registry/offers.js'
import type { Wired } from '../registry/registry.js'
import type { DeclaredScopes, Names, Table } from '../registry/table.js'
import type { Lacking } from '../strict/calls.js'
import type { Given, RulesOf } from '../strict/checked.js'
import type { ByStrictness, Told } from '../strict/gate.js'
import type { StrictMethods } from '../strict/methods.js'
import type { Visible } from '../strict/parent.js'
import type { NotOpen } from '../strict/rules.js'
import type { At } from '../strict/sets.js'

/** What containers and scopes have in common: beans come from it, and end with it. */
export interface BeanFactory<W = Wiring>
  extends Indexed<Offered<Table<W>>, Names<W>>, AsyncDisposable {
  /** For the compiler only. */
  readonly '~beans'?: Told<W>
  /** Aborted when it begins to destroy its beans. */
  readonly signal: AbortSignal
  /** For the compiler only. See `Unfit`. */
  get<Q>(query: Q & Unfit, ...args: UnlessName<Q>): TypeIn<Q>
  /** The bean with that name, checked against a class or a codec. */
  get<T>(name: string, type: RuntimeType<T>): T
  /** The bean with that name: `unknown`, unless the registry's type knows the name. */
  get<N extends string, B>(
    this: Indexed<B, never>,
    name: N | NamesIn<B>,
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
    name: N | NamesIn<B>,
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
    name: N | NamesIn<B>,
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
    name: N | NamesIn<B>,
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

/** The methods that go with the wirings. */
export interface MethodChoice<in out W> {
  readonly lenient: BeanFactory<W>
  readonly strict: StrictMethods<W, RulesOf<W>, Scope<W>>
}

/** A container or a scope, whose methods are strict if its registry is. */
export interface CheckedFactory<W> extends BeanFactory<W> {
  /** The bean for a key, a name or a class. After a name, a class or a codec checks the bean. */
  get: ByStrictness<W, MethodChoice<W>>['get']
  /** Like `get`, for a bean that may need awaiting. */
  getAsync: ByStrictness<W, MethodChoice<W>>['getAsync']
  /** A function that returns the bean. It is faster than `get` in a hot loop. */
  resolver: ByStrictness<W, MethodChoice<W>>['resolver']
  /** Gets a prototype that the handle owns. */
  acquire: ByStrictness<W, MethodChoice<W>>['acquire']
  /** Opens a scope within this one, with values for its supplied beans. */
  openScope: ByStrictness<W, MethodChoice<W>>['openScope']
}

/** An open scope, such as one request. */
export interface Scope<W = Wiring> extends CheckedFactory<W> {
  readonly name: string
  readonly container: Container<W>
}

/** A started registry. */
export interface Container<W = Wiring> extends CheckedFactory<W>, Lacking<NotOpen<string>> {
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

/** The container of the wirings `W` alone, and of all the union `R`. */
export interface ContainerChoice<in out W, in out P, in out R extends Given> {
  readonly alone: Container<Visible<W, P>>
  readonly all: Container<Visible<W | R['~wiring'], P>>
}

// Where `R` is a type parameter, the compiler goes by `W` alone, as it is lenient in `ByStrictness`.
/** The container that is started from the wirings `W`, or from any registry of the union `R`. */
export type StartedFrom<W, P, R extends Given> = (
  string extends R['~wiring']['name'] ? false : true
) extends infer IsKnown
  ? At<ContainerChoice<W, P, R>, IsKnown extends true ? 'all' : 'alone'>
  : never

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
