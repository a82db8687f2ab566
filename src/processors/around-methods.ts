// The post-processor that runs advice around each call on a bean.
import { checkFunction } from '../definition/bean.js'
import type { FactsOf, ValuesOf } from '../definition/dependency.js'
import { nameOf, type Key } from '../definition/key.js'
import { forwardingProxy, memberOf, type Callable } from '../definition/proxy.js'
import type { Dependency } from '../definition/record.js'
import { decorate, type Decoration } from './decorate.js'

/** One call of an intercepted method. */
export interface Invocation<T> {
  readonly target: T
  /** The method's name. For a call of a bean that is a function, the key's name. */
  readonly method: string
  readonly args: readonly unknown[]
  /** Calls the method, with the same arguments unless it is given others. */
  readonly proceed: (args?: readonly unknown[]) => unknown
}

const isAdvised = (property: string | symbol): property is string =>
  typeof property === 'string' && property !== 'then' && !(property in Object.prototype)

function around<T extends object>(
  name: string,
  target: T,
  advise: (call: Invocation<T>) => unknown,
): T {
  const advised =
    (method: string, original: Callable, self: unknown): Callable =>
    (...args) =>
      advise({
        target,
        method,
        args,
        proceed: (given = args) => Reflect.apply(original, self, given),
      })

  // Kept, so that a method is the same function each time that it is read.
  const methods = new Map<string | symbol, { original: unknown; member: unknown }>()
  const get = (_: object, property: string | symbol): unknown => {
    const original: unknown = Reflect.get(target, property)
    if (typeof original !== 'function') return original
    const known = methods.get(property)
    if (known?.original === original) return known.member
    const wrap = isAdvised(property)
      ? (method: Callable) => advised(property, method, target)
      : undefined
    const member = memberOf(target, property, wrap, original)
    methods.set(property, { original, member })
    return member
  }
  return forwardingProxy({
    isCallable: typeof target === 'function',
    inspect: () => target,
    used: () => target,
    get,
    apply: (self, args) => advised(name, target as Callable, self)(...args),
  }) as T
}

/** Runs `advise` around each method call on a bean. For an async method, await `proceed()`. */
export function aroundMethods<N extends string, T extends object>(
  key: Key<T, N>,
  advise: (call: Invocation<T>) => unknown,
): Decoration<N, T>
/** The same, with dependencies for the advice. */
export function aroundMethods<
  N extends string,
  T extends object,
  const D extends readonly Dependency[],
>(
  key: Key<T, N>,
  needs: D,
  advise: (call: Invocation<T>, ...dependencies: ValuesOf<D>) => unknown,
): Decoration<N, T, FactsOf<D[number]>>
export function aroundMethods(key: Key<object>, ...rest: unknown[]): unknown {
  const advise = checkFunction(rest.at(-1) as Callable, nameOf(key))
  const needs = rest.length > 1 ? (rest[0] as Dependency[]) : []
  return decorate(key, needs, (target, ...values) =>
    around(nameOf(key), target, (call) => advise(call, ...values)),
  )
}
