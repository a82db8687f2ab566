// A plan while it is being made, and how nodes are added to it. Nothing outside this folder sees one.
import { bean } from '../definition/bean.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { WiringProblem } from '../errors/problem.js'
import { EMPTY, type Create, type Lifetime, type LinkedPlan, type Node } from './node.js'

export type UnfinishedNode = { -readonly [Field in keyof Node]: Node[Field] }

export interface UnfinishedPlan extends LinkedPlan {
  readonly beans: Node[]
  readonly nodes: Node[]
  /** The nodes that are not in `beans`. */
  readonly parts: Node[]
  readonly announcers: Map<string, Node>
  readonly holders: Map<string, string>
  readonly templates: DefinitionRecord[]
  readonly leftOut: DefinitionRecord[]
  readonly problems: WiringProblem[]
  /** The names that have been reported as defined twice. */
  readonly duplicates: Set<string>
}

/** The `index` of a node that analyse.ts has not come to. */
export const UNPLACED = -1

/** A prototype without needs. */
export const newNode = (
  name: string,
  definition: DefinitionRecord,
  level: number,
): UnfinishedNode => ({
  name,
  definition,
  kind: undefined,
  isInner: false,
  level,
  index: UNPLACED,
  lifetime: undefined,
  isSingleton: false,
  slot: 0,
  form: definition.form,
  create: definition.create as Create,
  needs: EMPTY,
  from: 0,
  to: 0,
  steps: EMPTY,
  destroySteps: EMPTY,
  isPlain: true,
  links: EMPTY,
  deferred: EMPTY,
  partOf: undefined,
  factory: undefined,
  views: undefined,
  depth: 0,
  needsOwner: false,
  mayAwait: false,
  dependsOnLater: false,
  scopes: EMPTY,
  mayBeCaptive: false,
})

/** Makes the node shared within each scope of the lifetime. */
export function share(node: UnfinishedNode, lifetime: Lifetime): void {
  const unfinished: { size: number } = lifetime
  node.lifetime = lifetime
  node.isSingleton = lifetime.name === 'singleton'
  node.slot = lifetime.size
  unfinished.size += 2
}

/** Adds a node that no name leads to. */
export function addPart(
  plan: UnfinishedPlan,
  name: string,
  definition: DefinitionRecord,
): UnfinishedNode {
  const node = newNode(name, definition, plan.level)
  plan.parts.push(node)
  return node
}

const COMPUTED = /* @__PURE__ */ bean().value(undefined)

/** Adds a node that computes a value from others. */
export function addComputed(
  plan: UnfinishedPlan,
  kind: string,
  needs: readonly Node[],
  compute: (...values: never[]) => unknown,
): UnfinishedNode {
  const node = addPart(plan, kind, COMPUTED)
  node.kind = kind
  node.needs = [...needs]
  node.links = node.needs
  node.to = needs.length
  node.create = compute as Create
  return node
}
