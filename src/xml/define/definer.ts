// Turns models into definitions.
import { isForbidden } from '../../config/assign.js'
import { MAX_NESTING } from '../../config/source.js'
import { refuse } from '../../errors/error.js'
import { bean, inner, key, scopedProxy } from '../../index.js'
import type { Definition, DefinitionRecord, Dependency } from '../../index.js'
import { own, prototypeOf } from '../catalogue.js'
import type { Documents } from '../documents.js'
import type { ClassEntry, Signature } from '../options.js'
import { blankBean, namedMethods, UNRESOLVED, type BeanModel } from '../parse/model.js'
import type { Read } from '../read.js'
import { argumentsOf } from './arguments.js'
import { Beans } from './beans.js'
import {
  hasCallback,
  isFactoryBean,
  isPostProcessor,
  lifecycleHooks,
  productOf,
  requiredMethod,
  unawaited,
  withContainerCallbacks,
} from './callbacks.js'
import { methodNames, methodOf, staticMethodOf } from './members.js'
import { propertyHooks } from './properties.js'
import { constant, Values } from './values.js'

/** Templates can multiply inner beans, so their number has a limit of its own. */
const MAX_INNER_BEANS = 200_000

const UNNAMED = '(inner bean)'

/** How a bean comes to be, as far as the catalogue tells. */
interface Recipe {
  readonly fields: Partial<Pick<DefinitionRecord, 'form' | 'create' | 'type'>>
  /** The factory bean, for an instance factory. */
  readonly first?: Dependency
  /** Undefined if the class is unknown, which has been reported. */
  readonly signature?: Signature | undefined
  readonly entry?: ClassEntry | undefined
  /** Known only where a constructor makes the bean. */
  readonly prototype?: object | undefined
}

const NO_RECIPE: Recipe = { fields: { form: 'value', create: () => undefined } }

export class Definer {
  readonly values: Values
  /** The beans that are post-processors, by name. */
  readonly processors = new Map<string, Signature | undefined>()
  /** The prototypes that lookup methods give, by the name of the twin that takes a method's arguments. */
  readonly twins = new Map<string, BeanModel>()
  readonly beans: Beans
  private depth = 0
  private innerBeans = 0

  constructor(
    readonly read: Read,
    private readonly documents: Documents,
  ) {
    this.beans = new Beans(read, documents)
    this.values = new Values(read, this.beans.texts, (model) => this.inner(model))
  }

  /** The bean's definition, and with a scoped proxy, its target's as well. */
  define(written: BeanModel): DefinitionRecord[] {
    const { name, origin } = written
    const isNamedConfigurer = this.documents.configurerBeans.get(written)
    if (isNamedConfigurer === false) return []
    const model = isNamedConfigurer
      ? { ...blankBean(name, origin), value: { kind: 'null', origin } as const }
      : this.beans.resolve(written)
    if (!model) return []
    if (model.isAbstract) {
      // Spring knows the name of an abstract bean, though it cannot build it.
      const create = (): never => refuse(undefined, 'It is abstract, so it can only be a parent.')
      return [
        bean(name).with({
          form: 'factory',
          create,
          isLazy: true,
          origin,
          scope: model.scope === 'prototype' ? model.scope : 'singleton',
        }),
      ]
    }
    const recipe = this.recipe(model)
    const target = this.plain(model, recipe, false)
    const contracts = model.isHidden
      ? []
      : [...(recipe.signature?.provides ?? []), ...model.qualifiers.map((each) => key(each).of())]
    const exposed = (definition: DefinitionRecord): DefinitionRecord =>
      contracts.length > 0 || model.isPrimary
        ? definition.with({
            contracts: contracts.map((each) => each.name),
            isPrimary: !!model.isPrimary,
          })
        : definition
    if (isPostProcessor(recipe.prototype, recipe.signature)) {
      this.processors.set(name, recipe.signature)
      return [exposed(target.with({ scope: 'singleton', isLazy: false }))]
    }
    if (!model.isProxied) return [exposed(target)]
    const hidden = target.with({ name: `scopedTarget.${name}` }) as DefinitionRecord<object>
    return [
      exposed(
        bean(name)
          .needs(scopedProxy(hidden))
          .factory((proxy) => proxy)
          .with({ origin }),
      ),
      hidden,
    ]
  }

  /** The prototype again, with the arguments of a call in place of its constructor's. */
  defineTwin(name: string, written: BeanModel): DefinitionRecord[] {
    const model = this.beans.resolve(written)
    if (!model) return []
    const bare = { ...model, args: [], autowire: model.autowire?.replace('constructor', 'no') }
    return [
      this.plain(bare, this.recipe(bare), false).with({
        name,
        takesArguments: true,
        listeners: [],
      }),
    ]
  }

  /** The name of the twin that a lookup method with arguments builds, if its target can have one. */
  twinOf(target: string): string | undefined {
    const model = this.beans.find(target)
    if (model?.scope !== 'prototype' || model.isAbstract || model.value) return undefined
    const entry = model.factoryMethod ? undefined : this.read.catalogue.find(model.className ?? '')
    if (isFactoryBean(prototypeOf(entry), entry)) return undefined
    const name = `${model.name}(…)`
    this.twins.set(name, this.documents.find(target) as BeanModel)
    return name
  }

  private inner(written: BeanModel): Dependency {
    this.innerBeans++
    const fault =
      this.depth >= MAX_NESTING || this.innerBeans > MAX_INNER_BEANS
        ? 'Inner beans nest too deep, or there are too many. Is one of them the child of the bean that holds it?'
        : written.isProxied &&
          'An inner bean cannot have a scoped proxy. Give it an id, and refer to that.'
    if (fault) return this.read.problems.report(written.origin, fault) ?? constant(undefined)
    this.depth++
    const model = this.beans.resolve(written)
    const named = model && { ...model, name: model.name || UNNAMED }
    const definition = named && this.plain(named, this.recipe(named), true)
    this.depth--
    return definition ? inner(definition as Definition) : constant(undefined)
  }

  private plain(model: BeanModel, recipe: Recipe, isInner: boolean): DefinitionRecord {
    const { texts } = this.beans
    const { name, origin } = model
    const { first, signature, prototype, entry } = recipe
    const ownName = name === UNNAMED ? `${UNNAMED}#${this.innerBeans}` : name
    if (prototype)
      for (const method of namedMethods(model)) this.checkMethod(model, prototype, method)
    const definition = bean(name).with({
      ...recipe.fields,
      origin,
      scope: model.scope === undefined ? 'singleton' : texts.name(model.scope, origin),
      isLazy: model.isLazy,
      prerequisites: model.dependsOn.map((each) => key(texts.name(each, origin)).of()),
      dependencies: [...(first ? [first] : []), ...argumentsOf(model, signature, this)],
      hooks:
        model.value || model.isProduct
          ? []
          : [
              ...propertyHooks(model, signature, prototype, this),
              ...lifecycleHooks({ ...model, name: ownName }, prototype, entry, signature),
            ],
    })
    if (isInner && hasCallback(prototype, signature, 'onApplicationEvent'))
      this.read.problems.report(
        origin,
        "An inner bean cannot listen to events. Give it an id, or its class's entry callbacks: { onApplicationEvent: false }.",
      )
    const whole =
      prototype && entry && !isInner
        ? withContainerCallbacks(definition, prototype, entry)
        : definition
    return isFactoryBean(prototype, signature) ? productOf(whole, signature, isInner) : whole
  }

  private recipe(model: BeanModel): Recipe {
    const { name, origin, className, factoryBean, factoryMethod: method } = model
    const { catalogue, problems } = this.read
    if (model.value)
      return {
        fields: { form: 'factory', create: (value: unknown) => value },
        first: this.values.dependency(model.value),
      }
    const factory = (
      entry: ClassEntry | undefined,
      call: (...values: unknown[]) => unknown,
    ): Recipe['fields'] =>
      own(entry?.methods, method ?? '')?.async
        ? { form: 'asyncFactory', create: call }
        : {
            form: 'factory',
            create: (...values: unknown[]) => unawaited(call(...values), method ?? ''),
          }

    if (factoryBean && method) {
      const maker = this.beans.find(factoryBean)
      const entry = maker?.className
        ? catalogue.require(maker.className, maker.origin, maker.name)
        : undefined
      const prototype = maker?.factoryMethod ? undefined : prototypeOf(entry)
      if (isForbidden(method)) this.checkMethod(model, {}, method)
      else if (prototype && !isFactoryBean(prototype, entry))
        this.checkMethod(model, prototype, method)
      const fields = factory(entry, (target, ...args) =>
        requiredMethod(target, method).apply(target, args),
      )
      return {
        fields,
        first: key(factoryBean).of(),
        signature: own(entry?.methods, method) ?? {},
        entry,
      }
    }
    if (!className || factoryBean)
      return (
        problems.report(
          origin,
          factoryBean
            ? 'A factory-bean needs a factory-method.'
            : 'It needs a class, a parent that has one, or abstract="true".',
          name,
        ) ?? NO_RECIPE
      )

    const entry = catalogue.require(className, origin, name)
    if (!entry) return NO_RECIPE
    if (method) {
      const call = staticMethodOf(entry.class, method)
      if (!call) this.checkMethod(model, entry.class, method)
      const fields = factory(entry, (...args) => call?.apply(entry.class, args))
      const { properties, provides, callbacks } = entry
      return {
        fields,
        signature: { properties, provides, callbacks, ...own(entry.methods, method) },
        entry,
      }
    }
    const prototype = prototypeOf(entry)
    if (!prototype)
      return (
        problems.report(
          origin,
          `'${className}' is no class, so it needs a factory-method.`,
          name,
        ) ?? NO_RECIPE
      )
    const type = entry.class as new () => unknown
    return { fields: { form: 'class', create: type, type }, signature: entry, entry, prototype }
  }

  private checkMethod({ name, origin }: BeanModel, target: object, method: string): void {
    if (method !== UNRESOLVED && !methodOf(target, method))
      this.read.problems.report(
        origin,
        `There is no method '${method}' that a file may call.${this.read.problems.hint(method, methodNames(target))}`,
        name,
      )
  }
}
