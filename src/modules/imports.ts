// A module that others import stays at the application's own level, once, wherever they are put.
//
// Its beans are in each importer's registry under their own names, so that the application's
// post-processors reach them. An `import` declaration marks them, and no copy of a module renames them.
import { refuseArgument } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { invalid } from '../errors/problem.js'
import { indexBy } from '../registry/names.js'
import { assemble, leftOutOf, outermostModules } from '../registry/registry.js'
import type {
  BeanDefinitionRegistry,
  Declaration,
  ImportDeclaration,
  ModuleDeclaration,
} from '../registry/registry.js'

type Registry = BeanDefinitionRegistry<unknown>

export const importsOf = ({ declarations }: Registry): ImportDeclaration[] =>
  declarations.filter((each) => each.kind === 'import')

/** A test of whether a bean belongs to one of those modules, or to one nested in it. */
function isFrom(imports: readonly ImportDeclaration[]): (bean: DefinitionRecord) => boolean {
  const names = new Set<unknown>(imports.map(({ of }) => of.name))
  return ({ module }) => names.has(module?.split('/')[0])
}

/** The one module that the registry is, besides those that it imports. */
export function onlyModuleOf(given: unknown, owner?: string): ModuleDeclaration {
  const module = given as Registry | undefined
  const all = module?.kind === 'registry' ? outermostModules(module) : []
  const imported = new Set(all.length > 1 ? importsOf(module as Registry).map(({ of }) => of) : [])
  const [declared, another] = all.filter((each) => !imported.has(each))
  return declared && !another
    ? declared
    : refuseArgument(owner, 'one module, from defineModule', given)
}

/** The registry's own part, and the part that belongs to imported modules. */
export function splitImports(registry: Registry): [own: Registry, imported: Registry] {
  const imports = importsOf(registry)
  if (imports.length === 0) return [registry, assemble([], [])]
  const isImportedBean = isFrom(imports)
  const theirs = new Set(imports.flatMap(({ module }) => module.declarations))
  const isImported = (each: DefinitionRecord | Declaration): boolean =>
    each.kind === 'bean' || each.kind === 'leftOut'
      ? isImportedBean(each.kind === 'bean' ? each : each.definition)
      : each.kind === 'import' || theirs.has(each)
  const part = (wanted: boolean): Registry =>
    assemble(
      registry.definitions.filter((each) => isImported(each) === wanted),
      registry.declarations.filter((each) => isImported(each) === wanted),
    )
  return [part(false), part(true)]
}

/** Where a post-processor has changed one importer's copy of a bean, that copy is the one. */
function joinCopies(whole: Registry): Registry {
  const imports = importsOf(whole)
  const originals = new Set<DefinitionRecord>(imports.flatMap(({ module }) => module.definitions))
  const changed = whole.definitions.filter(isFrom(imports)).filter((each) => !originals.has(each))
  const changedAs = indexBy(changed, ({ name }) => [name])
  const twice = changed.find(
    ({ name }) => changedAs(name).filter(({ conditions }) => conditions.length === 0).length > 1,
  )
  const reason =
    'Its module is shared, but two importers have each changed it. Apply post-processors to the whole application.'
  const leftOut = new Set(leftOutOf(whole))
  const isReplaced = (each: DefinitionRecord): boolean =>
    originals.has(each) && (leftOut.has(each) || changedAs(each.name).length > 0)
  const isReported = whole.declarations.some(
    (each) => each.kind === 'problem' && 'reason' in each.problem && each.problem.reason === reason,
  )
  const problems: Declaration[] =
    twice && !isReported ? [{ kind: 'problem', problem: invalid(twice.name, reason) }] : []
  return assemble(
    whole.definitions.filter((each) => !isReplaced(each)),
    [...whole.declarations, ...problems],
  )
}

const declared = /* @__PURE__ */ new WeakMap<object, ImportDeclaration>()

/** The same declaration for each importer, so that a registry keeps one. */
export function importOf(given: unknown, importer: string): ImportDeclaration {
  const known = declared.get(given as object)
  if (known) return known
  const of = onlyModuleOf(given, importer)
  const [module] = splitImports(given as Registry)
  const declaration = { kind: 'import', of, module, joinCopies } as const
  declared.set(given as object, declaration)
  return declaration
}

/** The imported modules as they were defined, since a module's own post-processors do not reach them. */
export const asDefined = (imports: readonly ImportDeclaration[]): Registry =>
  assemble(
    imports.flatMap(({ module }) => module.definitions),
    imports.flatMap((each) => [each, ...each.module.declarations]),
  )
