// The order of destruction: dependents first by the plan's graph, and otherwise the youngest first.
import { components, reach } from '../../plan/graph.js'
import { allEdges, beanOf, EMPTY, type Node } from '../../plan/node.js'
import { keepInOrder, ownedBy } from '../state/owned.js'
import { isContainer, type Keeper, type Owned, type Owner, type Root } from '../state/owner.js'

type Edges = (node: Node) => readonly Node[]

const edgesWithoutEvents: Edges = (node) => (node.kind === 'event' ? EMPTY : allEdges(node))

const mayBelongToScope = (node: Node): boolean => !node.isSingleton && node.destroySteps.length > 0

/**
 * Leads straight to the nearest beans that a scope may have to destroy. The way to them may go through
 * most of the application, so the container remembers them for all its scopes.
 */
function shortcuts({ destroyEdges }: Root, edges: Edges): Edges {
  const known = destroyEdges.get(edges) ?? new Map<Node, readonly Node[]>()
  destroyEdges.set(edges, known)
  return (node) => {
    if (!known.has(node)) {
      const below = reach(edges(node), (each) => (mayBelongToScope(each) ? EMPTY : edges(each)))
      known.set(node, [...below.keys()].filter(mayBelongToScope))
    }
    return known.get(node) as Node[]
  }
}

function edgesFor(owner: Owner, edges: Edges): Edges {
  if (!isContainer(owner)) return shortcuts(owner.container, edges)
  // A parent's singleton leads to nothing that a child container owns.
  return (node) => (node.isSingleton && node.level !== owner.plan.level ? EMPTY : edges(node))
}

/** What a container's own singletons depend on. */
export const edgesBelow = (container: Root): Edges => edgesFor(container, allEdges)

const dependsOnLater = (owned: Owned): boolean => owned.node.dependsOnLater

/**
 * Moves what each instance depends on up, to just before it: if `cart` has a provider of `conn`, then
 * `cart, log, conn` becomes `conn, cart, log`. `sortCycle` orders the instances of one cycle.
 */
function sortedByGraph(
  owned: readonly Owned[],
  edges: Edges,
  sortCycle?: (instances: Owned[], cycle: Set<Node>) => Iterable<Owned>,
): Set<Owned> {
  const later = owned.filter(dependsOnLater).map(({ node }) => beanOf(node))
  const groups = components(later, edges)
  const ranks = new Map<Node, number>()
  groups.forEach((group, rank) => group.forEach((node) => ranks.set(node, rank)))
  const atRank = groups.map((): Owned[] => [])
  for (const each of owned) atRank[ranks.get(beanOf(each.node)) ?? -1]?.push(each)

  const sorted = new Set<Owned>()
  let rank = 0
  for (const each of owned) {
    const ownRank = dependsOnLater(each) ? (ranks.get(beanOf(each.node)) as number) : -1
    for (; rank <= ownRank; rank++) {
      const instances = atRank[rank] as Owned[]
      const isCycle = sortCycle && instances.length > 1
      for (const instance of isCycle ? sortCycle(instances, new Set(groups[rank])) : instances)
        sorted.add(instance)
    }
    sorted.add(each)
  }
  return sorted
}

/**
 * The instances, each after all that it depends on. The order of creation does that for what a bean
 * holds, but not for what it gets later. In a cycle, events give way first.
 */
export function inDependencyOrder(owner: Owner, owned: readonly Owned[]): Iterable<Owned> {
  return sortedByGraph(owned, edgesFor(owner, allEdges), (instances, cycle) => {
    const edges = edgesFor(owner, edgesWithoutEvents)
    return sortedByGraph(instances, (node) => edges(node).filter((each) => cycle.has(each)))
  })
}

/** Gives the keeper's instances that order, if they may lack it. */
export function sortDependenciesFirst(owner: Owner, keeper: Keeper): void {
  if (keeper.owned?.older === undefined) return
  let each: Owned | undefined = keeper.owned
  while (each !== undefined && !dependsOnLater(each)) each = each.older
  if (each !== undefined) keepInOrder(keeper, inDependencyOrder(owner, ownedBy(keeper)))
}
