// What a class or a codec can tell of a value at run time.
import { refuse } from '../errors/error.js'

/** A class, abstract or not. */
export type Class<T = unknown> = abstract new (...args: never) => T

/** What can tell at run time whether a value is a `T`: a class, or a guard such as an io-ts codec. */
export type RuntimeType<T = unknown> =
  Class<T> | { readonly name: string; readonly is: (value: unknown) => value is T }

/** Primitives count as instances of their wrapper class, so that `String` matches a string. */
export const isInstance = (value: unknown, type: RuntimeType): boolean =>
  typeof type === 'function' ? value != null && Object(value) instanceof type : type.is(value)

/** Whether a bean declared as `declared` is sure to be a `wanted`. */
export const isSubtype = (declared: RuntimeType | undefined, wanted: RuntimeType): boolean =>
  declared === wanted ||
  (typeof declared === 'function' &&
    typeof wanted === 'function' &&
    declared.prototype instanceof wanted)

export const isThenable = (value: unknown): boolean =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'

/** Takes a bean out of its box for a promise to carry, which would call any `then` that it has. */
export function unbox(name: string, { value }: { readonly value: unknown }): unknown {
  if (isThenable(value))
    refuse(name, 'A promise cannot carry a bean that has a then method. Use get() or acquire().')
  return value
}

/** What the function gives or throws. An async function would add three promises, each costly while a scope is current. */
export function promiseOf<T>(call: () => T): Promise<Awaited<T>> {
  try {
    return Promise.resolve(call())
  } catch (error) {
    return Promise.reject(error as Error)
  }
}
