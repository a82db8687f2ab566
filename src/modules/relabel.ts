// Copies a registry under other names. Defining a module and mounting one are both no more than that.
import { adopt } from '../definition/bean.js'
import { injection } from '../definition/dependency.js'
import { isKey, key, typeToCheck, type Key } from '../definition/key.js'
import type {
  Condition,
  DefinitionRecord,
  Dependency,
  Hook,
  Injection,
  Linker,
} from '../definition/record.js'
import { allNames } from '../registry/names.js'
import { assemble, type BeanDefinitionRegistry, type Declaration } from '../registry/registry.js'
import { rewrite } from '../registry/traverse.js'

type Rename = (name: string) => string

export interface Labels {
  /** For a name that a bean has: its own, an alias or a contract. */
  readonly answer: Rename
  /** For a name that something asks for. */
  readonly question: Rename
  /** The module that something comes to be in, given the one that it was in. */
  readonly module: (module: string | undefined) => string | undefined
  /** For the name of a member of `allByName`: what it was called before. */
  readonly before: Rename
  readonly setting?: Rename
  /** For a copy that is a module of its own. */
  readonly identity?: (old: object | undefined) => object
}

/** Puts each name below the module's, as `users/repository`. */
export function labelsWithin(module: string): Labels {
  const prefix = `${module}/`
  return {
    answer: (name) => prefix + name,
    question: (name) => prefix + name,
    module: (nested) => (nested === undefined ? module : prefix + nested),
    before: (name) => (name.startsWith(prefix) ? name.slice(prefix.length) : name),
  }
}

/** `&name` is the factory object of `name` and is renamed with that, unless it is among the `whole` names. */
function throughFactories(rename: Rename, whole: ReadonlySet<string>): Rename {
  const follow: Rename = (name) =>
    name.startsWith('&') && !whole.has(name) ? `&${follow(name.slice(1))}` : rename(name)
  return follow
}

const renamedKey = (old: Key, question: Rename): Key => key(question(old.name)).of(typeToCheck(old))

/** The linker, for a dependency that still speaks of the old names. */
function translating(linker: Linker, { question, before }: Labels): Linker {
  const changes: Partial<Linker> = {
    has: (name) => linker.has(question(name)),
    all: (name) => linker.all(question(name)),
    inherited: (old) => linker.inherited(renamedKey(old, question)),
    link: (dependency) =>
      isKey(dependency)
        ? linker.link(renamedKey(dependency, question))
        : dependency.link(translated, dependency),
    nameOf: (link) => before(linker.nameOf(link)),
  }
  const translated = new Proxy(linker, {
    get(_, name: keyof Linker) {
      const member: unknown = Reflect.get(name in changes ? changes : linker, name)
      return typeof member === 'function' ? (member.bind(linker) as unknown) : member
    },
  })
  return translated
}

/** These ask for no name of their own, and post-processors must be able to see into them. */
const isTransparent = ({ kind, parts, definition }: Injection): boolean =>
  !!parts || !!definition || kind === 'event' || kind === 'factory'

function relabelInjection(old: Injection, labels: Labels): Dependency {
  if (old.setting)
    return labels.setting ? old.setting.renamed(labels.setting(old.setting.name)) : old
  if (isTransparent(old)) return old
  return injection({
    ...old,
    key: undefined,
    target: old.target === undefined ? undefined : labels.question(old.target),
    link: (linker) => old.link(translating(linker, labels), old),
  })
}

function relabelCondition(old: Condition, written: DefinitionRecord, labels: Labels): Condition {
  const { question, setting: renameSetting = (name) => name } = labels
  return {
    test: ({ profiles, setting, isProvided }) =>
      old.test(
        {
          profiles,
          setting: setting && ((name) => setting(renameSetting(name))),
          isProvided: isProvided && ((name) => isProvided(question(name))),
        },
        written,
      ),
  }
}

function relabelDefinition(top: DefinitionRecord, labels: Labels, fakes: Fakes): DefinitionRecord {
  const { answer, question } = labels
  const hook = (old: Hook): Hook => {
    const contract = old.replaces?.contract
    if (contract === undefined) return old
    return { ...old, replaces: { ...old.replaces, contract: answer(contract) } }
  }
  const definition = (old: DefinitionRecord, path: readonly unknown[]): DefinitionRecord =>
    adopt(old).with({
      // An inner bean and a factory object are named after their holder.
      name: path.length === 0 ? answer(old.name) : old.name,
      module: labels.module(old.module),
      aliases: old.aliases.map(answer),
      contracts: old.contracts.map(answer),
      hooks: old.hooks.map(hook),
      conditions: old.conditions.map((each) => relabelCondition(each, old, labels)),
      fakes: old.fakes && fakeFor(old.fakes, fakes, answer),
    })
  return rewrite(top, {
    definition,
    key: (old) => renamedKey(old, question),
    dependency: (old) => relabelInjection(old, labels),
  })
}

/** The copies of one fake know each other by the record that they share. */
type Fakes = Map<object, { readonly name: string }>

function fakeFor(old: { readonly name: string }, fakes: Fakes, answer: Rename): typeof old {
  if (!fakes.has(old)) fakes.set(old, { name: answer(old.name) })
  return fakes.get(old) as typeof old
}

function relabelDeclaration(old: Declaration, labels: Labels): Declaration {
  const { answer, question, module } = labels
  switch (old.kind) {
    case 'alias': {
      const names = { name: answer(old.name), target: question(old.target) }
      return { ...old, ...names, module: module(old.module) }
    }
    case 'leftOut':
      return { ...old, definition: relabelDefinition(old.definition, labels, new Map()) }
    case 'problem':
      return { ...old, problem: { ...old.problem, module: module(old.problem.module) } }
    case 'strict':
      return { ...old, module: module(old.module) }
    case 'module': {
      const face = old.face.map((each) => ({
        ...each,
        outside: (each.isNeeded ? question : answer)(each.outside),
      }))
      const identity = labels.identity?.(old.identity) ?? old.identity
      return { ...old, name: module(old.name) as string, face, identity }
    }
    case 'import':
    case 'asked':
    case 'scope':
      return old
  }
}

export function relabel<W>(
  { definitions, declarations }: BeanDefinitionRegistry<unknown>,
  given: Labels,
  added: readonly Declaration[],
): BeanDefinitionRegistry<W> {
  // A user's own name may begin with & too, and a new module's needs cross its border as they are listed.
  const needs = added.flatMap((each) => (each.kind === 'module' ? each.face : []))
  const whole = new Set([
    ...definitions.flatMap(allNames),
    ...needs.filter(({ isNeeded }) => isNeeded).map(({ inside }) => inside),
  ])
  const answer = throughFactories(given.answer, whole)
  const labels = { ...given, answer, question: throughFactories(given.question, whole) }
  const fakes: Fakes = new Map()
  return assemble(
    definitions.map((each) => relabelDefinition(each, labels, fakes)),
    [...declarations.map((each) => relabelDeclaration(each, labels)), ...added],
  )
}
