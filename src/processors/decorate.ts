// The post-processor that wraps a bean.
import { checkFunction } from '../definition/bean.js'
import { checkDependencies, type FactsOf, type ValuesOf } from '../definition/dependency.js'
import { nameOf, type Key } from '../definition/key.js'
import { isObject, type Callable } from '../definition/proxy.js'
import type { DefinitionRecord, Dependency, Hook } from '../definition/record.js'
import type { Needs } from '../definition/wiring.js'
import { edited } from '../registry/draft.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import type { Extension, Requiring } from './intercept.js'
import { overlay, replacing, servesAll } from './overlay.js'
import { unknownName } from './unknown-name.js'

/** A post-processor for the bean `N` of type `T`, whose own dependencies have the facts `X`. */
export type Decoration<N extends string, T, X = never> = Extension<
  Requiring<'decorate', Needs<N, T, 'deferred'> | X>
>

/** The hook that wraps a bean for the users of one of its names, and keeps it whole for the others. */
function wrapping(
  { contracts }: DefinitionRecord,
  contract: string | undefined,
  wrap: Callable,
  dependencies: readonly Dependency[],
): Hook {
  const hook = { phase: 'afterInit', dependencies } as const
  if (contracts.length === 0) return { ...hook, run: wrap, replaces: { contract } }
  const replaces = replacing(contract)
  const run = (original: unknown, ...values: unknown[]): unknown => {
    const given = replaces.view?.(original)
    const front = wrap(given, ...values)
    if (front === given) return original
    if (!isObject(front) || !isObject(original) || front instanceof Promise) return front
    if (servesAll(front, original)) return front
    return overlay({ contract, front, back: () => original, sample: original })
  }
  return { ...hook, run, replaces }
}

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
  const wrap = checkFunction(rest.at(-1) as Callable, target, 'intercept() with async: true')
  const needs = checkDependencies(rest.length > 1 ? [...(rest[0] as Dependency[])] : [], target)
  return (registry: BeanDefinitionRegistry) =>
    edited(registry, (draft) => {
      const resolver = draft.resolver()
      const beans = resolver.all(target)
      if (beans.length === 0) draft.declarations.push(unknownName(draft, target, 'decorate'))
      for (const bean of beans) {
        const contract = resolver.contractFor(bean, target)
        draft.change(bean, (each) =>
          each.with({ hooks: [...each.hooks, wrapping(each, contract, wrap, needs)] }),
        )
      }
    })
}
