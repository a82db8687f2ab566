// What is allowed in a registry, but is probably a mistake.
import { isKey } from '../definition/key.js'
import { OWN_EVENTS, type DefinitionRecord, type EventKey } from '../definition/record.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { nestingSlipsIn } from '../registry/nesting.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { slipsIn } from '../registry/slips.js'
import { dependenciesWithin } from '../registry/traverse.js'
import { unexportedContractsIn } from '../registry/unexported.js'
import { buildPlan } from './build-plan.js'
import { reach, search } from './graph.js'
import { allEdges, isAsync, isEager, namesOf, type LinkedPlan, type Node } from './node.js'

function eventsOf(definition: DefinitionRecord | undefined): EventKey[] {
  if (!definition) return []
  const published = dependenciesWithin(definition).flatMap(
    (each) => (!isKey(each) && each.event) || [],
  )
  const heard = definition.listeners.map(({ event }) => event)
  return [...published, ...heard, ...eventsOf(definition.factoryDefinition)]
}

function eventsDeclaredTwice(definitions: readonly DefinitionRecord[]): WiringProblem[] {
  const firsts = new Map<string, { event: EventKey; user: string }>()
  const warnings = new Map<string, WiringProblem>()
  for (const definition of definitions)
    for (const event of eventsOf(definition)) {
      const first = firsts.get(event.name) ?? { event, user: definition.name }
      firsts.set(event.name, first)
      // Each installed copy of Haricot has its own `started`.
      if (first.event === event || event.name.startsWith(OWN_EVENTS)) continue
      const reason = `It and '${first.user}' use two declarations of the event '${event.name}', which are one event with perhaps two payloads. Share one declaration, or rename one.`
      warnings.set(event.name, invalid(definition.name, reason, definition.origin))
    }
  return [...warnings.values()]
}

/** The kinds of dependency that get their bean later, and cannot await it. */
const SYNCHRONOUS = ['provider', 'scopedProxy', 'current']

/** The bean's own such dependencies, also within groups, jobs and inner beans. */
function providersOf(holder: Node): Node[] {
  const isOwn = (node: Node): boolean => node === holder || !!node.kind || node.isInner
  const parts = reach([holder], (node) => allEdges(node).filter(isOwn))
  return [...parts.keys()].filter(({ kind = '' }) => SYNCHRONOUS.includes(kind))
}

const eagerIn = (plan: LinkedPlan | undefined): Node[] =>
  plan ? [...plan.beans.filter(isEager), ...eagerIn(plan.parent)] : []

function providersOfAwaited(plan: LinkedPlan): WiringProblem[] {
  const built = reach(eagerIn(plan), (node) => node.needs)
  const mayAwait = (node: Node): boolean => node.mayAwait && !(node.isSingleton && built.has(node))
  const awaitedBelow = ({ deferred }: Node): Node[] | undefined =>
    search(deferred.filter(mayAwait), (node) => node.needs.filter(mayAwait), isAsync)

  return plan.beans.flatMap((holder) =>
    providersOf(holder).flatMap((provider) => {
      const [name] = namesOf(awaitedBelow(provider) ?? [])
      if (name === undefined) return []
      const reason = `Its ${provider.kind}() cannot await '${name}', and so fails unless that was got before. Use asyncProvider() or inScope().`
      return invalid(holder.name, reason, holder.definition.origin)
    }),
  )
}

/** The warnings that stop the start of a strict registry. Adding one would break programs that start today. */
export const warningsIn = (
  registry: BeanDefinitionRegistry<unknown>,
  plan: LinkedPlan,
): WiringProblem[] => [
  ...slipsIn(registry),
  ...nestingSlipsIn(registry),
  ...eventsDeclaredTwice(registry.definitions),
  ...providersOfAwaited(plan),
]

/**
 * Unfinished definitions, needs for a definition whose name another one has, events that are declared twice,
 * modules that are nested by mistake, providers of what needs awaiting, and contracts that a module forgot to
 * export. Under `strict`, all but the last kind stop a start.
 */
export const warningsOf = (registry: BeanDefinitionRegistry<unknown>): WiringProblem[] => [
  ...warningsIn(registry, buildPlan(registry, undefined)),
  ...unexportedContractsIn(registry),
]
