// What is allowed in a registry, but is probably a mistake.
import { isKey } from '../definition/key.js'
import { OWN_EVENTS, type DefinitionRecord, type EventKey } from '../definition/record.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { nestingSlipsIn } from './nesting.js'
import type { BeanDefinitionRegistry } from './registry.js'
import { slipsIn } from './slips.js'
import { dependenciesWithin } from './traverse.js'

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

/**
 * Unfinished definitions, needs for a definition whose name another one has, events that are declared
 * twice, and modules that are nested by mistake. None of them stops a start.
 */
export const warningsOf = (registry: BeanDefinitionRegistry<unknown>): WiringProblem[] => [
  ...slipsIn(registry),
  ...nestingSlipsIn(registry),
  ...eventsDeclaredTwice(registry.definitions),
]
