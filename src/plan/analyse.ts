// The third pass: orders the nodes, finds cycles and captives, and notes what lies below each node.
import { components } from './graph.js'
import { findCaptives } from './lifetimes.js'
import { beanOf, EMPTY, isAsync, type Node } from './node.js'
import { rewriteCycle } from './setter-cycle.js'
import { UNPLACED, type UnfinishedNode, type UnfinishedPlan } from './unfinished.js'

/** The container recurses through beans that are not singletons, so their nesting has a limit. */
export const MAX_DEPTH = 500

const union = (a: readonly string[], b: readonly string[]): readonly string[] =>
  a.length === 0 ? b : [...new Set([...a, ...b])]

/** Works out what a node takes over from its needs. Whether it holds one that may be captive. */
function inheritFromNeeds(node: UnfinishedNode): boolean {
  const { needs } = node
  let holdsRestricted = false
  for (let at = 0; at < needs.length; at++) {
    const need = needs[at] as Node
    if (need.mayAwait) node.mayAwait = true
    if (need.dependsOnLater) node.dependsOnLater = true
    if (need.isSingleton) continue
    if (need.depth > node.depth) node.depth = need.depth
    if (need.needsOwner && !need.lifetime) node.needsOwner = true
    if (need.mayBeCaptive) holdsRestricted = true
    if (need.scopes.length > 0 && !node.lifetime) node.scopes = union(node.scopes, need.scopes)
  }
  return holdsRestricted
}

export function analyse(plan: UnfinishedPlan): void {
  const { nodes, problems } = plan
  const holders = new Set<Node>()

  /** Gives the node its place in the order. Its needs have theirs, unless they form a cycle. */
  const place = (node: UnfinishedNode): void => {
    // In a setter cycle, only the bean itself still knows its lifetime.
    const bean = beanOf(node)
    node.index = nodes.length
    nodes.push(node)
    if (node.destroySteps.length > 0) node.needsOwner = true
    if (node.deferred.length > 0) node.dependsOnLater = true
    node.mayAwait = isAsync(node)
    const holdsRestricted = inheritFromNeeds(node)
    if (holdsRestricted && bean.lifetime && !node.kind) holders.add(bean)
    if (node.isSingleton) return

    const isScoped = !!bean.lifetime && !bean.isSingleton
    if (node.lifetime) node.scopes = [node.lifetime.name]
    node.mayBeCaptive = holdsRestricted || isScoped || node.definition.refusesSingletons
    if (node.kind) return
    node.depth++
    if (node.depth === MAX_DEPTH + 1)
      problems.push({ _tag: 'TooDeep', path: [node.name], limit: MAX_DEPTH })
  }

  // A bean is usually listed after its needs, and then takes no search.
  const waiting: Node[] = []
  const placeIfReady = (node: Node): void => {
    const { needs } = node
    let ready = 0
    while (ready < needs.length && (needs[ready] as Node).index !== UNPLACED) ready++
    if (ready === needs.length) place(node)
    else waiting.push(node)
  }
  plan.beans.forEach(placeIfReady)
  plan.parts.splice(0).forEach(placeIfReady)
  if (waiting.length > 0) placeBySearch(plan, waiting, place)
  for (const holder of holders) findCaptives(holder, problems)
}

function placeBySearch(plan: UnfinishedPlan, waiting: Node[], place: (node: Node) => void): void {
  const isWaiting = (node: Node): boolean => node.index === UNPLACED
  const needsOf = (node: Node): readonly Node[] => (isWaiting(node) ? node.needs : EMPTY)
  let groups = components(waiting, needsOf)
  const cycles = groups.filter(([node, second]) => second ?? needsOf(node).includes(node))
  if (cycles.length > 0) {
    for (const cycle of cycles) rewriteCycle(plan, cycle)
    groups = components([...waiting, ...plan.parts.splice(0)], needsOf)
  }
  for (const group of groups) for (const node of group) if (isWaiting(node)) place(node)
}
