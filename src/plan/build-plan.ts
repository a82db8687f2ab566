// From a registry to a plan, in three passes: index the beans, link their needs, analyse the graph.
import { refuseArgument } from '../definition/key.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { Resolver } from '../registry/resolver.js'
import { analyse } from './analyse.js'
import { indexBeans } from './index-beans.js'
import { lifetimesOf } from './lifetimes.js'
import { NodeLinker } from './linker.js'
import { registeredNameOf, type LinkedPlan, type Node } from './node.js'
import type { UnfinishedPlan } from './unfinished.js'

/** Notes the module of each problem's first bean. */
function nameModules(plan: UnfinishedPlan): void {
  const { problems, beans } = plan
  const modules = new Map(beans.map(({ name, definition }) => [name, definition.module]))
  problems.forEach((problem, at) => {
    const module = modules.get(registeredNameOf(plan, problem.path[0] ?? ''))
    if (module && !problem.module && problem._tag !== 'Duplicate')
      problems[at] = { ...problem, module }
  })
}

/** Links and checks a registry. Runs no factory. */
export function buildPlan(
  registry: BeanDefinitionRegistry<unknown>,
  parent: LinkedPlan | undefined,
): LinkedPlan {
  if (registry?.kind !== 'registry') refuseArgument(undefined, 'a registry', registry)
  const problems: UnfinishedPlan['problems'] = []
  const plan: UnfinishedPlan = {
    parent,
    level: parent ? parent.level + 1 : 0,
    resolver: new Resolver<Node>(parent?.resolver),
    lifetimes: lifetimesOf(registry.declarations, parent?.lifetimes, problems),
    beans: [],
    nodes: [],
    parts: [],
    announcers: new Map(),
    holders: new Map(),
    templates: [],
    leftOut: [],
    problems,
    duplicates: new Set(),
  }
  indexBeans(plan, registry)
  new NodeLinker(plan).linkAll()
  analyse(plan)
  const strict = registry.declarations.find((each) => each.kind === 'strict')
  if (strict) problems.push(...strict.problemsIn(registry, plan))
  if (problems.length > 0 && plan.resolver.modules.size > 0) nameModules(plan)
  return plan
}

/** The plan that a container or the result of `plan` carries. */
export const planOf = (beans: { readonly '~survey': unknown }): LinkedPlan =>
  beans['~survey'] as LinkedPlan
