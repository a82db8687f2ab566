import { checkFunction } from '../definition/bean.js'
import { checkDependencies, type FactsOf, type ValuesOf } from '../definition/dependency.js'
import { nameOf, type Key } from '../definition/key.js'
import type { Dependency, Hook } from '../definition/record.js'
import { forwardingTo } from '../definition/scoped-proxy.js'
import type { Needs } from '../definition/wiring.js'
import { assemble, type BeanDefinitionRegistry } from '../registry/registry.js'
import { finder } from '../registry/traverse.js'
import type { Extension, Requiring } from './intercept.js'
import { unknownName } from './unknown-name.js'

/** A post-processor for the bean `N` of type `T`, whose own dependencies have the facts `X`. */
export type Decoration<N extends string, T, X = never> = Extension<
  Requiring<'decorate', Needs<N, T, 'deferred'> | X>
>

/** Wraps a bean once it is initialised. For a contract, it wraps every bean that provides it. */
export function decorate<N extends string, T>(
  key: Key<T, N>,
  wrap: (instance: T) => NoInfer<T>,
): Decoration<N, T>
/** The same, with dependencies for the wrapper. */
export function decorate<N extends string, T, const D extends readonly Dependency[]>(
  key: Key<T, N>,
  needs: D,
  wrap: (instance: T, ...dependencies: ValuesOf<D>) => NoInfer<T>,
): Decoration<N, T, FactsOf<D[number]>>
export function decorate(key: Key, ...rest: unknown[]): unknown {
  const target = nameOf(key)
  const hook: Hook = {
    phase: 'afterInit',
    run: checkFunction(rest.at(-1) as Hook['run'], target, 'intercept() with async: true'),
    dependencies: checkDependencies(rest.length > 1 ? [...(rest[0] as Dependency[])] : [], target),
  }
  return (registry: BeanDefinitionRegistry) => {
    const targets = new Set(finder(registry)({ kind: 'all', target } as Dependency))
    return assemble(
      registry.definitions.map((each) =>
        targets.has(each) ? each.with({ hooks: [...each.hooks, hook] }) : each,
      ),
      [
        ...registry.declarations,
        ...(targets.size > 0 ? [] : [unknownName(registry, target, 'decorate')]),
      ],
    )
  }
}

/** One call of an intercepted method. */
export interface Invocation<T> {
  readonly target: T
  readonly method: string
  readonly args: readonly unknown[]
  /** Calls the method, with the same arguments unless it is given others. */
  readonly proceed: (args?: readonly unknown[]) => unknown
}

type Method = (...args: unknown[]) => unknown

function around<T extends object>(target: T, advise: (call: Invocation<T>) => unknown): T {
  const wrappers = new Map<string | symbol, { original: unknown; wrapper: Method }>()
  const wrap = (method: string | symbol, original: Method): Method =>
    typeof method === 'symbol' || method === 'then' || method in Object.prototype
      ? original.bind(target)
      : (...args) =>
          advise({
            target,
            method,
            args,
            proceed: (given = args) => Reflect.apply(original, target, given),
          })

  // The proxy's own target is a stand-in, since a proxy may not replace the methods of a frozen one.
  const standIn = { [Symbol.for('nodejs.util.inspect.custom')]: () => target }
  return new Proxy<T>(standIn as T, {
    ...forwardingTo(
      () => target,
      () => target,
    ),
    get(_, property) {
      const original: unknown = Reflect.get(target, property)
      if (typeof original !== 'function' || property === 'constructor') return original
      if (wrappers.get(property)?.original !== original)
        wrappers.set(property, { original, wrapper: wrap(property, original as Method) })
      return wrappers.get(property)?.wrapper
    },
  })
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
  const advise = checkFunction(rest.at(-1) as Method, nameOf(key))
  const needs = rest.length > 1 ? (rest[0] as Dependency[]) : []
  return decorate(key, needs, (target, ...values) =>
    around(target, (call) => advise(call, ...values)),
  )
}
