// Walks over definitions and their dependencies, for post-processors.
import { settle } from '../definition/condition.js'
import { isKey } from '../definition/key.js'
import type {
  Circumstances,
  DefinitionRecord,
  Dependency,
  Injection,
} from '../definition/record.js'
import { followAliases, indexBy } from './names.js'
import { assemble, type BeanDefinitionRegistry, type Declaration } from './registry.js'

/** The same list if no element changes, so that an untouched definition keeps its identity. */
function mapList<T>(list: readonly T[], change: (each: T) => T): readonly T[] {
  const changed = list.map(change)
  return changed.every((each, at) => each === list[at]) ? list : changed
}

export interface Rewrite {
  /** Gets each definition, inner beans and factory objects too, after those within it. */
  readonly definition?: (
    definition: DefinitionRecord,
    path: readonly DefinitionRecord[],
  ) => DefinitionRecord
  readonly dependency?: (dependency: Injection) => Dependency
}

/** Rewrites a definition and everything within it. `path` holds the definitions around it. */
export function rewrite(
  original: DefinitionRecord,
  how: Rewrite,
  path: readonly DefinitionRecord[] = [],
): DefinitionRecord {
  const within = [...path, original]
  const dependency = (each: Dependency): Dependency => {
    if (isKey(each)) return each
    const parts = each.parts && mapList(each.parts, dependency)
    const definition = each.definition && rewrite(each.definition, how, within)
    const isSame = parts === each.parts && definition === each.definition
    const result = isSame ? each : (Object.freeze({ ...each, parts, definition }) as Injection)
    return how.dependency?.(result) ?? result
  }
  const fields = {
    dependencies: mapList(original.dependencies, dependency),
    prerequisites: mapList(original.prerequisites, dependency),
    hooks: mapList(original.hooks, (hook) => {
      const dependencies = mapList(hook.dependencies, dependency)
      return dependencies === hook.dependencies ? hook : { ...hook, dependencies }
    }),
    factoryDefinition:
      original.factoryDefinition && rewrite(original.factoryDefinition, how, within),
  }
  const isSame = Object.entries(fields).every(
    ([field, value]) => original[field as keyof typeof fields] === value,
  )
  const result = isSame ? original : original.with(fields)
  return how.definition?.(result, path) ?? result
}

/** The registry with each definition changed. The caller vouches for its new type. */
export const mapEach = <W>(
  { definitions, declarations }: BeanDefinitionRegistry<unknown>,
  change: (definition: DefinitionRecord) => DefinitionRecord,
): BeanDefinitionRegistry<W> =>
  assemble(
    definitions.map((each) => change(each)),
    declarations,
  )

/** Like `settle`, for `flatMap`. A definition that it drops is noted, so that an error can say why. */
export function sift(
  definition: DefinitionRecord,
  known: Circumstances,
  declarations: Declaration[],
): DefinitionRecord[] {
  const kept = settle(definition, known)
  if (!kept) declarations.push({ kind: 'leftOut', definition })
  return kept ? [kept] : []
}

/** Finds definitions by name, alias or contract, as the plan will once conditions are settled. */
export function finder({
  definitions,
  declarations,
}: BeanDefinitionRegistry<unknown>): (dependency: Dependency) => DefinitionRecord[] {
  const named = indexBy(definitions, ({ name, aliases }) => [name, `&${name}`, ...aliases])
  const providing = indexBy(definitions, ({ contracts }) => contracts)
  const listening = indexBy(definitions, ({ listeners }) =>
    listeners.map(({ event }) => event.name),
  )
  const aliases = new Map(
    declarations.flatMap((each) => (each.kind === 'alias' ? [[each.name, each.target]] : [])),
  )

  return (dependency) => {
    const written = isKey(dependency) ? dependency.name : dependency.target
    if (written === undefined) return []
    if (dependency.kind === 'event') return listening(written)
    const name = followAliases(aliases, written)
    if (dependency.kind === 'all') return [...named(name), ...providing(name)]
    const isCertain = ({ conditions }: DefinitionRecord): boolean => conditions.length === 0
    if (named(name).some(isCertain)) return named(name)
    const primaries = providing(name).filter(({ isPrimary }) => isPrimary)
    return [...named(name), ...(primaries.some(isCertain) ? primaries : providing(name))]
  }
}

function referencesOf(definition: DefinitionRecord): Dependency[] {
  const { dependencies, prerequisites, hooks, factoryDefinition } = definition
  const direct = [...dependencies, ...prerequisites, ...hooks.flatMap((hook) => hook.dependencies)]
  return [...direct.flatMap(flatten), ...(factoryDefinition ? referencesOf(factoryDefinition) : [])]
}

const flatten = (dependency: Dependency): Dependency[] =>
  isKey(dependency)
    ? [dependency]
    : [
        dependency,
        ...(dependency.parts ?? []).flatMap(flatten),
        ...(dependency.definition ? referencesOf(dependency.definition) : []),
      ]

/** The definitions that the dependencies lead to, directly or not. */
export function reachable(
  registry: BeanDefinitionRegistry<unknown>,
  roots: readonly Dependency[],
): Set<DefinitionRecord> {
  const find = finder(registry)
  const found = new Set(roots.flatMap(flatten).flatMap(find))
  for (const definition of found)
    for (const each of referencesOf(definition).flatMap(find)) found.add(each)
  return found
}
