// The post-processor that wraps a bean.
import { checkFunction } from '../definition/bean.js'
import { computed } from '../definition/combinators.js'
import { checkDependencies, type FactsOf, type ValuesOf } from '../definition/dependency.js'
import { nameOf, type Key } from '../definition/key.js'
import type { Mark } from '../definition/marks.js'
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
  Requiring<'decorate', (Needs<N, T, 'deferred'> & Mark<'wraps'>) | X>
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

/** The hook with a destroy hook for its wrappers. A further dependency keeps each instance's. */
function undoing(hook: Hook, destroy: Callable): Hook {
  type Keeper = { wrapper?: unknown }
  const keeper = computed('wrapper', [], (): Keeper => ({}))
  const run = (original: unknown, kept: Keeper, ...values: unknown[]): unknown => {
    const result = (hook.run as Callable)(original, ...values)
    kept.wrapper = hook.replaces?.view?.(result ?? original) ?? result ?? original
    return result
  }
  const undo = (_: unknown, kept: Keeper): unknown => {
    if (!('wrapper' in kept)) return undefined
    const result = destroy(kept.wrapper)
    return result === kept.wrapper ? undefined : result
  }
  return { ...hook, run, undo, dependencies: [keeper, ...hook.dependencies] }
}

/** How to end a wrapper. */
export interface DecorateOptions<R> {
  /** Gets the wrapper, and is awaited before the original's destroy hooks run. */
  readonly destroy?: (wrapper: R) => unknown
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
/** The same, with a destroy hook for the wrapper. */
export function decorate<N extends string, T, R extends NoInfer<T>>(
  key: Key<T, N>,
  wrap: (instance: T) => R,
  options: DecorateOptions<R>,
): Decoration<N, T>
/** The same, with dependencies and a destroy hook. */
export function decorate<
  N extends string,
  T,
  const D extends readonly Dependency[],
  R extends NoInfer<T>,
>(
  key: Key<T, N>,
  needs: D,
  wrap: (instance: T, ...dependencies: ValuesOf<D>) => R,
  options: DecorateOptions<R>,
): Decoration<N, T, FactsOf<D[number]>>
export function decorate(key: Key, ...rest: unknown[]): unknown {
  const [given, wrapper, options] = Array.isArray(rest[0]) ? rest : [[], ...rest]
  const { destroy } = (options ?? {}) as DecorateOptions<unknown>
  const target = nameOf(key)
  const wrap = checkFunction(wrapper as Callable, target, 'intercept() with async: true')
  const needs = checkDependencies([...(given as Dependency[])], target)
  if (destroy) checkFunction(destroy, target)
  const hookFor = (definition: DefinitionRecord, contract: string | undefined): Hook => {
    const hook = wrapping(definition, contract, wrap, needs)
    return destroy ? undoing(hook, destroy) : hook
  }
  return (registry: BeanDefinitionRegistry) =>
    edited(registry, (draft) => {
      const resolver = draft.resolver()
      const beans = resolver.all(target)
      if (beans.length === 0) draft.declarations.push(unknownName(draft, target, 'decorate'))
      for (const bean of beans) {
        const contract = resolver.contractFor(bean, target)
        draft.change(bean, (each) => each.with({ hooks: [...each.hooks, hookFor(each, contract)] }))
      }
    })
}
