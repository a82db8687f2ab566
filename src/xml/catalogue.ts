// What the option `classes` offers to a file.
import { isForbidden, memberOf } from '../config/assign.js'
import type { Decoder } from '../config/shapes/shape-of.js'
import { isKey } from '../definition/key.js'
import type { Dependency } from '../index.js'
import type { Checker } from './checker.js'
import { UNRESOLVED } from './model.js'
import type { ClassEntry, ConfigurerEntry, Slot } from './options.js'

export type Method = (this: unknown, ...args: unknown[]) => unknown

/** The record's own value, so that a name from a file never finds what every object inherits. */
export const own = <T>(
  record: Readonly<Record<string, T>> | undefined,
  name: string,
): T | undefined => (record && Object.hasOwn(record, name) ? record[name] : undefined)

const boxed = (convert: (value: unknown) => unknown, constants: object = {}): ClassEntry => ({
  class: { valueOf: convert, ...constants },
})

/** Their text has been converted by its type already. */
const JAVA_LANG: Readonly<Record<string, ClassEntry>> = {
  'java.lang.String': boxed((value = '') => String(value)),
  'java.lang.Character': boxed(String),
  'java.lang.Boolean': boxed((value) => String(value).toLowerCase() === 'true', {
    TRUE: true,
    FALSE: false,
  }),
  'java.lang.Integer': boxed(Number, { MIN_VALUE: -(2 ** 31), MAX_VALUE: 2 ** 31 - 1 }),
  'java.lang.Long': boxed(Number),
  'java.lang.Short': boxed(Number),
  'java.lang.Byte': boxed(Number),
  'java.lang.Double': boxed(Number),
  'java.lang.Float': boxed(Number),
}

export const isOffered = ({ options }: Checker, className: string): boolean =>
  Object.hasOwn(options.classes ?? {}, className)

export const isJavaLang = (className: string): boolean => Object.hasOwn(JAVA_LANG, className)

/** The entry, or undefined without a word. */
export function findEntry({ options }: Checker, className: string): ClassEntry | undefined {
  const given = own(options.classes, className) ?? own(JAVA_LANG, className)
  if (typeof given === 'function') return { class: given }
  return (given as Partial<ClassEntry> | undefined)?.class ? (given as ClassEntry) : undefined
}

/** The one of Spring's configurers that a class of that name is likely to extend. */
export function likelyConfigurer(className: string): ConfigurerEntry['configurer'] | undefined {
  if (/Override\w*Configurer$/.test(className)) return 'PropertyOverrideConfigurer'
  if (/Sources\w*Configurer$/.test(className)) return 'PropertySourcesPlaceholderConfigurer'
  return /(?:Placeholder|Propert)\w*Configurer$/i.test(className)
    ? 'PropertyPlaceholderConfigurer'
    : undefined
}

function adviceFor(checker: Checker, className: string): string {
  if (isOffered(checker, className)) return " Its entry must be a class, or have one under 'class'."
  const configurer = likelyConfigurer(className)
  const advice = configurer
    ? ` If it extends Spring's, give it the entry { configurer: '${configurer}' }.`
    : checker.hint(className, Object.keys(checker.options.classes ?? {}))
  const isFirst = checker.missing.size === 0
  return isFirst ? `${advice} The command 'haricot xml-classes' writes the whole list.` : advice
}

/** The entry. A class that is missing is reported where it is first used. */
export function entryOf(
  checker: Checker,
  className: string,
  origin: string,
  bean = '',
): ClassEntry | undefined {
  const entry = findEntry(checker, className)
  if (entry || className === UNRESOLVED || checker.missing.has(className)) return entry
  checker.report(
    origin,
    `The class '${className}' is not in the option classes.${adviceFor(checker, className)}`,
    bean.startsWith(`${className}#`) ? undefined : bean,
  )
  checker.missing.add(className)
  return undefined
}

const entriesByClass = /* @__PURE__ */ new WeakMap<Checker, Map<unknown, ClassEntry>>()

/** The entry, with the codecs and the switched-off callbacks of its base classes' entries. */
export function withInherited(checker: Checker, entry: ClassEntry): ClassEntry {
  if (!entriesByClass.has(checker)) {
    const all = Object.keys(checker.options.classes ?? {}).flatMap(
      (name) => findEntry(checker, name) ?? [],
    )
    const telling = all.filter(({ properties, callbacks }) => properties ?? callbacks)
    entriesByClass.set(checker, new Map(telling.map((each) => [each.class, each])))
  }
  const bases = [...ancestry(Object.getPrototypeOf(entry.class))].flatMap(
    (base) => entriesByClass.get(checker)?.get(base) ?? [],
  )
  return bases.reduce((heir, base) => {
    const codecs = Object.entries(base.properties ?? {}).filter(([, slot]) => codecOf(slot))
    const properties = { ...Object.fromEntries(codecs), ...heir.properties }
    return { ...heir, properties, callbacks: { ...base.callbacks, ...heir.callbacks } }
  }, entry)
}

export const prototypeOf = (entry: ClassEntry | undefined): object | undefined =>
  typeof entry?.class === 'function' ? (entry.class.prototype as object | undefined) : undefined

/** Whether a file may read that field. Getters are not run to find out. */
export const hasField = (target: object, name: string): boolean =>
  !isForbidden(name) &&
  [...ancestry(target)].some((each) => Object.hasOwn(each, name)) &&
  !(name in Function.prototype)

export const isDependency = (slot: Slot): slot is Dependency =>
  isKey(slot) || (!!slot && 'link' in slot)

export const codecOf = (slot: Slot): Decoder<unknown> | undefined =>
  isDependency(slot) ? undefined : slot

/** What has the members of an object or a prototype, its ancestors included, short of the built-in ones. */
function* ancestry(target: unknown): Iterable<object> {
  for (
    let each = target as object | null | undefined;
    each && each !== Object.prototype && each !== Function.prototype;
    each = Object.getPrototypeOf(each) as object | null
  )
    yield each
}

/** A method that a file may name. Getters are not run to find out. */
export function methodOf(target: unknown, name: string): Method | undefined {
  for (const each of ancestry(Object(target))) {
    const found = Object.getOwnPropertyDescriptor(each, name)
    if (found)
      return typeof found.value === 'function' && memberOf(target, name)
        ? (found.value as Method)
        : undefined
  }
  return undefined
}

/** A factory method of a class. `valueOf` may be one, unless it is the one that every object has. */
export function staticMethodOf(target: object, name: string): Method | undefined {
  if (name !== 'valueOf') return methodOf(target, name)
  const owner = [...ancestry(target)].find((each) => Object.hasOwn(each, name))
  const value: unknown = owner && Object.getOwnPropertyDescriptor(owner, name)?.value
  return typeof value === 'function' ? (value as Method) : undefined
}

export const methodNames = (target: unknown): string[] =>
  [...new Set([...ancestry(target)].flatMap((each) => Object.getOwnPropertyNames(each)))].filter(
    (name) => methodOf(target, name),
  )
