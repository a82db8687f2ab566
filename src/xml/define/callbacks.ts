// Spring's callback interfaces, recognised by method name, as hooks and definitions.
import { memberOf } from '../../config/assign.js'
import { computed } from '../../definition/combinators.js'
import { ownFactory } from '../../definition/factory-bean.js'
import { NONE, sortedBy } from '../../definition/record.js'
import { refuse } from '../../errors/error.js'
import { bean, closing, inner, intercept, key, ownContainer, started } from '../../index.js'
import type {
  BeanDefinitionRegistry,
  Definition,
  DefinitionRecord,
  Dependency,
  Hook,
  Wiring,
} from '../../index.js'
import { isReachedFrom } from '../../registry/reachable.js'
import { mapEach, rewrite } from '../../registry/traverse.js'
import { own } from '../catalogue.js'
import type { Callback, ClassEntry, ContextEvent, Signature } from '../options.js'
import { INFERRED, namedMethods, type BeanModel } from '../parse/model.js'
import { methodOf, type Method } from './members.js'

export const AWARE = ['setBeanName', 'setBeanFactory', 'setApplicationContext']

const BEFORE = 'postProcessBeforeInitialization'
const AFTER = 'postProcessAfterInitialization'

/** The instance's method, which may have come from a proxy or a field. */
function methodOn(instance: unknown, name: string): Method | undefined {
  const member = memberOf(instance, name)
  return typeof member === 'function' ? (member as Method) : undefined
}

/** Whether the entry leaves the callback switched on. */
const isOn = (signature: Signature | undefined, name: string): boolean =>
  signature?.callbacks?.[name as Callback] !== false

/** Whether a class has the callback. */
export const hasCallback = (
  prototype: object | undefined,
  signature: Signature | undefined,
  name: Callback,
): boolean => isOn(signature, name) && !!methodOf(prototype, name)

export function requiredMethod(instance: unknown, name: string): Method {
  return (
    methodOn(instance, name) ??
    refuse(undefined, `It has no method '${name}' that a file may call.`)
  )
}

/** Refuses a promise from a method that the catalogue does not mark as async. */
export function unawaited(result: unknown, name: string): unknown {
  if (!(result instanceof Promise)) return result
  result.catch(() => undefined)
  refuse(
    undefined,
    `'${name}' is async. Mark it in its class's entry: methods: { ${name}: { async: true } }.`,
  )
}

/** The hooks from `setBeanName` to the destroy method. Without a prototype, each instance is asked. */
export function lifecycleHooks(
  model: BeanModel,
  prototype: object | undefined,
  entry: ClassEntry | undefined,
  signature: Signature | undefined,
): Hook[] {
  const ifOn = (...names: string[]): string[] => names.filter((name) => isOn(signature, name))
  const mayHave = (name: string): boolean => !prototype || !!methodOf(prototype, name)
  const calling = (
    phase: Hook['phase'],
    name: string,
    dependencies: readonly Dependency[] = NONE,
    fixed?: string,
  ): Hook[] => {
    if (!mayHave(name)) return []
    const isAsync = phase === 'destroy' || (phase === 'init' && !!own(entry?.methods, name)?.async)
    const run = (instance: unknown, value?: unknown): unknown => {
      const method = methodOn(instance, name)
      const result =
        phase === 'inject' ? method?.call(instance, fixed ?? value) : method?.call(instance)
      return isAsync ? result : void unawaited(result, name)
    }
    return [{ phase, run, dependencies, isAsync: isAsync && phase === 'init' }]
  }

  const { init, destroy } = model
  const named = namedMethods(model)
  const check: Hook = {
    phase: 'inject',
    run(instance) {
      // As in Spring, a factory may give null, which has no lifecycle.
      if (instance !== null) for (const name of named) requiredMethod(instance, name)
    },
    dependencies: NONE,
  }
  const inferred: Hook = {
    phase: 'destroy',
    run: (instance) =>
      (isOn(signature, 'destroy') && methodOn(instance, 'destroy')
        ? undefined
        : (methodOn(instance, 'close') ?? methodOn(instance, 'shutdown'))
      )?.call(instance),
    dependencies: NONE,
  }
  return [
    ...(prototype || named.length === 0 ? [] : [check]),
    ...ifOn('setBeanName').flatMap((name) => calling('inject', name, NONE, model.name)),
    ...ifOn(...AWARE.slice(1)).flatMap((name) => calling('inject', name, [ownContainer])),
    ...[...new Set([ifOn('afterPropertiesSet'), init?.name || []].flat())].flatMap((name) =>
      calling('init', name),
    ),
    ...[...new Set([ifOn('destroy'), destroy?.name || []].flat())].flatMap((name) =>
      name === INFERRED ? inferred : calling('destroy', name),
    ),
  ]
}

const contextEvent = (type: ContextEvent['type'], container: unknown): ContextEvent => ({
  type,
  getApplicationContext: () => container,
})

/** Adds `afterSingletonsInstantiated` and `onApplicationEvent`, where the class has them. */
export function withContainerCallbacks(
  given: DefinitionRecord,
  prototype: object,
  entry: ClassEntry,
): DefinitionRecord {
  let definition = given as Definition
  const name = 'afterSingletonsInstantiated'
  const isEager = given.scope === 'singleton' && !given.isLazy
  if (isEager && hasCallback(prototype, entry, name))
    definition = definition.onStart((instance) => methodOn(instance, name)?.call(instance))
  if (!hasCallback(prototype, entry, 'onApplicationEvent')) return definition
  for (const event of entry.events ?? [started, closing]) {
    const type = event.name === started.name ? 'ContextRefreshedEvent' : 'ContextClosedEvent'
    const isContainers = event.name === started.name || event.name === closing.name
    definition = definition.on(event, (instance, payload) =>
      methodOn(instance, 'onApplicationEvent')?.call(
        instance,
        isContainers ? contextEvent(type, payload) : payload,
      ),
    )
  }
  return definition
}

export const isPostProcessor = (
  prototype: object | undefined,
  signature: Signature | undefined,
): boolean => hasCallback(prototype, signature, BEFORE) || hasCallback(prototype, signature, AFTER)

export const isFactoryBean = (
  prototype: object | undefined,
  signature: Signature | undefined,
): boolean => isOn(signature, 'getObject') && methodOf(prototype, 'getObject')?.length === 0

/** A post-processor of beans or of definitions. */
export interface Processor {
  readonly instance: unknown
  readonly signature: Signature | undefined
}

export const callbackOf = (
  { instance, signature }: Processor,
  name: Callback,
): Method | undefined =>
  isOn(signature, name) ? methodOn(instance, name)?.bind(instance) : undefined

/** Those with a `getOrder` come first, lowest first. */
export const inProcessorOrder = <P extends Processor>(processors: readonly P[]): P[] =>
  sortedBy(processors, (each) => callbackOf(each, 'getOrder')?.() as number | undefined)

const processing =
  (method: Callback) =>
  (instance: unknown, name: string, processors: unknown): unknown =>
    instance === null
      ? null
      : (processors as Processor[]).reduce(
          (result, each) => unawaited(callbackOf(each, method)?.(result, name), method) ?? result,
          instance,
        )

const processBefore = processing(BEFORE)
const processAfter = processing(AFTER)

/** The product of a FactoryBean. Only the factory can say whether it is shared, so that is done here. */
export function productOf(
  given: DefinitionRecord,
  signature: Signature | undefined,
  isInner: boolean,
): DefinitionRecord {
  // A post-processor may replace the factory, but only with another.
  const check: Hook = {
    phase: 'afterInit',
    order: Infinity,
    run: (made) => void requiredMethod(made, 'getObject'),
    dependencies: NONE,
  }
  const factory = given.with({ hooks: [...given.hooks, check] })
  const products = new WeakMap<object, unknown>()
  const isSharedBy = (made: object): boolean =>
    callbackOf({ instance: made, signature }, 'isSingleton')?.() !== false
  const create = (made: object, chain: unknown = NONE): unknown => {
    if (products.has(made)) return products.get(made)
    const product = processAfter(
      unawaited(requiredMethod(made, 'getObject').call(made), 'getObject'),
      factory.name,
      chain,
    )
    if (isSharedBy(made)) products.set(made, product)
    return product
  }
  return bean(factory.name).with({
    scope: 'prototype',
    origin: factory.origin,
    form: 'factory',
    create,
    dependencies: [isInner ? inner(factory as never) : ownFactory],
    factoryDefinition: isInner ? undefined : factory,
    isSharedBy,
  })
}

/** Lets the post-processors see every bean but themselves and those that they need. */
export function withPostProcessors(
  app: BeanDefinitionRegistry,
  signatures: ReadonlyMap<string, Signature | undefined>,
): BeanDefinitionRegistry {
  if (signatures.size === 0) return app
  const all = [...signatures]
  const chain = computed(
    'collection',
    all.map(([name]) => key(name).of()),
    (...instances) =>
      inProcessorOrder(all.map(([, signature], at) => ({ instance: instances[at], signature }))),
  )
  const skip = isReachedFrom(app, [chain])
  // A product is made without init, and may come from a cache: it calls the chain itself.
  const definition = (each: DefinitionRecord): DefinitionRecord =>
    each.isSharedBy ? each.with({ dependencies: [...each.dependencies, chain] }) : each
  return mapEach<Wiring>(app, (each) => rewrite(each, { definition, skip })).pipe(
    intercept({
      needs: [chain],
      where: (each) => !each.isSharedBy,
      beforeInit: (instance, { name }, processors) => processBefore(instance, name, processors),
      afterInit: (instance, { name }, processors) => processAfter(instance, name, processors),
    }),
  )
}
