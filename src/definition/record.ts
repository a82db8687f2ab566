// The model: a definition as data, with its hooks, conditions and dependencies. These types refer to
// one another, so they share a file.
import type { ListenerCall } from '../common/async-context.js'
import type { Problem, WiringProblem } from '../errors/problem.js'
import type { Waiting } from '../errors/timeout.js'
import type { Key } from './key.js'

/** The order in which hooks run, after construction. The last two run when the owner closes. */
export const PHASES = [
  'inject',
  'beforeInit',
  'init',
  'afterInit',
  'beforeDestroy',
  'destroy',
] as const

/** A step in a bean's life. */
export interface Hook {
  readonly phase: (typeof PHASES)[number]
  /** Gets the instance, then the dependencies. Around `init`, it may return a replacement. */
  readonly run: (instance: never, ...dependencies: never[]) => unknown
  readonly dependencies: readonly Dependency[]
  /** Whether the result is awaited. A destroy hook's always is. */
  readonly isAsync?: boolean
  /** Within a phase, lower runs first. The default is 0. */
  readonly order?: number
  /** Runs before the bean's destroy hooks, and gets the same dependencies as `run` did. */
  readonly undo?: ((instance: never, ...dependencies: never[]) => unknown) | undefined
  /** Whether it gets the very values that the factory got, in place of dependencies of its own. */
  readonly getsNeeds?: boolean | undefined
  /** Set where the hook is meant to return a replacement, as `decorate`'s is. */
  readonly replaces?: Replacing
}

/** A hook of the running phase, which lies between a container's start and its close. */
export interface RunHook {
  readonly phase: 'onStart' | 'onStop'
  readonly run: (instance: never) => unknown
  /** From `background`: it also gets a signal, and the start does not wait for it. */
  readonly isBackground?: boolean | undefined
}

/**
 * How a scope ended. It is `interrupted` if it was closed without an outcome, as after a hang-up or
 * by its container, and `open` until it begins to close.
 */
export type ScopeOutcome =
  | { readonly status: 'succeeded' | 'interrupted' | 'open' }
  | { readonly status: 'failed'; readonly error: unknown }

/** For whom a hook's replacement is meant. */
export interface Replacing {
  /** The contract that it was written for; undefined for the bean's own name. */
  readonly contract: string | undefined
  /** What those who ask by that name get in place of the bean, if the two can differ. */
  readonly view?: ((bean: unknown) => unknown) | undefined
}

/** Something that beans publish and listen to, with a payload of `T`. Identity is the name. */
export interface EventKey<T = unknown> {
  readonly kind: 'event'
  readonly name: string
  /** Called by the plan: links a publisher of the event with that name. */
  readonly publisher: (linker: Linker, name: string) => Link
  /** For the compiler only. */
  readonly '~payload': T
}

/** The names of the events that a container publishes begin so. */
export const OWN_EVENTS = 'haricot:'

/** A bean's reaction to an event. */
export interface Listener {
  readonly event: EventKey
  readonly run: (instance: never, payload: never) => unknown
  readonly order: number | undefined
}

/** The readable fields of a definition. */
export interface DefinitionRecord<T = unknown, N extends string = string> extends Key<T, N> {
  readonly kind: 'bean'
  readonly scope: string
  readonly dependencies: readonly Dependency[]
  /** How `create` is called. A template has no form yet, and is never built. */
  readonly form: 'factory' | 'asyncFactory' | 'class' | 'value' | 'supplied' | undefined
  readonly create:
    ((...values: never[]) => unknown) | (new (...values: never[]) => unknown) | undefined
  readonly takesArguments: boolean
  readonly hooks: readonly Hook[]
  /** From `onStart`, `background` and `onStop`; undefined if there are none. */
  readonly runHooks?: readonly RunHook[] | undefined
  readonly listeners: readonly Listener[]
  /** From `dependsOn`. */
  readonly prerequisites: readonly Dependency[]
  readonly aliases: readonly string[]
  /** From `provides`. */
  readonly contracts: readonly string[]
  readonly conditions: readonly Condition[]
  /** From `order`. Beans without one come last. */
  readonly rank: number | undefined
  /** Undefined unless `lazy` was called, so that `lazyByDefault` can tell. */
  readonly isLazy: boolean | undefined
  readonly isPrimary: boolean
  /** Whether `scoped` was called, so that `override` can tell. */
  readonly isScopeChosen: boolean
  readonly isScopePinned: boolean
  readonly refusesSingletons: boolean
  /** Whether the container keeps a prototype that it handed out, to destroy it at close. */
  readonly isTracked: boolean
  /** The bean that `&name` refers to. */
  readonly factoryDefinition: DefinitionRecord | undefined
  /** For a product whose factory decides at run time whether to share it: asks that factory. */
  readonly isSharedBy: ((factory: never) => boolean) | undefined
  /** The definition whose place it has taken, through `override`. */
  readonly overrides: DefinitionRecord | undefined
  /** For a fake: the name that it was written for. Its copies for several providers share this record. */
  readonly fakes?: { readonly name: string } | undefined
  /** Whether it comes from `fake` or `fillNeeds`. */
  readonly isFake?: boolean | undefined
  /** Whether it was begun from a key, so that its name is a contract with a type of its own. */
  readonly hasKey?: boolean | undefined
  /** The module that it is in, such as `mail` or `shop/mail`. */
  readonly module?: string | undefined
  /** Where it was written, for error messages. */
  readonly origin: string | undefined
  /** A copy with other fields. The compiler does not follow such a change; `plan` checks it. */
  with(changes: Partial<Omit<DefinitionRecord, 'kind' | 'id' | 'with' | '~type'>>): this
}

/** What is known when conditions are tried. Each post-processor knows a part. */
export interface Circumstances {
  readonly profiles?: readonly string[]
  readonly setting?: (name: string) => string | undefined
  readonly isProvided?: (name: string) => boolean
}

/** Decides whether a definition counts. `X` is what the compiler knows of it. */
export interface Condition<X = unknown> {
  /** `undefined` means that the circumstances do not tell. */
  readonly test: (known: Circumstances, definition: DefinitionRecord) => boolean | undefined
  /** For the compiler only. */
  readonly '~facts'?: X
}

/** What a factory can ask for: a key, or something made from keys. */
export type Dependency = Key | Injection

/** A dependency other than a plain key. It gives a `T`; `X` tells the compiler what it needs. */
export interface Injection<T = unknown, X = unknown> {
  /** Such as `optional` or `provider`. */
  readonly kind: string
  /** The name that it refers to, if any. */
  readonly target?: string | undefined
  /** The key or the event that it was made from. */
  readonly key?: Key | undefined
  readonly event?: EventKey
  /** The setting that it has yet to read, and a copy of it that reads another. */
  readonly setting?: { readonly name: string; readonly renamed: (name: string) => Injection }
  /** The dependencies inside it, which post-processors may replace. */
  readonly parts?: readonly Dependency[]
  /** The inner bean inside it, which post-processors may replace. */
  readonly definition?: DefinitionRecord
  /** Called by the plan. Each kind brings its own, so that unused kinds stay out of a bundle. */
  readonly link: (linker: Linker, self: Injection) => Link
  /** For the compiler only. */
  readonly '~type': T
  /** For the compiler only. */
  readonly '~facts': X
}

/** A bean or a computed value in the plan. */
export interface Link {
  readonly name: string
  readonly definition: DefinitionRecord
  /** Whether it is an inner bean, which has its holder's scope whatever its definition says. */
  readonly isInner?: boolean
}

/** The terms in which the plan lets a dependency say what it is. */
export interface Linker {
  /** The bean that has the dependency. */
  readonly holder: Link
  /** The beans that listen to any event: this container's, then each parent's. */
  listeners(): readonly (readonly Link[])[]
  /** Likewise, those that listen to one event. */
  listenersOf(event: string): readonly (readonly Link[])[]
  /** This container's beans that have an `onStart` or an `onStop` hook. */
  running(): readonly Link[]
  /** For an inner bean, the bean that it is in. */
  readonly consumer: Link | undefined
  /** What the holder calls a bean. In a module, that is without the module's name. */
  nameOf(link: Link): string
  has(name: string): boolean
  /** Any dependency. A key whose bean is missing becomes a problem. */
  link(dependency: Dependency): Link
  /** The parent container's bean. */
  inherited(key: Key): Link
  /** Every bean that provides the name, in order. */
  all(name: string): readonly Link[]
  /** A prototype that only the holder has. */
  inner(definition: DefinitionRecord): Link
  /** A bean outside the registry, to `defer` to. Its wiring problems are thrown only if it is built. */
  spare(definition: DefinitionRecord): Link
  /** What `link` gave when this plan first met the name. It must not depend on the holder. */
  once(name: string, link: () => Link): Link
  /** A value computed from others. */
  combine(kind: string, parts: readonly Link[], compute: (...values: never[]) => unknown): Link
  /** A value made where the holder lives, which may get `targets` later. */
  defer(kind: string, targets: readonly Link[], make: (site: Site) => unknown): Link
  /** The same value, made once in each scope of that kind. */
  shareIn(scope: string, link: Link): Link
  /** The same value, made once for each instance of the holder. Like each optional call, an older plan lacks it. */
  shareWithHolder?(link: Link): Link
  /** The value of that kind which the bean has shared in this way. Only `afterwards` is it known. */
  partOf?(bean: Link, kind: string): Link | undefined
  /** The scopes that outlive this one. Undefined if it is unknown. */
  outlivedBy(scope: string): ReadonlySet<string> | undefined
  /** Calls the function, for the same holder, when all beans have been linked. */
  afterwards(check: () => void): void
  /** The scoped beans that it is or holds. Only `afterwards` are they all known. */
  scopedBelow(link: Link): readonly Link[]
  /** Records a problem, and stands in for the value. */
  report(problem: WiringProblem): Link
}

/** The container or scope in which a bean lives, as its dependencies see it. */
export interface Site {
  readonly container: unknown
  /** Aborted when the site closes. */
  signal(): AbortSignal
  get(target: Link, args?: readonly unknown[]): unknown
  getAsync(target: Link, args?: readonly unknown[]): Promise<{ readonly value: unknown }>
  /** Whether getting the target takes an `await`. */
  awaits(target: Link): boolean
  /** Queues a task until the start, or a lazy bean's creation, has ended. False outside of those. */
  postpone(task: (site: Site) => unknown): boolean
  /** The site's own container or scope, or the current scope within it that the targets live in. */
  scopeFor(targets: readonly Link[]): unknown
  /** A site that asks in that scope. */
  in(scope: unknown): Site
  /** Whether the target lives in a scope that is open now, or holds a bean that does. */
  isInOpenScope(target: Link): boolean
  /** How the site's scope ended. */
  outcome(): ScopeOutcome
  /** Whether a bracket that ends now should commit. Like each optional call, an older container lacks it. */
  shouldCommit?(): boolean
  /** Makes the outcome `failed` for the hooks and brackets that end later. */
  noteBracketFailure?(error: unknown): void
  /** For each instance of a shared bean within the site that is new to the `seeker`, a function that uses it in its own scope. */
  existing(target: Link, seeker: object): readonly (<T>(use: (instance: unknown) => T) => T)[]
  /** Keeps the scopes that the targets live in from closing, until the result is called. */
  keepOpen(targets: readonly Link[], waitsIn?: () => readonly Waiting[]): () => void
  /** A site to get the target from for a while, even if this one has closed. */
  borrow(target: Link): Loan
  /** Lists an event that is waiting for a listener, for a shutdown to find, until the result is called. */
  noteDelivery?(delivery: PendingDelivery): () => void
}

/** An event that is waiting for one of its listeners. */
export interface PendingDelivery {
  /** The bean that is handling it, and then those that have yet to. */
  listeners(): readonly Link[]
  /** The call of the listener that is running. */
  call(): ListenerCall | undefined
  waitsIn(): readonly Waiting[]
}

/** An event on its way. It tells which listener is being awaited. */
export type Delivery = Promise<void> & { readonly waitsIn: () => readonly Waiting[] }

/** A site that owns the prototype which is got from it. */
export interface Loan {
  readonly site: Site
  /** Destroys the prototype, and adds what fails in that to the list. A promise if it must be awaited. */
  close(failures: Problem[]): Promise<unknown> | undefined
}

export const NONE: readonly never[] = Object.freeze([])

/** Sorts by an optional number, lowest first. Equal ones keep their order. */
export const sortedBy = <T>(list: readonly T[], rank: (each: T) => number | undefined): T[] =>
  [...list].sort((a, b) => (rank(a) ?? Infinity) - (rank(b) ?? Infinity) || 0)

/** Hooks in the order in which they run. */
export const inOrder = (hooks: readonly Hook[]): Hook[] =>
  sortedBy(
    sortedBy(hooks, (hook) => hook.order ?? 0),
    (hook) => PHASES.indexOf(hook.phase),
  )
