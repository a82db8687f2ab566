// The methods and fields of a class that a file may reach.
import { isForbidden, memberOf } from '../../config/assign.js'

export type Method = (this: unknown, ...args: unknown[]) => unknown

/** Whether a file may read that field. Getters are not run to find out. */
export const hasField = (target: object, name: string): boolean =>
  !isForbidden(name) &&
  [...ancestry(target)].some((each) => Object.hasOwn(each, name)) &&
  !(name in Function.prototype)

/** What has the members of an object or a prototype, its ancestors included, short of the built-in ones. */
export function* ancestry(target: unknown): Iterable<object> {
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
