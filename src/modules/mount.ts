// Uses a module again, under another name and with other keys and settings.
import { settle } from '../definition/condition.js'
import { isKey, nameOf, refuseArgument, type Key } from '../definition/key.js'
import { checkLists } from '../errors/options.js'
import { invalid } from '../errors/problem.js'
import { didYouMean } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { registry, type BeanDefinitionRegistry, type Declaration } from '../registry/registry.js'
import { isWithin } from '../registry/resolver.js'
import type { Unless } from '../registry/table.js'
import { dependenciesWithin } from '../registry/traverse.js'
import { checkModuleName } from './define-module.js'
import { namesIn } from './face.js'
import { onlyModuleOf, splitImports } from './imports.js'
import { relabel } from './relabel.js'
import type { Export, Module, Need, Renamed, RenameProblems } from './types.js'

/** A need or an export, and the key that takes its place. */
export type Renaming = readonly [from: Key, to: Key]

/** What a copy of a module has that the original has not. */
export interface MountOptions<R> {
  /** Pairs of a need or an export and its new key. Those that are not listed keep theirs. */
  readonly rename?: R
  /** With `{ mail: 'bulk' }`, what the module read below `mail` it reads below `bulk`. */
  readonly settings?: Readonly<Record<string, string>>
}

const isAtOrBelow = (name: string, prefix: string): boolean =>
  name === prefix || name.startsWith(`${prefix}.`) || name.startsWith(`${prefix}[`)

/** The names of the settings that its dependencies and conditions have yet to read. */
function settingsReadBy({ definitions }: BeanDefinitionRegistry<unknown>): string[] {
  const names: string[] = []
  const setting = (name: string): undefined => void names.push(name)
  for (const definition of definitions) {
    settle(definition, { setting })
    for (const each of dependenciesWithin(definition))
      if (!isKey(each) && each.setting) names.push(each.setting.name)
  }
  return names
}

function settingsProblem(prefix: string, read: readonly string[]): string[] {
  const whole = read.find((name) => name !== prefix && (name === '' || isAtOrBelow(prefix, name)))
  if (whole !== undefined)
    return [`It reads the settings '${whole}' as a whole, so '${prefix}' cannot be moved alone.`]
  if (read.some((name) => isAtOrBelow(name, prefix))) return []
  const near = suggest(prefix, new Set(read.map((name) => name.split('.')[0] as string)))
  const hint = didYouMean(near) || ' Apply placeholders() after mount(), and not inside the module.'
  return [`It reads no setting below '${prefix}'.${hint}`]
}

/** A copy of the module with its own instances, whose private beans are called `name/bean`. */
export function mount<
  M extends string,
  N extends Need,
  E extends Export,
  S extends string,
  As extends string,
  const R extends readonly Renaming[] = [],
>(
  module: Module<M, N, E, S>,
  name: Unless<RenameProblems<M, N, E, R[number]>, As>,
  options?: MountOptions<R>,
): Module<As, Extract<Renamed<N, R[number]>, Need>, Extract<Renamed<E, R[number]>, Export>, S>
export function mount(
  given: unknown,
  name: string,
  options: MountOptions<readonly Renaming[]> = {},
): unknown {
  const declared = onlyModuleOf(given)
  const [module, imported] = splitImports(given as BeanDefinitionRegistry)
  checkModuleName(name)
  checkLists(options, 'rename')
  const { rename = [], settings = {} } = options
  const renamed = new Map(
    rename.map((pair) => {
      if (!Array.isArray(pair)) refuseArgument(name, 'a pair of keys to rename', pair)
      return [nameOf(pair[0], name), nameOf(pair[1], name)]
    }),
  )
  const faceNames = declared.face
    .filter((each) => each.isNeeded || each.isExported)
    .map(({ outside }) => outside)
  const longestFirst = Object.entries(settings).sort(([a], [b]) => b.length - a.length)
  const read = longestFirst.length > 0 ? settingsReadBy(module) : []
  const reasons = [
    ...[...renamed.keys()]
      .filter((each) => !faceNames.includes(each))
      .map(
        (each) => `It neither needs nor exports '${each}'.${didYouMean(suggest(each, faceNames))}`,
      ),
    ...longestFirst.flatMap(([prefix]) => settingsProblem(prefix, read)),
  ]
  const problems = reasons.map((reason): Declaration => ({
    kind: 'problem',
    problem: { ...invalid(undefined, reason), module: name },
  }))

  const move = (path: string, from: string, to: string): string =>
    isWithin(path, from) ? to + path.slice(from.length) : path
  const renameBean = (each: string): string =>
    renamed.get(each) ?? (each === declared.name ? each : move(each, declared.name, name))
  const formerNames = new Map([...renamed].map(([from, to]) => [to, from]))
  const identities = new Map(
    module.declarations.map((each) => [each.kind === 'module' && each.identity, {}]),
  )
  const labels = {
    identity: (old: object | undefined) => identities.get(old) ?? {},
    answer: renameBean,
    question: renameBean,
    module: (each: string | undefined) => each && move(each, declared.name, name),
    before: (each: string) =>
      formerNames.get(each) ?? (each === name ? each : move(each, name, declared.name)),
    setting(each: string) {
      const [from, to] = longestFirst.find(([prefix]) => isAtOrBelow(each, prefix)) ?? ['', '']
      return to + each.slice(from.length)
    },
  }
  // An import keeps its names, so the new name of what the module passes on is an alias.
  const aliases = declared.face
    .filter((each) => each.isExported && each.imported)
    .map(
      ({ outside: target }) =>
        ({ kind: 'alias', name: renamed.get(target) ?? target, target }) as const,
    )
    .filter(({ name: alias, target }) => alias !== target && !namesIn(module).has(target))
  return registry(imported, relabel(module, labels, [...problems, ...aliases]))
}
