import { NO_PROFILES, settle } from '../definition/condition.js'
import { refuseArgument } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { analyse } from './analyse.js'
import { Directory } from './directory.js'
import { reach } from './graph.js'
import { layOut, unknownScope, type Lifetimes } from './lifetimes.js'
import { NodeLinker } from './linker.js'
import { EMPTY, Node, type Home } from './node.js'

/** A registry's beans, linked. It can be run only if there are no problems. */
export interface Survey {
  readonly home: Home
  readonly directory: Directory
  readonly lifetimes: Lifetimes
  /** In the registry's order. */
  readonly beans: readonly Node[]
  /** What publishes the container's own events, if any bean listens to anything. */
  readonly announcer: ((event: string) => Node) | undefined
  readonly problems: WiringProblem[]
}

/** Links and checks a registry. Runs no factory. */
export function survey(registry: BeanDefinitionRegistry<unknown>, parent?: Survey): Survey {
  if (registry?.kind !== 'registry') refuseArgument(undefined, 'a registry', registry)
  const problems: WiringProblem[] = []
  const home: Home = { container: undefined }
  const directory = new Directory(parent?.directory)
  const lifetimes = layOut(registry.declarations, parent?.lifetimes, problems)
  const beans: Node[] = []
  const duplicates = new Set<string>()
  const aliasOrigins = new Map<string, string | undefined>()

  const duplicate = (name: string, origin?: string): void => {
    if (!duplicates.has(name)) problems.push({ _tag: 'Duplicate', path: [name], origin })
    duplicates.add(name)
  }
  const addAlias = (name: string, target: string, origin?: string): void => {
    if ((directory.aliases.get(name) ?? target) !== target) duplicate(name, origin)
    directory.aliases.set(name, target)
    aliasOrigins.set(name, origin)
  }
  const addNode = (name: string, definition: DefinitionRecord): Node => {
    const { scope, origin, contracts, factoryDefinition } = definition
    const node = new Node(name, definition, home)
    const lifetime = (node.lifetime = lifetimes.get(scope))
    node.isSingleton = scope === 'singleton'
    if (lifetime) node.slot = (lifetime.size += 2) - 2
    else if (scope !== 'prototype') problems.push(unknownScope(lifetimes, scope, [name], origin))
    const misfit = misfitOf(definition)
    if (misfit) problems.push(invalid(name, misfit, origin))

    beans.push(node)
    if (factoryDefinition) node.factory = addNode(`&${name}`, factoryDefinition)
    for (let at = 0; at < contracts.length; at++) {
      const providers = directory.contracts.get(contracts[at] as string) ?? []
      if (providers.at(-1) !== node) providers.push(node)
      directory.contracts.set(contracts[at] as string, providers)
    }
    if (definition.listeners.length > 0) directory.listeners[0].push(node)
    return node
  }
  const add = (definition: DefinitionRecord): void => {
    const { name, origin, aliases } = definition
    if (!definition.form) return void directory.templates.push(name)
    const { size } = directory.beans
    if (directory.beans.set(name, addNode(name, definition)).size === size) duplicate(name, origin)
    for (let at = 0; at < aliases.length; at++) addAlias(aliases[at] as string, name, origin)
  }

  for (const each of registry.declarations) {
    if (each.kind === 'problem') problems.push(each.problem)
    if (each.kind === 'leftOut') directory.leftOut.push(each.definition)
    if (each.kind === 'alias') addAlias(each.name, each.target, each.origin)
  }
  // Defaults come last, since they depend on what else there is.
  const undecided: DefinitionRecord[] = []
  for (const given of registry.definitions) {
    const definition = settle(given, NO_PROFILES)
    if (!definition) directory.leftOut.push(given)
    else if (definition.conditions.length > 0) undecided.push(definition)
    else add(definition)
  }
  const isProvided = (name: string): boolean => directory.candidates(name).length > 0
  for (const definition of undecided.flatMap((each) => settle(each, { isProvided }) ?? [])) {
    if (definition.conditions.length === 0) add(definition)
    else
      problems.push(
        invalid(definition.name, 'Its condition needs the placeholders() post-processor.'),
      )
  }

  checkAliases(directory, aliasOrigins, duplicate, problems)
  const linker = new NodeLinker(directory, home, problems)
  beans.forEach((node) => linker.fill(node))
  analyse(beans, lifetimes, problems)

  // Any event key can link a publisher, so a program without events bundles none of this.
  const publisher = directory.listeners.flat()[0]?.definition.listeners[0]?.event.publisher
  const announcer = publisher && ((event: string) => publisher(linker, event) as Node)
  return { home, directory, lifetimes, beans, announcer, problems }
}

/** Why the definition cannot have its scope, if it cannot. */
function misfitOf({
  scope,
  form,
  takesArguments,
  listeners,
}: DefinitionRecord): string | undefined {
  if (takesArguments && scope !== 'prototype') return 'Only a prototype can take arguments.'
  if (scope === 'singleton' || scope === 'prototype')
    return form === 'supplied'
      ? 'Only a scope that is opened can supply a bean. Use .value().'
      : undefined
  const hearsContainer = listeners.some(({ event }) => event.name.startsWith('haricot:'))
  return hearsContainer ? 'No scope is open for it to hear started or closing in.' : undefined
}

function checkAliases(
  directory: Directory,
  origins: ReadonlyMap<string, string | undefined>,
  duplicate: (name: string, origin?: string) => void,
  problems: WiringProblem[],
): void {
  const { aliases } = directory
  const inCycle = new Set<string>()
  for (const [name, target] of aliases) {
    const origin = origins.get(name)
    if (directory.beans.has(name)) duplicate(name, origin)
    else if (!aliases.has(directory.canonical(name))) {
      if (directory.candidates(name).length === 0)
        problems.push(directory.problem([name, target], EMPTY, origin))
    } else if (!inCycle.has(name)) {
      const ring = [...reach([name], (each) => [aliases.get(each) as string]).keys()]
      for (const each of ring) inCycle.add(each)
      problems.push({
        _tag: 'Cycle',
        origin,
        path: [...ring, aliases.get(ring.at(-1) as string) as string],
      })
    }
  }
}
