// The first pass: settles the last conditions, and gives each bean that is left a node and its names.
import { NO_PROFILES, settle } from '../definition/condition.js'
import type { DefinitionRecord } from '../definition/record.js'
import { invalid, placeOf, type Place } from '../errors/problem.js'
import { allNames } from '../registry/names.js'
import type { BeanDefinitionRegistry, Declaration } from '../registry/registry.js'
import type { Alias } from '../registry/resolver.js'
import { reach } from './graph.js'
import { unknownScope } from './lifetimes.js'
import { EMPTY, type Node } from './node.js'
import { addComputed, newNode, share, type UnfinishedPlan } from './unfinished.js'
import { unresolved } from './unresolved.js'

export const ONLY_SINGLETONS_RUN =
  'Only a registered singleton can have onStart, onStop or background. Use init and destroy.'

/** Why the definition cannot have its scope, if it cannot. */
function misfitOf(definition: DefinitionRecord): string | undefined {
  const { scope, form, takesArguments, listeners, runHooks } = definition
  if (runHooks && scope !== 'singleton') return ONLY_SINGLETONS_RUN
  if (takesArguments && scope !== 'prototype') return 'Only a prototype can take arguments.'
  if (scope === 'prototype' && listeners.some(({ event }) => event.name === 'haricot:stopping'))
    return 'Stopping builds no bean, so a prototype cannot hear it. Give it a scope.'
  if (scope === 'singleton' || scope === 'prototype')
    return form === 'supplied'
      ? 'Only a scope that is opened can supply a bean. Use .value().'
      : undefined
  const hearsContainer = listeners.some(({ event }) =>
    /^haricot:(started|closing)$/.test(event.name),
  )
  return hearsContainer ? 'No scope is open for it to hear started or closing in.' : undefined
}

function viewsOf(plan: UnfinishedPlan, bean: Node): Node['views'] {
  const { name, definition } = bean
  const views = new Map<string | undefined, Node>()
  for (const { replaces } of definition.hooks)
    if (replaces?.view && !definition.takesArguments) {
      const view = addComputed(plan, 'view', [bean], replaces.view)
      views.set(replaces.contract, Object.assign(view, { name, definition }))
    }
  return views.size > 0 ? views : undefined
}

function addNode(plan: UnfinishedPlan, name: string, definition: DefinitionRecord): Node {
  const { scope, origin, hooks, factoryDefinition } = definition
  const node = newNode(name, definition, plan.level)
  const lifetime = plan.lifetimes.get(scope)
  if (lifetime) share(node, lifetime)
  else if (scope !== 'prototype')
    plan.problems.push(unknownScope(plan.lifetimes, scope, [name], origin))
  const misfit = misfitOf(definition)
  if (misfit) plan.problems.push(invalid(name, misfit, origin))

  plan.beans.push(node)
  if (hooks.length > 0) node.views = viewsOf(plan, node)
  if (factoryDefinition) node.factory = addNode(plan, `&${name}`, factoryDefinition)
  return node
}

function reportDuplicate(plan: UnfinishedPlan, name: string, second: Place, first: Place): void {
  if (plan.duplicates.has(name)) return
  plan.duplicates.add(name)
  plan.problems.push({ _tag: 'Duplicate', path: [name], ...placeOf(second), other: placeOf(first) })
}

function checkNewAlias(plan: UnfinishedPlan, name: string, alias: Alias): void {
  const earlier = plan.resolver.aliases.get(name)
  if (earlier && earlier.target !== alias.target) reportDuplicate(plan, name, alias, earlier)
}

/** A fake takes the place of every provider of its contract, but joins their group once. */
function onceInGroup({ resolver }: UnfinishedPlan, fake: DefinitionRecord): DefinitionRecord {
  const contract = fake.fakes?.name as string
  if (!fake.contracts.includes(contract)) return fake
  const group = resolver.providers.get(contract) ?? EMPTY
  if (!group.some(({ definition }) => definition.fakes === fake.fakes)) return fake
  return fake.with({ contracts: fake.contracts.filter((each) => each !== contract) })
}

function addBean(plan: UnfinishedPlan, definition: DefinitionRecord): void {
  const { name, origin, module, aliases } = definition
  if (definition.form === undefined) return void plan.templates.push(definition)
  const node = addNode(plan, name, definition.fakes ? onceInGroup(plan, definition) : definition)
  const earlier = plan.resolver.beans.get(name)
  if (earlier) reportDuplicate(plan, name, definition, earlier.definition)
  const hiddenBy = plan.resolver.modules.size > 0 && plan.resolver.hiddenBy(name, module)
  if (hiddenBy)
    plan.problems.push(
      invalid(name, `Names like this are private to module '${hiddenBy}'.`, origin),
    )
  for (let at = 0; at < aliases.length; at++)
    checkNewAlias(plan, aliases[at] as string, { target: name, origin, module })
  plan.resolver.add(node)
}

function addDeclaration(plan: UnfinishedPlan, declaration: Declaration): void {
  if (declaration.kind === 'problem') plan.problems.push(declaration.problem)
  if (declaration.kind === 'leftOut') plan.leftOut.push(declaration.definition)
  if (declaration.kind === 'module') {
    const reason = 'Two modules have this name. Give one another with mount().'
    if (plan.resolver.modules.has(declaration.name))
      plan.problems.push(invalid(declaration.name, reason))
    plan.resolver.addModule(declaration)
  }
  if (declaration.kind !== 'alias') return
  checkNewAlias(plan, declaration.name, declaration)
  plan.resolver.addAlias(declaration.name, declaration)
}

const depthOf = (module: string | undefined): number => module?.split('/').length ?? 0

/** The defaults in rounds, from the outside in: by where their names are seen, and then by where they stand. */
function outsideIn(
  { resolver }: UnfinishedPlan,
  defaults: readonly DefinitionRecord[],
): DefinitionRecord[][] {
  const rounds: DefinitionRecord[][][] = []
  for (const each of defaults) {
    const seenAt = Math.min(...allNames(each).map((name) => depthOf(resolver.moduleOf(name))))
    const level = (rounds[seenAt] ??= [])
    const round = (level[depthOf(each.module)] ??= [])
    round.push(each)
  }
  return rounds.flat()
}

/** Defaults come last, since they depend on what else there is. */
function addDefaults(plan: UnfinishedPlan, defaults: readonly DefinitionRecord[]): void {
  const isProvided = (name: string): boolean => plan.resolver.candidates(name).length > 0
  for (const definition of defaults.flatMap((each) => settle(each, { isProvided }) ?? [])) {
    const reason = 'Its condition needs the placeholders() post-processor.'
    if (definition.conditions.length === 0) addBean(plan, definition)
    else plan.problems.push(invalid(definition.name, reason, definition.origin))
  }
}

function checkAliases(plan: UnfinishedPlan): void {
  const { resolver } = plan
  const inCycles = new Set<string>()
  for (const [name, alias] of resolver.aliases) {
    const { target, module } = alias
    const bean = resolver.beans.get(name)
    const endsInCycle = resolver.aliases.has(resolver.canonical(name))
    if (bean) reportDuplicate(plan, name, alias, bean.definition)
    else if (endsInCycle) reportAliasCycle(plan, name, inCycles)
    else if (resolver.hiddenBy(target, module) || resolver.candidates(name).length === 0)
      plan.problems.push(unresolved(plan, [name, target], EMPTY, alias))
  }
}

function reportAliasCycle(plan: UnfinishedPlan, first: string, reported: Set<string>): void {
  if (reported.has(first)) return
  const aliasOf = (name: string): Alias => plan.resolver.aliases.get(name) as Alias
  const ring = [...reach([first], (name) => [aliasOf(name).target]).keys()]
  for (const name of ring) reported.add(name)
  const path = [...ring, aliasOf(ring.at(-1) as string).target]
  plan.problems.push({ _tag: 'Cycle', origin: aliasOf(first).origin, path })
}

export function indexBeans(plan: UnfinishedPlan, registry: BeanDefinitionRegistry<unknown>): void {
  const { definitions, declarations } = registry
  const defaults: DefinitionRecord[] = []
  declarations.forEach((each) => addDeclaration(plan, each))
  for (let at = 0; at < definitions.length; at++) {
    const given = definitions[at] as DefinitionRecord
    const definition = given.conditions.length > 0 ? settle(given, NO_PROFILES) : given
    if (!definition) plan.leftOut.push(given)
    else if (definition.conditions.length > 0) defaults.push(definition)
    else addBean(plan, definition)
  }
  for (const round of outsideIn(plan, defaults)) addDefaults(plan, round)
  if (plan.resolver.aliases.size > 0) checkAliases(plan)
}
