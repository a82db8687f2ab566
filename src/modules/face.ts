// The names that cross a module's border: its needs, its exports, and the exports of its imports.
import { isKey, nameOf, refuseArgument, type Key } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { refuse } from '../errors/error.js'
import { allNames, indexBy } from '../registry/names.js'
import { displacersOf } from '../registry/reachable.js'
import type { BeanDefinitionRegistry, FaceName, ModuleDeclaration } from '../registry/registry.js'
import { leftOutOf } from '../registry/registry.js'
import type { DeclaredNeed } from './types.js'

interface Given {
  readonly needs: readonly DeclaredNeed[]
  readonly exports: readonly Key[]
  readonly imports: readonly ModuleDeclaration[]
}

/** Every name that the registry's beans may answer to. */
export function namesIn({
  definitions,
  declarations,
}: BeanDefinitionRegistry<unknown>): Set<string> {
  const namesOf = (each: DefinitionRecord | undefined): string[] =>
    each?.form ? [...allNames(each), ...namesOf(each.factoryDefinition)] : []
  const declared = declarations.flatMap((each) =>
    each.kind === 'alias' ? each.name : each.kind === 'leftOut' ? namesOf(each.definition) : [],
  )
  return new Set([...definitions.flatMap(namesOf), ...declared])
}

/** Whether conditions may leave the name without a bean, though nothing outside can displace its beans. */
function keepingToItself(registry: BeanDefinitionRegistry<unknown>): (name: string) => boolean {
  const conditional = [...registry.definitions, ...leftOutOf(registry)].filter(
    ({ conditions }) => conditions.length > 0,
  )
  const named = indexBy<DefinitionRecord>(conditional, allNames)
  return (name) =>
    named(name).length > 0 && named(name).every((each) => displacersOf(each).length === 0)
}

export function faceOf(
  module: string,
  { needs, exports, imports }: Given,
  inside: BeanDefinitionRegistry<unknown>,
): FaceName[] {
  const face = new Map<string, FaceName>()
  const note = (name: string, changes: Partial<FaceName>): void => {
    const blank = { inside: name, outside: name, isNeeded: false, isExported: false }
    face.set(name, { ...blank, ...face.get(name), ...changes })
  }
  const keepsToItself = keepingToItself(inside)
  if (exports.some((each) => (each as { kind?: string })?.kind === 'registry'))
    refuse(module, 'Its exports hold a module. List the keys that it should pass on.')
  for (const name of exports.map((each) => nameOf(each, module)))
    note(name, { isExported: true, keepsToItself: keepsToItself(name) })
  for (const need of needs)
    if (isKey(need)) note(need.name, { isNeeded: true, required: need })
    else if (need?.kind === 'optional' || need?.kind === 'all')
      note(need.target as string, {
        isNeeded: true,
        required: undefined,
        isGroup: need.kind === 'all',
      })
    else refuseArgument(module, 'a key, or optional or all of one', need)
  for (const imported of imports)
    for (const { inside: name, outside } of imported.face.filter((each) => each.isExported))
      note(outside, {
        imported: [...(face.get(outside)?.imported ?? []), `${imported.name}/${name}`],
      })
  return [...face.values()]
}
