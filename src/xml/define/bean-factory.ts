// What `postProcessBeanFactory` sees of the definitions, under Spring's names, and how it is called.
import { isKey } from '../../definition/key.js'
import { refuse } from '../../errors/error.js'
import { didYouMean, messageOf } from '../../errors/render.js'
import { suggest } from '../../errors/suggest.js'
import { key, prune, start } from '../../index.js'
import type { BeanDefinitionRegistry, Key, Wiring } from '../../index.js'
import { atRest, mapEach } from '../../registry/traverse.js'
import { prototypeOf } from '../catalogue.js'
import type { Documents } from '../documents.js'
import type { BeanModel, Value } from '../parse/model.js'
import type { Read } from '../read.js'
import { callbackOf, hasCallback, inProcessorOrder } from './callbacks.js'
import { constant } from './values.js'

/** The properties that a definition sets. */
export interface PropertyValues {
  names(): string[]
  contains(name: string): boolean
  /** Text with its placeholders resolved, or null. Anything else is a token that `add` takes back. */
  get(name: string): unknown
  /** Text is converted as in a file, a key is a reference, and anything else is set as it is. */
  add(name: string, value: unknown): PropertyValues
  addPropertyValue(name: string, value: unknown): void
  removePropertyValue(name: string): void
}

/** A definition as it is written, without what it inherits. */
export interface XmlBeanDefinition {
  getBeanClassName(): string | undefined
  getParentName(): string | undefined
  isAbstract(): boolean
  getScope(): string
  setScope(scope: string): void
  isLazyInit(): boolean
  setLazyInit(isLazy: boolean): void
  getPropertyValues(): PropertyValues
}

/** What `postProcessBeanFactory` is given. */
export interface XmlBeanFactory {
  getBeanDefinitionNames(): string[]
  containsBeanDefinition(name: string): boolean
  getBeanDefinition(name: string): XmlBeanDefinition
}

const tokens = /* @__PURE__ */ new WeakSet<object>()

function propertyValues(
  { properties, origin }: BeanModel,
  { placeholders }: Documents,
): PropertyValues {
  const valueOf = (given: unknown): Value => {
    if (typeof given === 'string') return { kind: 'text', text: given, isFinal: true, origin }
    if (tokens.has(given as object)) return given as Value
    return {
      kind: 'given',
      dependency: isKey(given) ? given : constant(given),
      origin,
    }
  }
  const values: PropertyValues = {
    names: () => [...properties.keys()],
    contains: (name) => properties.has(name),
    get(name) {
      const value = properties.get(name)
      if (value?.kind === 'text')
        return value.isFinal ? value.text : placeholders.fill(value.text, origin, true).text
      if (value) tokens.add(value)
      return value?.kind === 'null' ? null : value
    },
    add(name, value) {
      values.addPropertyValue(name, value)
      return values
    },
    addPropertyValue: (name, value) => void properties.set(name, valueOf(value)),
    removePropertyValue: (name) => void properties.delete(name),
  }
  return values
}

function beanFactory(documents: Documents): XmlBeanFactory {
  const names = (): string[] =>
    [...documents.beans.values()]
      .filter((each) => documents.configurerBeans.get(each) !== false)
      .map(({ name }) => name)
  return {
    getBeanDefinitionNames: names,
    containsBeanDefinition: (name) => !!documents.find(name),
    getBeanDefinition(name) {
      const model =
        documents.find(name) ??
        refuse(
          undefined,
          `The files define no bean '${name}'.${didYouMean(suggest(name, names()))}`,
        )
      return {
        getBeanClassName: () => model.className,
        getParentName: () => model.parent,
        isAbstract: () => !!model.isAbstract,
        getScope: () => model.scope ?? 'singleton',
        setScope: (scope) => void Object.assign(model, { scope }),
        isLazyInit: () => !!model.isLazy,
        setLazyInit: (isLazy) => void Object.assign(model, { isLazy }),
        getPropertyValues: () => propertyValues(model, documents),
      }
    },
  }
}

/**
 * Lets each bean with a `postProcessBeanFactory` change the models. It is built for that in a container of
 * its own, from the definitions that `draft` gives, so no container of the application depends on it.
 */
export async function postProcessDefinitions(
  documents: Documents,
  { catalogue, problems }: Read,
  draft: () => BeanDefinitionRegistry,
): Promise<void> {
  const found = [...documents.beans.values()].flatMap((written) => {
    const { className = '', factoryMethod, isAbstract } = documents.inheritance.merge(written) ?? {}
    const signature = factoryMethod || isAbstract ? undefined : catalogue.find(className)
    const isOne = hasCallback(prototypeOf(signature), signature, 'postProcessBeanFactory')
    return isOne && !documents.configurerBeans.has(written) ? { ...written, signature } : []
  })
  let [current] = found
  if (!current) return
  try {
    const roots = found.map(({ name }) => key(name).of())
    // Only their hooks of creation run, and not those of a running application.
    const quiet = mapEach<Wiring>(draft(), atRest)
    const container = await start(quiet.pipe(prune(...(roots as [Key]))))
    try {
      const built = []
      for (const each of found)
        built.push({ ...each, instance: await container.getAsync(each.name) })
      for (const processor of inProcessorOrder(built)) {
        current = processor
        await callbackOf(processor, 'postProcessBeanFactory')?.(beanFactory(documents))
      }
    } finally {
      await container.close()
    }
  } catch (error) {
    problems.report(
      current.origin,
      `Its postProcessBeanFactory could not be run: ${messageOf(error)}\nIt runs while the files are read, with their beans alone. To leave it out, give its class's entry callbacks: { postProcessBeanFactory: false }.`,
      current.name,
    )
  }
}
