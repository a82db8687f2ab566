// Makes a registry a module: its beans become private, but for those that it exports.
import { isKey, nameOf, refuseArgument, type Key } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { refuse } from '../errors/error.js'
import { checkLists } from '../errors/options.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { didYouMean } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { allNames } from '../registry/names.js'
import type { BeanDefinitionRegistry, Declaration, FaceName } from '../registry/registry.js'
import { slipsIn } from '../registry/slips.js'
import type { Table, Unless } from '../registry/table.js'
import { dependenciesWithin } from '../registry/traverse.js'
import { relabel } from './relabel.js'
import type {
  DeclaredIn,
  DeclaredNeed,
  Export,
  ExportsOf,
  HeldBy,
  Module,
  ModuleProblems,
  Need,
  NeedsOf,
} from './types.js'

/** What a module takes from the application, and what it gives. */
export interface ModuleFace<D extends readonly DeclaredNeed[], K extends readonly Key[]> {
  /** Keys. `optional(key)` and `all(key)` are needs that the application may leave out. */
  readonly needs?: D
  /** Keys or definitions. A contract exports all the module's beans that provide it. */
  readonly exports?: K
}

export function checkModuleName(name: string): string {
  if (typeof name !== 'string') refuseArgument(undefined, "a module's name", name)
  if (!/^[^/&][^/]*$/.test(name))
    refuse(name, "A module's name cannot be empty, hold a / or begin with &.")
  return name
}

function faceOf(
  module: string,
  { needs = [], exports = [] }: ModuleFace<DeclaredNeed[], Key[]>,
): FaceName[] {
  const face = new Map<string, FaceName>()
  for (const name of exports.map((each) => nameOf(each, module)))
    face.set(name, { inside: name, outside: name, isNeeded: false, isExported: true })
  for (const need of needs) {
    const isOptional = !isKey(need) && (need?.kind === 'optional' || need?.kind === 'all')
    if (!isKey(need) && !isOptional)
      refuseArgument(module, 'a key, or optional or all of one', need)
    const name = (isKey(need) ? need.name : need.target) as string
    const isExported = !!face.get(name)?.isExported
    const required = isKey(need) ? need : undefined
    face.set(name, { inside: name, outside: name, isNeeded: true, isExported, required })
  }
  return [...face.values()]
}

/** Every name that the registry's beans may answer to. */
function namesIn({ definitions, declarations }: BeanDefinitionRegistry<unknown>): Set<string> {
  const namesOf = (each: DefinitionRecord | undefined): string[] =>
    each?.form ? [...allNames(each), ...namesOf(each.factoryDefinition)] : []
  const declared = declarations.flatMap((each) =>
    each.kind === 'alias' ? each.name : each.kind === 'leftOut' ? namesOf(each.definition) : [],
  )
  return new Set([...definitions.flatMap(namesOf), ...declared])
}

/** What the plan would let pass in a plain registry. It finds a need that is missing by itself. */
function problemsOf(
  face: readonly FaceName[],
  inside: BeanDefinitionRegistry<unknown>,
): WiringProblem[] {
  const own = namesIn(inside)
  const needed = new Set(face.filter((each) => each.isNeeded).map((each) => each.inside))
  const lacking = face
    .filter(({ isExported, inside: name }) => isExported && !own.has(name.replace(/^&+/, '')))
    .map(({ inside: name }) => {
      const hint = didYouMean(suggest(name, own)) || ' Add its definition to the registry.'
      return invalid(name, `It is exported, but none of the module's beans provides it.${hint}`)
    })
  // A nested module has checked its own, and may be left without what it can do without.
  const neverThere = inside.definitions
    .filter(({ module }) => module === undefined)
    .flatMap((holder) =>
      dependenciesWithin(holder).flatMap((each) => {
        const name = !isKey(each) && /^(optional|all)$/.test(each.kind) && each.key?.name
        if (!name || own.has(name.replace(/^&+/, '')) || needed.has(name)) return []
        const reason = `It needs '${name}', which the module neither holds nor lists in its needs. List it as optional(…) or all(…).`
        return invalid(holder.name, reason, holder.origin)
      }),
    )
  return [...lacking, ...neverThere, ...slipsIn(inside, needed)]
}

/**
 * Inside a module, a bean sees the module's beans and its `needs`. Outside, only its `exports` are seen.
 * The result is an ordinary registry, in which a private bean is called `name/bean`.
 */
export function defineModule<
  M extends string,
  W,
  const D extends readonly DeclaredNeed[] = [],
  const K extends readonly Key[] = [],
>(
  name: M,
  face: ModuleFace<D, K>,
  registry: Unless<ModuleProblems<M, D[number], K[number], W>, BeanDefinitionRegistry<W>>,
): Module<
  M,
  Extract<NeedsOf<D[number], HeldBy<W, 'singleton'>, HeldBy<W, 'session'>>, Need>,
  Extract<ExportsOf<K[number], Table<W>>, Export>,
  DeclaredIn<W>
>
export function defineModule(
  name: string,
  given: ModuleFace<DeclaredNeed[], Key[]>,
  inside: unknown,
): unknown {
  const registry = inside as BeanDefinitionRegistry
  checkModuleName(name)
  if (!given || 'kind' in given) refuseArgument(name, '{ needs, exports }', given)
  if (registry?.kind !== 'registry') refuseArgument(name, 'a registry', registry)
  checkLists(given, 'needs', 'exports')
  const face = faceOf(name, given)
  const exported = new Set(face.filter((each) => each.isExported).map((each) => each.inside))
  const prefix = `${name}/`
  const problems = problemsOf(face, registry).map((problem): Declaration => ({
    kind: 'problem',
    problem: { ...problem, module: name },
  }))
  const labels = {
    answer: (each: string) => (exported.has(each) ? each : prefix + each),
    question: (each: string) => prefix + each,
    module: (nested: string | undefined) => (nested === undefined ? name : prefix + nested),
    before: (each: string) => (each.startsWith(prefix) ? each.slice(prefix.length) : each),
  }
  return relabel(registry, labels, [{ kind: 'module', name, face }, ...problems])
}
