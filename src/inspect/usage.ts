// Which beans are used, and by what.
import { nameOf } from '../definition/key.js'
import { raise } from '../errors/error.js'
import { suggest } from '../errors/suggest.js'
import { bean, type DefinitionRecord, type Key } from '../index.js'
import { pathTo, reach } from '../plan/graph.js'
import { Resolver } from '../registry/resolver.js'
import { edgesBy, type Graph, type GraphBean, type GraphEdge } from './graph.js'

interface Drawn {
  readonly name: string
  readonly definition: DefinitionRecord
  readonly factory: Drawn | undefined
}

/** A graph is plain data, so its names are indexed anew. */
function resolverOf({ beans }: Graph): Resolver<Drawn> {
  const resolver = new Resolver<Drawn>()
  const byName = new Map(beans.map((each) => [each.name, each]))
  const entryOf = ({ name, aliases, contracts }: GraphBean): Drawn => {
    const factory = byName.get(`&${name}`)
    const definition = bean(name).with({ aliases, contracts })
    return { name, definition, factory: factory && entryOf(factory) }
  }
  for (const each of beans) resolver.add(entryOf(each))
  return resolver
}

/** The beans that a name, an alias or a contract stands for. */
function named(resolver: Resolver<Drawn>, nameOrKey: string | Key): string[] {
  const wanted = nameOf(nameOrKey)
  const found = resolver.all(wanted)
  if (found.length === 0)
    raise({
      _tag: 'Missing',
      path: [wanted],
      suggestion: suggest(wanted, resolver.beans.keys()),
    })
  return [...new Set(found.map(({ name }) => name))]
}

function reached(graph: Graph, roots: readonly string[]): Map<string, string | undefined> {
  const outgoing = edgesBy(graph.edges, 'from')
  return reach(roots, (name) => outgoing(name).map(({ to }) => to))
}

/** Listeners count as roots, since any publisher may reach them. */
function withListeners(graph: Graph, roots: readonly (string | Key)[]): string[] {
  const resolver = resolverOf(graph)
  const listeners = graph.beans.filter(({ events }) => events.length > 0)
  return [...roots.flatMap((root) => named(resolver, root)), ...listeners.map(({ name }) => name)]
}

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
  const towards = reach(named(resolverOf(graph), bean), (name) =>
    incoming(name).map(({ from }) => from),
  )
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
