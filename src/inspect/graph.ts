// A registry's wiring as plain data, for the pictures and the commands.
import { renderProblems } from '../errors/render.js'
import type { BeanDefinitionRegistry, PlanOptions, WiringProblem } from '../index.js'
import { buildPlan, planOf } from '../plan/build-plan.js'
import { edgesOf } from '../plan/edges.js'
import { registeredNameOf } from '../plan/node.js'
import { indexBy } from '../registry/names.js'

/** A bean, or a name that a bean needs. */
export interface GraphBean {
  readonly name: string
  /** `missing` and `parent` stand for beans that the registry does not define. */
  readonly source: 'registry' | 'parent' | 'missing'
  readonly scope: string | undefined
  readonly isLazy: boolean
  readonly aliases: readonly string[]
  readonly contracts: readonly string[]
  /** The events that it listens to. */
  readonly events: readonly string[]
  readonly origin: string | undefined
  /** The module that it is in, if any. */
  readonly module?: string
  /** Whether it is on the path of a problem. */
  readonly isFaulty: boolean
}

/** A dependency. `kind` is as in a plan's `Edge`. */
export interface GraphEdge {
  readonly from: string
  readonly to: string
  readonly kind: string
  readonly isFaulty: boolean
}

/** A registry's wiring as plain data. It holds no bean and no setting's value. */
export interface Graph {
  readonly beans: readonly GraphBean[]
  readonly edges: readonly GraphEdge[]
  readonly problems: readonly (WiringProblem & { readonly message: string })[]
}

/** The kinds of edge whose bean is got later, if ever. */
export const isDeferred = ({ kind }: GraphEdge): boolean =>
  [
    'provider',
    'scopedProxy',
    'current',
    'inScope',
    'fromRequest',
    'event',
    'idref',
    'listening',
  ].includes(kind)

/** The graph of any registry, broken or not. No factory runs. */
export function graphOf(registry: BeanDefinitionRegistry<unknown>, options?: PlanOptions): Graph {
  const plan = buildPlan(registry, options?.parent && planOf(options.parent))
  const { beans: nodes, problems, resolver, level } = plan
  // An inner bean is drawn as a part of its holder.
  const holderOf = (name: string): string => registeredNameOf(plan, name)
  const paths = problems.map(({ _tag, path }) =>
    path.map((name, at) => (_tag === 'Missing' && at === path.length - 1 ? name : holderOf(name))),
  )
  const faulty = new Set(paths.flat())
  const faultyEdges = new Set(
    paths.flatMap((path) => path.slice(1).map((to, at) => JSON.stringify([path[at], to]))),
  )
  const aliasesOf = indexBy(resolver.aliases.keys(), (alias) => [resolver.canonical(alias)])

  const beans = new Map<string, GraphBean>()
  const edges = new Map<string, GraphEdge>()
  const add = (node: (typeof nodes)[number]): void => {
    const { name, kind, definition } = node
    const isKnown = kind !== 'missing'
    if (beans.has(name)) return
    beans.set(name, {
      name,
      source: !isKnown ? 'missing' : node.level === level ? 'registry' : 'parent',
      scope: isKnown ? definition.scope : undefined,
      isLazy: !!definition.isLazy,
      aliases: aliasesOf(name),
      contracts: definition.contracts,
      events: definition.listeners.map(({ event }) => event.name),
      origin: definition.origin,
      ...(definition.module && { module: definition.module }),
      isFaulty: faulty.has(name),
    })
  }
  nodes.forEach(add)
  for (const holder of nodes)
    for (const { name: to, kind, node } of edgesOf(holder)) {
      const from = holder.name
      add(node)
      edges.set(JSON.stringify([from, to, kind]), {
        from,
        to,
        kind,
        isFaulty: faultyEdges.has(JSON.stringify([from, to])),
      })
    }
  return {
    beans: [...beans.values()],
    edges: [...edges.values()],
    problems: problems.map((problem) => ({ ...problem, message: renderProblems([problem]) })),
  }
}

/** A function from a bean's name to its edges, outgoing or incoming. */
export function edgesBy(
  edges: readonly GraphEdge[],
  end: 'from' | 'to',
): (name: string) => GraphEdge[] {
  return indexBy(edges, (edge) => [edge[end]])
}
