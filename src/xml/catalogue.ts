// What the option `classes` offers to a file.
import type { Decoder } from '../config/shapes/shape-of.js'
import { isKey } from '../definition/key.js'
import type { Dependency } from '../index.js'
import { isSorted, javaEntry } from './define/java-classes.js'
import { ancestry } from './define/members.js'
import type { ClassEntry, ConfigurerEntry, Slot, XmlOptions } from './options.js'
import { UNRESOLVED } from './parse/model.js'
import type { Problems } from './problems.js'

/** The record's own value, so that a name from a file never finds what every object inherits. */
export const own = <T>(
  record: Readonly<Record<string, T>> | undefined,
  name: string,
): T | undefined => (record && Object.hasOwn(record, name) ? record[name] : undefined)

/** The one of Spring's configurers that a class of that name is likely to extend. */
export function likelyConfigurer(className: string): ConfigurerEntry['configurer'] | undefined {
  if (/Override\w*Configurer$/.test(className)) return 'PropertyOverrideConfigurer'
  if (/Sources\w*Configurer$/.test(className)) return 'PropertySourcesPlaceholderConfigurer'
  return /(?:Placeholder|Propert)\w*Configurer$/i.test(className)
    ? 'PropertyPlaceholderConfigurer'
    : undefined
}

export const prototypeOf = (entry: ClassEntry | undefined): object | undefined =>
  typeof entry?.class === 'function' ? (entry.class.prototype as object | undefined) : undefined

export const isDependency = (slot: Slot): slot is Dependency =>
  isKey(slot) || (!!slot && 'link' in slot)

export const codecOf = (slot: Slot): Decoder<unknown> | undefined =>
  isDependency(slot) ? undefined : slot

export class Catalogue {
  /** The classes that have been reported as missing. */
  private readonly missing = new Set<string>()
  private byClass: Map<unknown, ClassEntry> | undefined

  constructor(
    private readonly problems: Problems,
    readonly classes: XmlOptions['classes'] = {},
  ) {}

  offers(className: string): boolean {
    return Object.hasOwn(this.classes ?? {}, className)
  }

  /** The entry, with the properties and the switched-off callbacks of its base classes' entries. */
  find(className: string): ClassEntry | undefined {
    const entry = this.asWritten(className)
    if (!entry) return undefined
    const all = (): ClassEntry[] =>
      Object.keys(this.classes ?? {}).flatMap((name) => this.asWritten(name) ?? [])
    const byClass = (this.byClass ??= new Map(
      all()
        .filter((it) => it.properties ?? it.callbacks)
        .map((it) => [it.class, it]),
    ))
    return [...ancestry(Object.getPrototypeOf(entry.class))]
      .flatMap((base) => byClass.get(base) ?? [])
      .reduce(
        (heir, base) => ({
          ...heir,
          properties: { ...base.properties, ...heir.properties },
          callbacks: { ...base.callbacks, ...heir.callbacks },
        }),
        entry,
      )
  }

  /** The same. A class that is missing is reported where it is first used. */
  require(className: string, origin: string, bean = ''): ClassEntry | undefined {
    const entry = this.find(className)
    if (entry || className === UNRESOLVED || this.missing.has(className)) return entry
    const reason = `The class '${className}' is not in the option classes.${this.adviceFor(className)}`
    this.missing.add(className)
    return this.problems.report(origin, reason, bean.startsWith(`${className}#`) ? undefined : bean)
  }

  private asWritten(className: string): ClassEntry | undefined {
    const given = own(this.classes, className) ?? javaEntry(className)
    if (typeof given === 'function') return { class: given }
    return (given as Partial<ClassEntry> | undefined)?.class ? (given as ClassEntry) : undefined
  }

  private adviceFor(className: string): string {
    if (this.offers(className)) return " Its entry must be a class, or have one under 'class'."
    if (className.startsWith('java.util.') && isSorted(className))
      return ' A sorted collection needs a class of your own.'
    const configurer = likelyConfigurer(className)
    const advice = configurer
      ? ` If it extends Spring's, give it the entry { configurer: '${configurer}' }.`
      : this.problems.hint(className, Object.keys(this.classes ?? {}))
    return this.missing.size === 0
      ? `${advice} The command 'haricot xml-classes' writes the whole list.`
      : advice
  }
}
