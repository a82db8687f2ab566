// What a name means. The plan, the post-processors and inspection all ask here.
import { NONE, sortedBy, type DefinitionRecord } from '../definition/record.js'
import type { FaceName, ModuleDeclaration } from './registry.js'
import { addTo, followAliases } from './names.js'

/** A bean, as the resolver knows it. `E` is whatever its user keeps for one. */
export interface Entry<E> {
  readonly name: string
  readonly definition: DefinitionRecord
  /** Its factory object, which is called `&name`. */
  readonly factory: E | undefined
}

export interface Alias {
  readonly target: string
  readonly origin?: string | undefined
  readonly module?: string | undefined
}

/** Where a name that is asked for inside a module leads, if the module has no private bean of it. */
interface Crossing extends FaceName {
  readonly module: string
}

/** The name on the other side. An imported one leads straight to the application's level. */
const beyond = ({ outside, isNeeded, imported }: Crossing): string =>
  (!isNeeded && imported?.[0]) || outside

/** Whether the path is that of the module, or of one that is nested in it. */
export const isWithin = (path: string | undefined, module: string): boolean =>
  path === module || !!path?.startsWith(`${module}/`)

/** A post-processor may meet a condition that is still open. The plan has settled them all. */
const isCertain = ({ definition }: Entry<unknown>): boolean => definition.conditions.length === 0

const inModule = <E extends Entry<E>>(
  beans: readonly E[],
  module: string | undefined,
): readonly E[] =>
  module === undefined
    ? beans
    : beans.filter(({ definition }) => isWithin(definition.module, module))

export function preferPrimary<E extends Entry<E>>(beans: readonly E[]): readonly E[] {
  const primaries = beans.filter(({ definition }) => definition.isPrimary)
  return primaries.length > 0 ? primaries : beans
}

/** An index of one registry's beans, which falls back to its parent's. It is filled once. */
export class Resolver<E extends Entry<E>> {
  readonly parent: Resolver<E> | undefined
  /** By name, the beans that are certain to exist. */
  readonly beans = new Map<string, E>()
  readonly aliases = new Map<string, Alias>()
  /** By contract, the beans that provide it. */
  readonly providers = new Map<string, E[]>()
  /** By event, the beans that listen to it. */
  readonly listeners = new Map<string, E[]>()
  readonly modules = new Map<string, ModuleDeclaration>()
  /** By `module/name`, the needs and exports of the modules. */
  private readonly crossings = new Map<string, Crossing>()
  private readonly primaries = new Map<string, E[]>()
  /** By name and alias, the beans that may exist. */
  private readonly conditional = new Map<string, E[]>()
  private readonly aliasEnds = new Map<string, string>()

  constructor(parent?: Resolver<E>) {
    this.parent = parent
  }

  add(bean: E): void {
    const { name, aliases, origin, module, conditions } = bean.definition
    if (conditions.length > 0) {
      for (const each of [name, ...aliases]) addTo(this.conditional, each, bean)
    } else {
      this.beans.set(name, bean)
      for (let at = 0; at < aliases.length; at++)
        this.addAlias(aliases[at] as string, { target: name, origin, module })
    }
    for (let each: E | undefined = bean; each !== undefined; each = each.factory) {
      const { contracts, listeners } = each.definition
      if (contracts.length + listeners.length > 0) this.addToGroups(each)
    }
  }

  addAlias(name: string, alias: Alias): void {
    this.aliases.set(name, alias)
    if (this.aliasEnds.size > 0) this.aliasEnds.clear()
  }

  addModule(declaration: ModuleDeclaration): void {
    const { name: module, face } = declaration
    this.modules.set(module, declaration)
    for (const each of face) this.crossings.set(`${module}/${each.inside}`, { ...each, module })
  }

  /** The innermost of its modules that the name is private to, as `mail/pool` is to `mail`. */
  moduleOf(name: string): string | undefined {
    if (this.modules.size === 0) return undefined
    const path = name.replace(/^&+/, '')
    for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1))
      if (this.modules.has(path.slice(0, end))) return path.slice(0, end)
    return undefined
  }

  /** The module that hides the name from the beans of that module, or from those outside any. */
  hiddenBy(name: string, from: string | undefined): string | undefined {
    const module = this.moduleOf(name)
    if (module === undefined) return this.parent?.hiddenBy(name, undefined)
    return isWithin(from, module) ? undefined : module
  }

  /** The name that the name stands for once it has crossed every border that it can. */
  outermost(name: string): string {
    const crossing = this.crossings.get(name)
    return crossing ? this.outermost(beyond(crossing)) : name
  }

  /** The name that an alias leads to. Any other name is its own. */
  canonical(name: string): string {
    return this.aliases.has(name) ? followAliases(this.aliases, name, this.aliasEnds) : name
  }

  /**
   * The beans that a dependency on the name could get. Several are ambiguous, unless conditions
   * choose among them. A provider that asks for its own contract delegates to another.
   */
  candidates(given: string, asker?: E, onlyIn?: string): readonly E[] {
    const name = this.canonical(given)
    const named = this.beans.get(name)
    if (named && this.conditional.size === 0 && onlyIn === undefined) return [named]
    const others = (beans: readonly E[] = NONE): E[] => beans.filter((each) => each !== asker)
    const preferences = [
      () => this.named(name),
      () => others(this.primaries.get(name)),
      () => others(this.providers.get(name)),
      () => this.factories(name, asker),
      () => this.acrossBorder(name, (outside, only) => this.candidates(outside, asker, only)),
      () => this.parentFor(name, onlyIn)?.candidates(name) ?? NONE,
    ]
    const found = new Set<E>()
    for (const find of preferences) {
      const beans = inModule(find(), onlyIn)
      for (const each of beans) found.add(each)
      if (beans.some(isCertain)) break
    }
    return found.size > 0 ? [...found] : inModule(this.providers.get(name) ?? NONE, onlyIn)
  }

  /** Every bean that answers to the name, by rank. */
  all(given: string, onlyIn?: string): E[] {
    const name = this.canonical(given)
    const found = new Set([
      ...this.named(name),
      ...(this.providers.get(name) ?? NONE),
      ...this.factories(name),
      ...this.acrossBorder(name, (outside, only) => this.all(outside, only)),
      ...this.unshadowed(this.parentFor(name, onlyIn)?.all(name)),
    ])
    return sortedBy(inModule([...found], onlyIn), ({ definition }) => definition.rank)
  }

  /** Every bean, and those of the parents that are not shadowed. */
  everything(): E[] {
    return [...this.beans.values(), ...this.unshadowed(this.parent?.everything())]
  }

  /** The contract by which the name leads to the bean; undefined if it is the bean's own name. */
  contractFor(bean: E, given: string): string | undefined {
    const name = this.canonical(given)
    if (name !== bean.name && bean.definition.contracts.includes(name)) return name
    const crossing = this.crossings.get(name)
    if (crossing) return this.contractFor(bean, beyond(crossing))
    return this.parent?.contractFor(bean, name)
  }

  private addToGroups(bean: E): void {
    const { contracts, isPrimary, listeners } = bean.definition
    for (const contract of contracts) {
      addTo(this.providers, contract, bean)
      if (isPrimary) addTo(this.primaries, contract, bean)
    }
    for (const { event } of listeners) addTo(this.listeners, event.name, bean)
  }

  private named(name: string): readonly E[] {
    const certain = this.beans.get(name)
    const conditional = this.conditional.get(name) ?? NONE
    return certain ? [certain, ...conditional] : conditional
  }

  /** For `&name`, the factory objects of the beans that `name` leads to. */
  private factories(name: string, asker?: E): readonly E[] {
    if (!name.startsWith('&')) return NONE
    // An inner bean is in no index, but finds its own.
    if (asker?.factory?.name === name) return [asker.factory]
    return this.candidates(name.slice(1)).flatMap((product) => product.factory ?? [])
  }

  /** A need leads outside, and an import to that module's beans. An export leads to the module's own beans, unless they were displaced. */
  private acrossBorder(
    name: string,
    find: (outside: string, only?: string) => readonly E[],
  ): readonly E[] {
    const crossing = this.crossings.get(name)
    if (!crossing) return NONE
    const { outside, isNeeded, isExported, keepsToItself, imported = NONE } = crossing
    const own = isExported && !isNeeded ? find(outside, crossing.module) : NONE
    const theirs = imported.flatMap((each) => find(each))
    const isClosed = !isNeeded && (keepsToItself || imported.length > 0 || own.some(isCertain))
    return [...new Set([...own, ...theirs, ...(isClosed ? NONE : find(outside))])]
  }

  /** A parent's module of the same name is another module. */
  private parentFor(name: string, onlyIn: string | undefined): Resolver<E> | undefined {
    return (onlyIn ?? this.moduleOf(name)) === undefined ? this.parent : undefined
  }

  private unshadowed(inherited: E[] = []): E[] {
    return inherited.filter(({ name }) => !this.beans.has(name) && !this.aliases.has(name))
  }
}
