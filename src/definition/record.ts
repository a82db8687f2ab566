import type { Condition } from './condition.js'
import type { Dependency, Link, Linker } from './dependency.js'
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
  /** Where it was written, for error messages. */
  readonly origin: string | undefined
  /** A copy with other fields. The compiler does not follow such a change; `plan` checks it. */
  with(changes: Partial<Omit<DefinitionRecord, 'kind' | 'id' | 'with' | '~type'>>): this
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
