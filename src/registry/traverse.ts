// Walks over definitions and their dependencies, for post-processors.
import { adopt } from '../definition/bean.js'
import { settle } from '../definition/condition.js'
import { isKey, type Key } from '../definition/key.js'
import type {
  Circumstances,
  DefinitionRecord,
  Dependency,
  Injection,
} from '../definition/record.js'
import { NONE } from '../definition/record.js'
import { assemble, type BeanDefinitionRegistry, type Declaration } from './registry.js'

/** The same list if no element changes, so that an untouched definition keeps its identity. */
function mapList<T>(list: readonly T[], change: (each: T) => T): readonly T[] {
  const changed = list.map(change)
  return changed.every((each, at) => each === list[at]) ? list : changed
}

/** The bean without its listeners and its start, stop and background hooks. It is built when it was before. */
export const atRest = (definition: DefinitionRecord): DefinitionRecord =>
  definition.with({
    listeners: NONE,
    runHooks: undefined,
    isLazy: definition.isLazy && !definition.runHooks,
  })

export interface Rewrite {
  /** Gets each definition, inner beans and factory objects too, after those within it. */
  readonly definition?: (
    definition: DefinitionRecord,
    path: readonly DefinitionRecord[],
  ) => DefinitionRecord
  readonly dependency?: (dependency: Injection) => Dependency
  readonly key?: (key: Key) => Key
  /** Chooses definitions to leave alone, with all that is within them. */
  readonly skip?: (definition: DefinitionRecord) => boolean
}

/** Rewrites a definition and everything within it. `path` holds the definitions around it. */
export function rewrite(
  original: DefinitionRecord,
  how: Rewrite,
  path: readonly DefinitionRecord[] = [],
): DefinitionRecord {
  if (how.skip?.(original)) return original
  const within = [...path, original]
  const dependency = (each: Dependency): Dependency => {
    if (isKey(each)) return how.key?.(each) ?? each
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
  const result = isSame ? original : adopt(original).with(fields)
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
/** Its own dependencies: the factory's, the prerequisites and the hooks'. */
export const dependenciesOf = ({
  dependencies,
  prerequisites,
  hooks,
}: DefinitionRecord): Dependency[] => [
  ...dependencies,
  ...prerequisites,
  ...hooks.flatMap((hook) => hook.dependencies),
]

/** All its dependencies, with those within them, its inner beans and its factory object. */
export function dependenciesWithin(definition: DefinitionRecord | undefined): Dependency[] {
  const within = (each: Dependency): Dependency[] =>
    isKey(each)
      ? [each]
      : [each, ...(each.parts ?? []).flatMap(within), ...dependenciesWithin(each.definition)]
  if (!definition) return []
  return [
    ...dependenciesOf(definition).flatMap(within),
    ...dependenciesWithin(definition.factoryDefinition),
  ]
}
