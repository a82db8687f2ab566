// The plan's data. It holds no instance and never changes, so a container keeps its state beside it.
import type { DefinitionRecord, Hook } from '../definition/record.js'
import type { WiringProblem } from '../errors/problem.js'
import type { Resolver } from '../registry/resolver.js'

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

export type Create = ((...values: unknown[]) => unknown) & (new (...values: unknown[]) => unknown)

/** A kind of scope, such as `request`. The container's own is `singleton`. */
export interface Lifetime {
  readonly name: string
  /** The names of all the lifetimes that outlive it. */
  readonly outlivedBy: ReadonlySet<string>
  /** How many places a scope has: two for each bean, for the instance and for its status. */
  readonly size: number
}

/**
 * The one thing that a container can build: a factory over other nodes. A bean is a node, and so
 * is each computed dependency, as a prototype that has a `kind`.
 *
 * Every way of building follows one order: get all `needs`; `create`; note the instance for its
 * owner; run the `steps`; and at close, the `destroySteps`.
 */
export interface Node {
  readonly name: string
  readonly definition: DefinitionRecord
  /** The kind of dependency that it computes. Such a node is left out of error paths. */
  readonly kind: string | undefined
  readonly isInner: boolean
  /** The `level` of its plan, and its place among that plan's `nodes`. */
  readonly level: number
  readonly index: number

  /** Undefined for a prototype. */
  readonly lifetime: Lifetime | undefined
  readonly isSingleton: boolean
  /** Where its scope keeps the instance. */
  readonly slot: number

  /** A `site` gets its holder's `Site`. A `sequence` finishes each need before it begins the next. */
  readonly form: DefinitionRecord['form'] | 'site' | 'sequence'
  readonly create: Create
  /** The prerequisites, then the factory's arguments (`from`, `to`), then the hooks' arguments. */
  readonly needs: readonly Node[]
  readonly from: number
  readonly to: number
  /** `EMPTY` itself only where there is no hook of any kind, or a setter cycle runs them in its place. */
  readonly steps: readonly Step[]
  readonly destroySteps: readonly Step[]
  /** Its factory gets all its needs, and nothing else. */
  readonly isPlain: boolean

  /** The needs as they were declared. They differ only in a setter cycle. */
  readonly links: readonly Node[]
  /** What it may get later, as a provider does. */
  readonly deferred: readonly Node[]
  /** In a setter cycle, the bean that it builds a part of. */
  readonly partOf: Node | undefined
  /** The node of `&name`. */
  readonly factory: Node | undefined
  /** By contract, the nodes that give a wrapper or a fake to those it was written for. */
  readonly views: ReadonlyMap<string | undefined, Node> | undefined

  // What follows is worked out from all that is below it, by analyse.ts.
  /** How many beans that are not singletons nest in it. */
  readonly depth: number
  /** Building it may make something that must be destroyed. */
  readonly needsOwner: boolean
  /** Building it may take an `await`. */
  readonly mayAwait: boolean
  /** It may depend on a bean that is created after it. */
  readonly dependsOnLater: boolean
  /** The scopes that it cannot be built without: its own, or those of the beans that a prototype holds. */
  readonly scopes: readonly string[]
  /** Not every bean may hold it: it has `scopes`, or is or holds a prototype that refuses singletons. */
  readonly mayBeCaptive: boolean
}

/** A registry's beans, linked and checked. It can be run only if there are no problems. */
export interface LinkedPlan {
  readonly parent: LinkedPlan | undefined
  /** How many parents it has. */
  readonly level: number
  readonly resolver: Resolver<Node>
  readonly lifetimes: ReadonlyMap<string, Lifetime>
  /** In the registry's order. */
  readonly beans: readonly Node[]
  /** The beans and all the other nodes, each after its needs. */
  readonly nodes: readonly Node[]
  /** For each of the container's own events that a bean listens to, the node that publishes it. */
  readonly announcers: ReadonlyMap<string, Node>
  /** For the name of each inner bean, that of the bean which holds it. */
  readonly holders: ReadonlyMap<string, string>
  /** The definitions that have no factory, and those whose condition is false. Errors mention them. */
  readonly templates: readonly DefinitionRecord[]
  readonly leftOut: readonly DefinitionRecord[]
  readonly problems: readonly WiringProblem[]
}

/** Whether the node's own factory or hooks are awaited. */
export const isAsync = (node: Node): boolean =>
  node.form === 'asyncFactory' || (node.steps !== EMPTY && node.steps.some((step) => step.isAsync))

/** Whether a start builds it for its own sake. */
export const isEager = ({ isSingleton, definition }: Node): boolean =>
  isSingleton && (!definition.isLazy || !!definition.runHooks)

/** Whether a scoped need goes in the very scope of its holder, and only calls make it. */
export const canBuildWithin = (holder: Node, need: Node): boolean =>
  !need.isSingleton &&
  need.lifetime?.name === holder.lifetime?.name &&
  need.form !== 'supplied' &&
  !isAsync(need)

/** All that the node holds or may get later. */
export const allEdges = (node: Node): Node[] => [...node.links, ...node.deferred]

/** The bean that the node builds, or builds a part of. */
export const beanOf = (node: Node): Node => node.partOf ?? node

/** What the users of a contract get for a bean. Without one, those of the bean's own name. */
export const viewOf = (bean: Node, contract?: string): Node => bean.views?.get(contract) ?? bean

/** The bean path that a path of nodes stands for. */
export const namesOf = (path: readonly Node[]): string[] =>
  path.filter((node) => !node.kind).map((node) => node.name)

/** For an inner bean's name, that of the registered bean which it is in. Any other name is its own. */
export function registeredNameOf(plan: LinkedPlan, name: string): string {
  const holder = plan.resolver.beans.has(name) ? undefined : plan.holders.get(name)
  return holder === undefined ? name : registeredNameOf(plan, holder)
}
