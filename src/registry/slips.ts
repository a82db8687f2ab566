// What a plain registry allows, though it is probably a mistake. A module refuses these.
import { isKey, type Key } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { indexBy } from './names.js'
import { leftOutOf, type BeanDefinitionRegistry } from './registry.js'
import { dependenciesWithin } from './traverse.js'

/** Whether the registry's definition is the one that was asked for, or was made from it. */
function stemsFrom(held: DefinitionRecord, wanted: DefinitionRecord): boolean {
  const isSame = held.id === wanted.id && (!wanted.form || held.create === wanted.create)
  return isSame || (!!held.overrides && stemsFrom(held.overrides, wanted))
}

const isDefinition = (key: Key | undefined): key is DefinitionRecord => key?.kind === 'bean'

/** Unfinished definitions, and needs for a definition whose name another one has. */
export function slipsIn(
  registry: BeanDefinitionRegistry<unknown>,
  exceptNames?: ReadonlySet<string>,
): WiringProblem[] {
  const { definitions } = registry
  const finished = [...definitions, ...leftOutOf(registry)].filter(({ form }) => form)
  const named = indexBy(finished, ({ name }) => [name])

  const mixUps = (holder: DefinitionRecord): WiringProblem[] =>
    dependenciesWithin(holder).flatMap((dependency) => {
      const wanted = isKey(dependency) ? dependency : dependency.key
      if (!isDefinition(wanted) || exceptNames?.has(wanted.name)) return []
      const held = named(wanted.name)
      if (held.length === 0 || held.some((each) => stemsFrom(each, wanted))) return []
      const at = ({ origin }: DefinitionRecord): string => (origin ? ` (${origin})` : '')
      const reason = `It needs one definition of '${wanted.name}'${at(wanted)}, but would get another${at(held[0] as DefinitionRecord)}. Rename one, or ask by a key if either will do.`
      return invalid(holder.name, reason, holder.origin)
    })
  const unfinished =
    'Its definition has no factory, so it is never built. End it with .construct(), .factory() or .value().'
  return definitions
    .filter(({ module }) => module === undefined)
    .flatMap((each) => (each.form ? mixUps(each) : invalid(each.name, unfinished, each.origin)))
}
