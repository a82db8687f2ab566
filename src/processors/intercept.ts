// The post-processor that adds hooks to many beans.
import { checkFunction } from '../definition/bean.js'
import { checkDependencies, type FactsOf, type ValuesOf } from '../definition/dependency.js'
import { isObject } from '../definition/proxy.js'
import type { DefinitionRecord, Dependency, Hook } from '../definition/record.js'
import type { Wiring } from '../definition/wiring.js'
import { refuse } from '../errors/error.js'
import { isReachedFrom } from '../registry/reachable.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { mapEach, rewrite } from '../registry/traverse.js'

/** Gets an instance, its definition and the interceptor's dependencies. */
export type InterceptorHook<A extends readonly unknown[]> = (
  instance: unknown,
  definition: DefinitionRecord,
  ...dependencies: A
) => unknown

/** Hooks for many beans: Spring's BeanPostProcessor. */
export interface Interceptor<D extends readonly Dependency[] = []> {
  /** Runs after the setters. It may return a replacement. */
  readonly beforeInit?: InterceptorHook<ValuesOf<D>>
  /** Runs after the init hooks. It may return a replacement. */
  readonly afterInit?: InterceptorHook<ValuesOf<D>>
  /** Runs before the destroy hooks, with the original instance. */
  readonly beforeDestroy?: InterceptorHook<ValuesOf<D>>
  /** Chooses the beans. The default is all, inner beans included. */
  readonly where?: (definition: DefinitionRecord) => boolean
  /** Among interceptors, lower runs first. The default is 0. */
  readonly order?: number
  /** Its own dependencies. They, and what they need, are not intercepted by it. */
  readonly needs?: D
  /** Whether `beforeInit` and `afterInit` are awaited. */
  readonly async?: boolean
}

/** How a registry's type notes what a post-processor needs. You need it only to write that type out. */
export type Requiring<Name extends string, X> = [X] extends [never]
  ? never
  : Wiring<`${Name}()`, never, 'prototype', X>

/** A post-processor that adds the wiring `A`, such as its own needs. */
export interface Extension<A> {
  <W>(registry: BeanDefinitionRegistry<W>): BeanDefinitionRegistry<W | A>
}

/** Refuses a primitive in place of an object: that is the stray result of an arrow function. */
function checkReplacement(instance: unknown, result: unknown): unknown {
  if (!isObject(instance)) return result
  if (result instanceof Promise) return result.then((given) => replacement(instance, given))
  return isObject(result)
    ? result
    : refuse(
        undefined,
        `An interceptor returned ${result === null ? result : `a ${typeof result}`} in its place. Return nothing to keep the bean.`,
      )
}

/** Kept apart from the check, so that the engine inlines it. */
const replacement = (instance: unknown, result: unknown): unknown =>
  result === undefined || result === instance ? result : checkReplacement(instance, result)

/** A post-processor that runs your hooks when each bean that `where` chooses is made or destroyed. */
export function intercept<const D extends readonly Dependency[] = []>(
  interceptor: Interceptor<D>,
): Extension<Requiring<'intercept', FactsOf<D[number]>>> {
  const { order, needs = [], async: isAsync } = interceptor
  const dependencies = checkDependencies([...needs], 'intercept')
  const hooksFor = (['beforeInit', 'afterInit', 'beforeDestroy'] as const).flatMap((phase) => {
    if (!interceptor[phase]) return []
    const instead = isAsync || phase === 'beforeDestroy' ? undefined : 'the option async: true'
    const method = checkFunction(interceptor[phase], 'intercept', instead) as InterceptorHook<
      unknown[]
    >
    const hook = method.bind(interceptor)
    const result = phase === 'beforeDestroy' ? (_: unknown, given: unknown) => given : replacement
    return (definition: DefinitionRecord): Hook => ({
      phase,
      order,
      isAsync,
      dependencies,
      run:
        dependencies.length > 0
          ? (instance, ...values) => result(instance, hook(instance, definition, ...values))
          : (instance) => result(instance, hook(instance, definition)),
    })
  })
  const definition = (each: DefinitionRecord): DefinitionRecord =>
    (interceptor.where?.(each) ?? true)
      ? each.with({ hooks: [...each.hooks, ...hooksFor.map((hookFor) => hookFor(each))] })
      : each

  return (registry) => {
    const skip = isReachedFrom(registry, dependencies)
    return mapEach(registry, (each) => rewrite(each, { definition, skip }))
  }
}
