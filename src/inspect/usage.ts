import { nameOf } from '../definition/key.js'
import { raise } from '../errors/error.js'
import { suggest } from '../errors/suggest.js'
import type { Key } from '../index.js'
import { pathTo, reach } from '../plan/graph.js'
import { allNames } from '../registry/names.js'
import { edgesBy, type Graph, type GraphEdge } from './graph.js'

/** The beans that a name, an alias or a contract stands for. */
function named({ beans }: Graph, nameOrKey: string | Key): string[] {
  const wanted = nameOf(nameOrKey)
  const found = beans.filter((bean) => allNames(bean).includes(wanted))
  if (found.length === 0)
    raise({
      _tag: 'Missing',
      path: [wanted],
      suggestion: suggest(
        wanted,
        beans.map(({ name }) => name),
      ),
    })
  return found.map(({ name }) => name)
}

function reached(graph: Graph, roots: readonly string[]): Map<string, string | undefined> {
  const outgoing = edgesBy(graph.edges, 'from')
  return reach(roots, (name) => outgoing(name).map(({ to }) => to))
}

/** Listeners count as roots, since any publisher may reach them. */
const withListeners = (graph: Graph, roots: readonly (string | Key)[]): string[] => [
  ...roots.flatMap((root) => named(graph, root)),
  ...graph.beans.filter(({ events }) => events.length > 0).map(({ name }) => name),
]

/** The beans that no root leads to. A look-up by name at run time cannot be seen here. */
export function unusedBeans(graph: Graph, roots: readonly (string | Key)[]): string[] {
  const used = reached(graph, withListeners(graph, roots))
  return graph.beans
    .filter(({ name, source }) => source === 'registry' && !used.has(name))
    .map(({ name }) => name)
}

/**
 * For each root that leads to the bean, a shortest chain of edges. A root's own chain is empty.
 * Without roots, they are the beans that nothing needs.
 */
export function whyNeeded(
  graph: Graph,
  bean: string | Key,
  roots?: readonly (string | Key)[],
): GraphEdge[][] {
  const [incoming, outgoing] = [edgesBy(graph.edges, 'to'), edgesBy(graph.edges, 'from')]
  const towards = reach(named(graph, bean), (name) => incoming(name).map(({ from }) => from))
  const tops = [...towards.keys()].filter((name) => incoming(name).length === 0)
  const starts = roots ? withListeners(graph, roots) : tops
  return [...new Set(starts)]
    .filter((root) => towards.has(root))
    .map((root) => {
      const path = pathTo(towards, root).reverse()
      return path
        .slice(1)
        .map((to, at) => outgoing(path[at] as string).find((edge) => edge.to === to) as GraphEdge)
    })
}
