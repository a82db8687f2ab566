// Sets a property that a file names. A file reaches only what a user's own classes define.
import { refuse } from '../errors/error.js'
import { bigintOf, booleanOf, numberOf } from './text.js'

/** Whether a file may not use the name, on any object. */
export const isForbidden = (name: string): boolean =>
  name === 'prototype' || name in Object.prototype

/** The member, unless it is absent or comes from `Object` or `Function`. */
export function memberOf(target: unknown, name: string): unknown {
  if (target === null || target === undefined || isForbidden(name)) return undefined
  if (typeof target === 'function' && name in Function.prototype) return undefined
  return (target as Record<string, unknown>)[name]
}

export const accessor = (verb: 'get' | 'set', name: string): string =>
  verb + name.charAt(0).toUpperCase() + name.slice(1)

/** As in Java, `Label` is `label`, but `URL` stays. A holder that has either spelling decides. */
export function fieldName(holder: unknown, name: string): string {
  const small = name.charAt(0).toLowerCase() + name.slice(1)
  if (small === name || isForbidden(small) || name in Object(holder)) return name
  return /^[A-Z]{2}/.test(name) && !(small in Object(holder)) ? name : small
}

/** Calls `getX` where there is one, or else reads `x`. */
export function read(target: unknown, name: string): unknown {
  const getter = memberOf(target, accessor('get', name))
  return typeof getter === 'function'
    ? getter.call(target)
    : memberOf(target, fieldName(target, name))
}

/** The text as a value of the type that `current` has. Undefined if it is none. */
export function asTypeOf(current: unknown, text: string): unknown {
  if (typeof current === 'number') return numberOf(text)
  if (typeof current === 'bigint') return bigintOf(text)
  return typeof current === 'boolean' ? booleanOf(text) : text
}

/** The object that holds the last segment of a dotted path, and that segment. */
export function holderOf(root: unknown, path: string): [holder: object, name: string] {
  const segments = path.split('.')
  if (segments.some((each) => each === '' || isForbidden(each)))
    refuse(undefined, `The property '${path}' cannot be set from a file.`)
  const name = segments.pop() as string
  const holder = segments.reduce(
    (target, segment) => (typeof target === 'object' ? read(target, segment) : undefined),
    root,
  )
  if (typeof holder !== 'object' || holder === null)
    refuse(undefined, `Cannot set '${path}', because what should hold '${name}' is no object.`)
  return [holder, name]
}

/** Calls `setX` where there is one, or else assigns `x`. */
export function write(holder: object, name: string, value: unknown): void {
  const setter = memberOf(holder, accessor('set', name))
  if (typeof setter === 'function') setter.call(holder, value)
  else if (typeof memberOf(holder, name) === 'function' && !Object.hasOwn(holder, name))
    refuse(undefined, `'${name}' is a method, and no property.`)
  else (holder as Record<string, unknown>)[name] = value
}
