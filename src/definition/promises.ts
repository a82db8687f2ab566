// Where beans and users' functions meet promises.
import { refuse } from '../errors/error.js'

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

/** Calls a user's hook that nobody awaits. If it fails, that is printed, and is no unhandled rejection. */
export function callSafely(hook: () => unknown): void {
  promiseOf(hook).catch(console.error)
}
