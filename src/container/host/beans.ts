// What the hosts ask about the beans of a plan.
import type { Link } from '../../definition/record.js'
import { reach } from '../../plan/graph.js'
import { allEdges, type Node } from '../../plan/node.js'
import { withParents, type Root } from '../state/owner.js'
import type { Container } from '../types.js'

/** The beans of the container and its parents that pass the test, the private ones too. */
export const beansOf = (container: Container, test: (bean: Link) => boolean): Link[] =>
  'advance' in container
    ? withParents(container as unknown as Root).flatMap(({ plan }) => plan.beans.filter(test))
    : []

/** A bean, and all that it holds or may get later, directly or through other beans. */
export interface DependencyClosure {
  readonly beans: ReadonlySet<Link>
  /** Whether one of them holds the container itself, and so may get any other bean. */
  readonly holdsContainer: boolean
}

export function dependencyClosure(bean: Link): DependencyClosure {
  const nodes = [...reach([bean as Node], allEdges).keys()]
  return {
    beans: new Set(nodes),
    holdsContainer: nodes.some(({ kind }) => kind === 'ownContainer'),
  }
}
