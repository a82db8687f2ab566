// The order of destruction: dependents first by the plan's graph, and otherwise the youngest first.
import { components, reach } from '../plan/graph.js'
import { EMPTY, type Node } from '../plan/node.js'
import { isContainer, type Owned, type Owner, type Root } from './state.js'

const beanOf = ({ node }: Owned): Node => node.partOf ?? node

const heldAndDeferred = (node: Node): Node[] => [...node.links, ...node.deferred]

const mayBelongToScope = (node: Node): boolean => !node.isSingleton && node.destroySteps.length > 0

/**
 * The nearest beans below the node that a scope may have to destroy. The way to them may lead through
 * most of the application, so the container remembers them for all its scopes.
 */
function destroyedAfter(node: Node, { destroyedAfter: known }: Root): readonly Node[] {
  let found = known.get(node)
  if (!found) {
    const below = reach(heldAndDeferred(node), (each) =>
      mayBelongToScope(each) ? EMPTY : heldAndDeferred(each),
    )
    found = [...below.keys()].filter(mayBelongToScope)
    known.set(node, found)
  }
  return found
}

function edgesFor(owner: Owner): (node: Node) => readonly Node[] {
  const { container } = owner
  if (!isContainer(owner)) return (node) => destroyedAfter(node, container)
  // A parent's singleton leads to nothing that a child container owns.
  const { level } = container.plan
  return (node) => (node.isSingleton && node.level !== level ? EMPTY : heldAndDeferred(node))
}

const dependsOnLater = (owned: Owned): boolean => owned.node.dependsOnLater

/**
 * Sorts the instances so that each comes after all that it depends on. The order of creation does
 * that for what a bean holds. What it gets later is moved up, to just before it.
 */
export function sortDependenciesFirst(owner: Owner, owned: Owned[]): void {
  if (owned.length > 1 && owned.some(dependsOnLater)) sortByGraph(owner, owned)
}

function sortByGraph(owner: Owner, owned: Owned[]): void {
  const dependents = owned.filter(dependsOnLater)
  const groups = components(dependents.map(beanOf), edgesFor(owner))
  const ranks = new Map<Node, number>()
  groups.forEach((group, rank) => group.forEach((node) => ranks.set(node, rank)))
  const atRank = groups.map((): Owned[] => [])
  for (const each of owned) atRank[ranks.get(beanOf(each)) ?? -1]?.push(each)

  const sorted = new Set<Owned>()
  let nextRank = 0
  for (const each of owned) {
    const ownRank = dependsOnLater(each) ? (ranks.get(beanOf(each)) as number) : -1
    for (; nextRank <= ownRank; nextRank++)
      for (const dependency of atRank[nextRank] as Owned[]) sorted.add(dependency)
    sorted.add(each)
  }
  owned.length = 0
  for (const each of sorted) owned.push(each)
}
