// The classes of Java and Spring that need no entry. A bean of one is rewritten as what it stands for.
import { memberOf } from '../../config/assign.js'
import { booleanOf } from '../../config/text.js'
import { computed } from '../../definition/combinators.js'
import { refuse } from '../../errors/error.js'
import { key, provider } from '../../index.js'
import type { Documents } from '../documents.js'
import { classAndMember, type BeanModel, type Value } from '../parse/model.js'
import type { Read } from '../read.js'
import { LOADER_OPTIONS } from '../settings/configurers.js'
import { PROPERTIES_FACTORY } from '../settings/properties-beans.js'
import { requiredMethod, unawaited } from './callbacks.js'
import { isSorted, javaEntry } from './java-classes.js'
import type { Texts } from './texts.js'

const SPRING = 'org.springframework.beans.factory.config.'

/** What a rewriting may ask of the bean. */
interface Given {
  readonly written: BeanModel
  /** The same, merged with its parents. */
  readonly model: BeanModel
  readonly value: (property: string) => Value | undefined
  readonly text: (property: string) => string | undefined
  /** A value that is worked out from others. */
  readonly from: (parts: readonly Value[], compute: (...values: never[]) => unknown) => Value
  readonly lacks: (what: string) => Partial<BeanModel>
  readonly documents: Documents
}

interface BuiltIn {
  readonly properties: readonly string[]
  readonly rewrite: (given: Given) => Partial<BeanModel>
}

const collection = (kind: string, className: string): BuiltIn => ({
  properties: [`source${kind}`, `target${kind}Class`],
  rewrite({ value, text, from, lacks }) {
    const source = value(`source${kind}`)
    if (isSorted(text(`target${kind}Class`)))
      return lacks(`no 'target${kind}Class' but one that keeps the written order`)
    const { valueOf: copy } = javaEntry(className)?.class as {
      valueOf: (source: unknown) => unknown
    }
    const isOne = (it: unknown): boolean =>
      kind !== 'Map' && (it === null || typeof it !== 'object')
    return source
      ? { value: from([source], (it) => copy(isOne(it) ? [it] : it)) }
      : lacks(`'source${kind}'`)
  },
})

/** `a.B.c`, whether it is given whole or as a class and a member. */
const staticName = (text: Given['text'], whole: string, member: string): string | undefined =>
  text(whole) ?? (text('targetClass') && text(member) && `${text('targetClass')}.${text(member)}`)

const fieldRetrieving: BuiltIn = {
  properties: ['staticField', 'targetClass', 'targetObject', 'targetField'],
  rewrite({ model, value, text, from, lacks }) {
    const [target, name = ''] = [value('targetObject'), text('targetField')]
    const read = (it: unknown): unknown =>
      memberOf(it, name) ??
      (name in Object(it) ? null : refuse(undefined, `Its target has no field '${name}'.`))
    if (target) return name ? { value: from([target], read) } : lacks("'targetField'")
    // Without one, the bean's name is the field.
    const field = staticName(text, 'staticField', 'targetField') ?? model.name.replace(/#\d+$/, '')
    return { value: { kind: 'constant', field, origin: model.origin } }
  },
}

const methodInvoking: BuiltIn = {
  properties: ['staticMethod', 'targetClass', 'targetObject', 'targetMethod', 'arguments'],
  rewrite({ value, text, from, lacks, documents }) {
    const written = value('arguments')
    const holder =
      written?.kind === 'ref'
        ? documents.find(written.name)
        : written?.kind === 'bean'
          ? written.bean
          : undefined
    const list = holder?.value ?? holder?.properties.get('sourceList') ?? written
    const isList = list?.kind === 'list' || list?.kind === 'set'
    const values = isList ? list.items.map((item) => item.value) : written ? [written] : []
    const args = values.map((each) => ({ value: each }))
    const [target, method] = [value('targetObject'), text('targetMethod')]
    if (target?.kind === 'ref' && method)
      return { factoryBean: target.name, factoryMethod: method, args }
    const call = (it: unknown, ...all: unknown[]): unknown =>
      unawaited(requiredMethod(it, method as string).apply(it, all), method as string)
    if (target && method) return { value: from([target, ...values], call) }
    const { className, member } = classAndMember(
      staticName(text, 'staticMethod', 'targetMethod') ?? '',
    )
    return className && member
      ? { className, factoryMethod: member, args }
      : lacks("'staticMethod', or 'targetMethod' and a target")
  },
}

const objectFactory: BuiltIn = {
  properties: ['targetBeanName'],
  rewrite({ model: { origin }, text, lacks }) {
    const name = text('targetBeanName')
    if (!name) return lacks("'targetBeanName'")
    const dependency = computed('constant', [provider(key(name).of())], (get) => ({
      getObject: () => (get as () => unknown)(),
    }))
    return { value: { kind: 'given', dependency, origin } }
  },
}

const propertiesFactory: BuiltIn = {
  properties: LOADER_OPTIONS,
  rewrite: ({ written, documents, lacks }) =>
    documents.propertiesBeans.rewritten(written) ??
    lacks('an id, and a place at the top of a file'),
}

const BUILT_INS = new Map<string | undefined, BuiltIn>([
  [`${SPRING}ListFactoryBean`, collection('List', 'java.util.ArrayList')],
  [`${SPRING}SetFactoryBean`, collection('Set', 'java.util.HashSet')],
  [`${SPRING}MapFactoryBean`, collection('Map', 'java.util.HashMap')],
  [`${SPRING}FieldRetrievingFactoryBean`, fieldRetrieving],
  [`${SPRING}MethodInvokingFactoryBean`, methodInvoking],
  [`${SPRING}MethodInvokingBean`, methodInvoking],
  [`${SPRING}ObjectFactoryCreatingFactoryBean`, objectFactory],
  [PROPERTIES_FACTORY, propertiesFactory],
])

export const isBuiltIn = (className: string): boolean =>
  BUILT_INS.has(className) || !!javaEntry(className)

/** A bean of one of Java's classes, as a call of its `valueOf`. A box's text is converted by its type. */
function fromJava(model: BeanModel, className: string, { problems }: Read): BeanModel {
  if (model.factoryMethod && model.factoryMethod !== 'valueOf') return { ...model, isProduct: true }
  const isBox = className.startsWith('java.lang.')
  if (model.args.length > 1 && isBox)
    problems.report(model.origin, `A ${className} takes one argument here.`, model.name)
  const args = model.args.map(({ value }) => ({ value, type: isBox ? className : undefined }))
  return { ...model, factoryMethod: 'valueOf', args, isProduct: true }
}

/** The merged bean as one that needs no class of Java's or Spring's. An entry of that name wins. */
export function withoutBuiltIn(
  written: BeanModel,
  model: BeanModel,
  read: Read,
  texts: Texts,
  documents: Documents,
): BeanModel {
  const { className = '', origin, properties } = model
  if (!isBuiltIn(className) || read.catalogue.offers(className) || model.factoryBean) return model
  const builtIn = BUILT_INS.get(className)
  if (!builtIn) return fromJava(model, className, read)

  const text = (name: string): string | undefined => {
    const value = properties.get(name)
    const given =
      value?.kind === 'idref' ? value.name : value?.kind === 'text' ? value.text : undefined
    return given && texts.name(given, origin).trim()
  }
  const lacks = (what: string): Partial<BeanModel> => {
    read.problems.report(origin, `It needs ${what}.`, model.name)
    return { value: { kind: 'null', origin } }
  }
  const from: Given['from'] = (parts, compute) => ({ kind: 'computed', parts, compute, origin })
  read.problems.onlyProperties(model, [...builtIn.properties, 'singleton'])
  const value: Given['value'] = (name) => properties.get(name)
  const rewritten = builtIn.rewrite({ written, model, value, text, from, lacks, documents })
  const scope = booleanOf(text('singleton') ?? '') === false ? 'prototype' : model.scope
  return {
    ...model,
    className: undefined,
    properties: new Map(),
    args: [],
    scope,
    isProduct: true,
    ...rewritten,
  }
}
