// Makes a registry a module: its beans become private, but for those that it exports.
import { isKey, refuseArgument, type Key } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { refuse } from '../errors/error.js'
import { checkLists } from '../errors/options.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { didYouMean } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { registry } from '../registry/registry.js'
import type { BeanDefinitionRegistry, Declaration, FaceName } from '../registry/registry.js'
import { slipsIn } from '../registry/slips.js'
import type { Unless } from '../registry/table.js'
import { dependenciesWithin } from '../registry/traverse.js'
import type { Reported } from '../strict/gate.js'
import { faceOf, namesIn } from './face.js'
import { asDefined, importOf, importsOf, splitImports } from './imports.js'
import { labelsWithin, relabel } from './relabel.js'
import type {
  ExportChoice,
  AnyModule,
  DeclaredIn,
  DeclaredNeed,
  Export,
  ExportsOfImports,
  Flat,
  HeldBy,
  ImportedBy,
  Module,
  ModuleVerdict,
  ModuleProblems,
  Need,
  NeedFor,
  NeedsOf,
} from './types.js'

/** What a module takes from the application, and what it gives. */
export interface ModuleFace<
  D extends readonly DeclaredNeed[],
  K extends readonly Key[],
  I extends readonly AnyModule[] = [],
> {
  /** Modules whose exports it sees. Each comes along into the application, once for all who import it. */
  readonly imports?: I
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

/** What the plan would let pass in a plain registry. It finds a need that is missing by itself. */
function problemsOf(
  face: readonly FaceName[],
  inside: BeanDefinitionRegistry<unknown>,
): WiringProblem[] {
  const own = namesIn(inside)
  // `&name` may also be the factory object of `name`.
  const isOwn = (name: string): boolean => own.has(name) || own.has(name.replace(/^&+/, ''))
  const needed = new Set(
    face.filter((each) => each.isNeeded || each.imported).map((each) => each.inside),
  )
  const lacking = face
    .filter(({ isExported, imported, inside: name }) => isExported && !imported && !isOwn(name))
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
        if (!name || isOwn(name) || needed.has(name)) return []
        const reason = `It needs '${name}', which the module neither holds nor lists in its needs. List it as optional(…) or all(…).`
        return invalid(holder.name, reason, holder.origin)
      }),
    )
  return [...lacking, ...neverThere, ...slipsIn(inside, needed)]
}

/** A fake or a wrapper that a post-processor inside the module has put on an imported bean would be lost. */
function lostChanges(
  changed: BeanDefinitionRegistry<unknown>,
  imported: BeanDefinitionRegistry<unknown>,
): WiringProblem[] {
  const replacements = ({ fakes, hooks }: DefinitionRecord): object[] =>
    [fakes ?? [], hooks.flatMap(({ replaces }) => replaces ?? [])].flat()
  const known = new Set(
    changed.definitions.length > 0 ? imported.definitions.flatMap(replacements) : [],
  )
  const reason = 'Its module is imported, so only the application can override or decorate it.'
  return changed.definitions
    .filter((each) => replacements(each).some((it) => !known.has(it)))
    .map(({ name }) => invalid(name, reason))
}

/**
 * Inside a module, a bean sees the module's beans, its `needs` and the exports of its `imports`. Outside, only its `exports` are seen.
 * The result is an ordinary registry, in which a private bean is called `name/bean`.
 */
export function defineModule<
  M extends string,
  W,
  const D extends readonly DeclaredNeed[] = [],
  const K extends readonly Key[] = [],
  const I extends readonly AnyModule[] = [],
>(
  name: M,
  face: ModuleFace<D, K, I>,
  registry: Unless<
    Reported<
      W,
      ModuleVerdict<M, W, ModuleProblems<M, D[number], K[number], W, ExportsOfImports<I[number]>>>
    >,
    BeanDefinitionRegistry<W>
  >,
): Module<
  M,
  Extract<
    | NeedsOf<D[number], HeldBy<W, 'singleton'>, HeldBy<W, 'session'>>
    | NeedFor<Flat<I[number]> | ImportedBy<W>>,
    Need
  >,
  Extract<Reported<W, ExportChoice<K[number], W, ExportsOfImports<I[number]>>>, Export>,
  DeclaredIn<W>
>
export function defineModule(
  name: string,
  given: ModuleFace<DeclaredNeed[], Key[], AnyModule[]>,
  inside: unknown,
): unknown {
  const whole = inside as BeanDefinitionRegistry
  checkModuleName(name)
  if (!given || 'kind' in given) refuseArgument(name, '{ needs, exports }', given)
  if (whole?.kind !== 'registry') refuseArgument(name, 'a registry', whole)
  checkLists(given, 'imports', 'needs', 'exports')
  const { imports = [], needs = [], exports = [] } = given
  const [own, changed] = splitImports(whole)
  // What a nested module imports is this one's import too.
  const seen = new Set([...imports.map((each) => importOf(each, name)), ...importsOf(whole)])
  const further = (imports as unknown as BeanDefinitionRegistry[]).flatMap(importsOf)
  const imported = asDefined([...new Set([...further, ...seen])])
  const face = faceOf(name, { needs, exports, imports: [...seen].map(({ of }) => of) }, own)
  const exported = new Set(face.filter((each) => each.isExported).map((each) => each.inside))
  const problems = [...problemsOf(face, own), ...lostChanges(changed, imported)].map(
    (problem): Declaration => ({
      kind: 'problem',
      problem: { ...problem, module: name },
    }),
  )
  const within = labelsWithin(name)
  const labels = {
    ...within,
    answer: (each: string) => (exported.has(each) ? each : within.answer(each)),
  }
  const privates = own.definitions.filter((each) => !exported.has(each.name))
  const declaration = { kind: 'module', name, face, identity: {}, privates } as const
  return registry(imported, relabel(own, labels, [declaration, ...problems]))
}
