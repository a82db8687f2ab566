import type { DefinitionRecord, Hook } from '../definition/record.js'

/** Never written to. It is neither frozen nor a literal, so that the hot path sees one kind of array. */
export const EMPTY = /* @__PURE__ */ [undefined].slice(1) as never[]

/** A hook, with the range of its node's needs that it gets. */
export interface Step {
  readonly phase: Hook['phase']
  readonly run: (instance: unknown, ...values: unknown[]) => unknown
  readonly isAsync: boolean
  readonly from: number
  readonly to: number
}

export const call = (
  { run, from, to }: Step,
  instance: unknown,
  values: readonly unknown[],
): unknown => (from === to ? run(instance) : run(instance, ...values.slice(from, to)))

export type Create = ((...values: unknown[]) => unknown) & (new (...values: unknown[]) => unknown)

/** A lifetime that instances are shared within. The container's own is `singleton`. */
export interface Lifetime {
  readonly name: string
  /** The names of the lifetimes that directly outlive it. */
  readonly inside: readonly string[]
  /** All that outlive it, directly or not. */
  outlivedBy?: ReadonlyMap<string, unknown>
  /** How many slots a scope of this lifetime has. */
  size: number
  /** That many empty slots, for a new scope to copy. */
  blank?: undefined[]
}

/**
 * The one thing that a container can build: a factory over other nodes. A bean is a node, and so
 * is each computed dependency, as a prototype that has a `kind`.
 *
 * The lifecycle, which every path follows: get all `needs`; `create`; hand the instance to its
 * owner; run the `steps`; and at close, the `destroySteps`.
 */
export class Node {
  readonly name: string
  readonly definition: DefinitionRecord
  /** The kind of dependency that it computes. Such a node is left out of error paths. */
  kind: string | undefined = undefined
  /** Undefined for a prototype. */
  lifetime: Lifetime | undefined = undefined
  isSingleton = false
  isInner = false
  /** Where its scope keeps the instance; the next slot keeps the state. */
  slot = 0

  /** The prerequisites, then the factory's arguments (`from`, `to`), then the hooks' arguments. */
  needs: Node[] = EMPTY
  from = 0
  to = 0
  /** The needs as they were declared. They differ only in a setter cycle. */
  links: Node[] = EMPTY
  /** What it may get later, as a provider does. */
  deferred: readonly Node[] = EMPTY
  /** The bean that it is, or builds a part of. */
  source: Node = this
  /** The node of `&name`. */
  factory: Node | undefined = undefined

  form: DefinitionRecord['form'] | 'site' | 'sequence'
  create: Create
  /** `EMPTY` itself only where there is no hook of any kind. */
  steps: Step[] = EMPTY
  destroySteps: Step[] = EMPTY
  /** Its factory gets all its needs, and nothing else. */
  isPlain = true

  /** How many non-singletons nest in it; -1 until the plan has measured it. */
  depth = -1
  /** Building it may make something that must be destroyed. */
  owns = false
  /** It is scoped, or a prototype that holds such a bean, or one that refuses singletons. */
  isBound = false
  /** Building it may take an `await`. Cleared once that is over for good. */
  mayAwait = false
  mark = 0

  // Each start makes its own plan, so its container keeps what it needs most right here.
  readonly home: Home
  /** A singleton's instance, once it is ready. */
  value: unknown = undefined
  /** How a caller gets this prototype: one of the states in owner.ts. */
  access = 0
  /** How many asynchronous builds of it are under way. */
  jobs = 0
  builds = 0
  /** How it is built, once that is settled: generated code, or the walker. */
  builder: ((node: Node, scope: never, made: never, args: never) => unknown) | undefined = undefined

  constructor(name: string, definition: DefinitionRecord, home: Home) {
    this.name = name
    this.definition = definition
    this.form = definition.form
    this.create = definition.create as Create
    this.home = home
  }
}

/** What the nodes of one plan have in common: the container that runs them, once there is one. */
export interface Home {
  container: unknown
}

/** Whether the node's own factory or hooks are awaited. */
export const isAsync = (node: Node): boolean =>
  node.form === 'asyncFactory' || (node.steps !== EMPTY && node.steps.some((step) => step.isAsync))

/** The bean path that a path of nodes stands for. */
export const namesOf = (path: readonly Node[]): string[] =>
  path.filter((node) => !node.kind).map((node) => node.name)
