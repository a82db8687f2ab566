import type { HaricotError } from '../errors/error.js'
import type { Injection } from './record.js'
import type { Key } from './key.js'
import { deferred } from './provider.js'
import type { Needs } from './wiring.js'

/** What loggers, `await` and `JSON.stringify` read from any object that they are given. */
const isProbe = (property: string | symbol): boolean =>
  typeof property === 'symbol'
    ? property !== Symbol.iterator && property !== Symbol.asyncIterator
    : property === 'then' || property === 'toJSON' || property in Object.prototype

/** Every trap but `get`. Those that change an object go to `used`; those that look, to `seen`. */
export const forwardingTo = (used: () => object, seen: () => object): ProxyHandler<object> => ({
  set: (_, property, value) => Reflect.set(used(), property, value),
  defineProperty: (_, property, rules) => Reflect.defineProperty(used(), property, rules),
  deleteProperty: (_, property) => Reflect.deleteProperty(used(), property),
  has: (_, property) => property in seen(),
  getPrototypeOf: () => Reflect.getPrototypeOf(seen()),
  ownKeys: () => Reflect.ownKeys(seen()),
  getOwnPropertyDescriptor(_, property) {
    const rules = Reflect.getOwnPropertyDescriptor(seen(), property)
    // A proxy may call a property fixed only if its own target has it.
    return rules && { ...rules, configurable: true }
  },
  preventExtensions: () => false,
})

function proxyTo(name: string, current: () => object): object {
  const label = (): string => `[scoped proxy of '${name}']`
  const standIn = { toString: label, [Symbol.for('nodejs.util.inspect.custom')]: label }
  const currentOrStandIn = (): object => {
    try {
      return current()
    } catch (error) {
      const tag = (error as HaricotError).problems?.[0]?._tag
      if (tag === 'ScopeNotActive' || tag === 'Closed') return standIn
      throw error
    }
  }

  return new Proxy(standIn, {
    ...forwardingTo(current, currentOrStandIn),
    get(_, property) {
      const target = isProbe(property) ? currentOrStandIn() : current()
      const value = (target as Record<string | symbol, unknown>)[property]
      // Bound, because `#private` fields and the methods of a Map refuse a proxy as `this`.
      return typeof value === 'function' && property !== 'constructor'
        ? (value.bind(target) as unknown)
        : value
    },
  })
}

/** An object that forwards each use to the current scope's instance of the bean. */
export const scopedProxy = <N extends string, T extends object>(
  key: Key<T, N>,
): Injection<T, Needs<N, T, 'deferred'>> =>
  deferred('scopedProxy', key, (site, target) =>
    proxyTo(key.name, () => site.get(target) as object),
  )
