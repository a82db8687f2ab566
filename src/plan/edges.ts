// A bean's dependencies as users see them: on other beans, and not on the nodes between.
import { inOrder } from '../definition/record.js'
import type { Node } from './node.js'

/** One bean's dependency on another. */
export interface Edge {
  readonly name: string
  /** `needs`, `dependsOn`, a hook's phase such as `inject`, or a dependency's kind such as `provider`. */
  readonly kind: string
}

/** Computed nodes that say nothing about how a bean is needed. */
const TRANSPARENT = ['checked', 'missing', 'struct', 'collection', 'view', 'shared']

/** The beans that a bean refers to, seen through computed dependencies and inner beans. */
export function edgesOf(bean: Node): (Edge & { readonly node: Node })[] {
  const edges: (Edge & { node: Node })[] = []
  const follow = (node: Node, kind: string, isDeferred = false): void => {
    if (node.kind === 'spare') return
    if (node.kind === 'missing' || !(node.kind || node.isInner))
      edges.push({ name: node.name, kind, node })
    else {
      // What is got later stays so, also within a group.
      const isKept = isDeferred || TRANSPARENT.includes(node.kind ?? '')
      const via = isKept ? kind : (node.kind?.replace('asyncProvider', 'provider') ?? 'inner')
      for (const part of node.links) follow(part, via, isDeferred)
      for (const part of node.deferred) follow(part, via, true)
    }
  }
  // A setter cycle has rewritten the node's ranges, so they are counted from the definition.
  const { prerequisites, dependencies } = bean.definition
  const kinds = [
    ...prerequisites.map(() => 'dependsOn'),
    ...dependencies.map(() => 'needs'),
    ...inOrder(bean.definition.hooks).flatMap((hook) => hook.dependencies.map(() => hook.phase)),
  ]
  bean.links.forEach((link, at) => follow(link, kinds[at] ?? 'needs'))
  return edges
}
