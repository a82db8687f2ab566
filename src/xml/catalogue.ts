import { memberOf } from '../config/assign.js'
import type { Decoder } from '../config/shapes/shape-of.js'
import { isKey } from '../definition/key.js'
import type { Dependency } from '../index.js'
import type { Checker } from './checker.js'
import { UNRESOLVED } from './configuration.js'
import type { ClassEntry, Slot } from './options.js'

export type Method = (this: unknown, ...args: unknown[]) => unknown

/** The record's own value, so that a name from a file never finds what every object inherits. */
export const own = <T>(
  record: Readonly<Record<string, T>> | undefined,
  name: string,
): T | undefined => (record && Object.hasOwn(record, name) ? record[name] : undefined)

export function entryOf(
  checker: Checker,
  className: string,
  origin: string,
  bean: string,
): ClassEntry | undefined {
  const { classes = {} } = checker.options
  const given = own(classes, className)
  if (typeof given === 'function') return { class: given }
  if (given?.class || className === UNRESOLVED) return given
  const hint = Object.hasOwn(classes, className)
    ? " Its entry must be a class, or have one under 'class'."
    : checker.hint(className, Object.keys(classes))
  return checker.report(
    origin,
    `The class '${className}' is not in the option classes.${hint || ' Add it there.'}`,
    bean.startsWith(`${className}#`) ? undefined : bean,
  )
}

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

export const methodNames = (target: unknown): string[] =>
  [...new Set([...ancestry(target)].flatMap((each) => Object.getOwnPropertyNames(each)))].filter(
    (name) => methodOf(target, name),
  )
