// What some files use of each class, under any profile.
import { isSecretName } from '../config/secrets.js'
import { isBuiltIn, staticFieldIn, staticMethodIn } from './built-ins.js'
import { own } from './catalogue.js'
import { CONFIGURERS } from './configurers.js'
import type { Documents } from './documents.js'
import { javaType } from './java-types.js'
import { classAndMember, namedMethods, type BeanModel, type Value } from './model.js'
import { CONSTANT_EXPRESSION, NULL_EXPRESSION } from './values.js'

/** What the values of an argument or a property look like. `any` is a bean, or a mixture. */
export type Guess = 'boolean' | 'number' | 'string' | 'any' | `${string}[]`

/** Undefined where no value has told anything. */
type Guesses = Map<string, Guess | undefined>

/** What a constructor or a factory method is given. */
export interface Call {
  readonly args: { name: string | undefined; guess: Guess | undefined }[]
  readonly properties: Guesses
  isAutowired?: boolean
}

export interface ClassUsage {
  readonly constructs: Call
  /** Instance methods. Those that are factories have a call. */
  readonly methods: Map<string, Call | undefined>
  readonly statics: Map<string, Call>
  readonly constants: Set<string>
}

const newCall = (): Call => ({ args: [], properties: new Map() })

function entryIn<K, V>(map: Map<K, V | undefined>, name: K, create: () => V): V {
  if (!map.get(name)) map.set(name, create())
  return map.get(name) as V
}

function merged(a: Guess | undefined, b: Guess | undefined): Guess | undefined {
  if (a === undefined || b === undefined || a === b) return a ?? b
  return [a, b].every((each) => /^(?:boolean|number|string)$/.test(each)) ? 'string' : 'any'
}

export class Usage {
  readonly classes = new Map<string, ClassUsage>()
  hasExpressions = false
  private readonly documents: Documents

  constructor(documents: Documents) {
    this.documents = documents
    for (const written of documents.everyBean.keys()) {
      const model = documents.inheritance.merge(written) ?? written
      if (!model.isAbstract) this.note(model)
    }
  }

  private classOf(name: string | undefined): ClassUsage | undefined {
    if (!name || name.includes('${') || isBuiltIn(name) || own(CONFIGURERS, name)) return undefined
    const create = (): ClassUsage => ({
      constructs: newCall(),
      methods: new Map(),
      statics: new Map(),
      constants: new Set(),
    })
    return entryIn(this.classes, name, create)
  }

  private resolved(text: string | undefined): string | undefined {
    return text && this.documents.configuration.fill(text, '', true).text.trim()
  }

  /** The class that a bean is constructed of. */
  private classOfBean(name: string): ClassUsage | undefined {
    const written = this.documents.find(name)
    const model = written && this.documents.inheritance.merge(written)
    return model?.factoryMethod ? undefined : this.classOf(this.resolved(model?.className))
  }

  private callOf(model: BeanModel): Call | undefined {
    const method = this.resolved(model.factoryMethod)
    const usage = model.factoryBean
      ? this.classOfBean(model.factoryBean)
      : this.classOf(this.resolved(model.className))
    if (!usage || !method) return model.factoryBean ? undefined : usage?.constructs
    return entryIn(model.factoryBean ? usage.methods : usage.statics, method, newCall)
  }

  private note(model: BeanModel): void {
    if (model.value) this.guess(model.value, model.name)
    if (isBuiltIn(model.className ?? '')) this.noteTargets(model)
    const call = this.callOf(model) ?? newCall()
    call.isAutowired ||= model.autowire === 'constructor'
    for (const [name, value] of model.properties)
      call.properties.set(name, merged(call.properties.get(name), this.guess(value, name)))

    const taken = new Set(model.args.map(({ index }) => index))
    const next = (isFree: (at: number) => boolean): number => {
      let at = 0
      while (taken.has(at) || !isFree(at)) at++
      return at
    }
    for (const { index, name, type, value } of model.args) {
      const known = name === undefined ? -1 : call.args.findIndex((each) => each?.name === name)
      const at = index ?? (known >= 0 ? known : next((each) => !name || !call.args[each]?.name))
      taken.add(at)
      const guess = this.guess(
        value.kind === 'text' ? { ...value, type: value.type ?? type } : value,
        name ?? '',
      )
      const earlier = call.args[at]
      // Overloads may put different things in one place.
      const agreed =
        earlier?.guess && guess && earlier.guess !== guess ? 'any' : (guess ?? earlier?.guess)
      call.args[at] = { name: earlier?.name ?? (known < 0 ? name : undefined), guess: agreed }
    }

    const usage = model.factoryMethod ? undefined : this.classOf(this.resolved(model.className))
    for (const name of [...namedMethods(model), ...model.lookups.keys()])
      if (!usage?.methods.has(name)) usage?.methods.set(name, undefined)
  }

  /** The members that one of Spring's FactoryBeans reaches. */
  private noteTargets(model: BeanModel): void {
    const { className = '', properties } = model
    const text = (property: string): string | undefined => {
      const value = properties.get(property)
      return value?.kind === 'text' ? this.resolved(value.text) : undefined
    }
    const target = properties.get('targetObject')
    if (className.includes('FieldRetrieving') && !target)
      this.noteConstant(staticFieldIn(model, text))
    if (!className.includes('MethodInvoking')) return
    const { className: owner, member } = classAndMember(staticMethodIn(text))
    const method = target ? text('targetMethod') : member
    if (!method) return
    const methods =
      target?.kind === 'ref' ? this.classOfBean(target.name)?.methods : this.classOf(owner)?.statics
    if (methods) entryIn(methods, method, newCall)
  }

  private noteConstant(path = ''): 'any' {
    const { className, member } = classAndMember(path)
    if (member) this.classOf(className)?.constants.add(member)
    return 'any'
  }

  private guess(value: Value, name: string): Guess | undefined {
    if (value.kind === 'null') return undefined
    if (value.kind === 'constant') return this.noteConstant(this.resolved(value.field))
    if ('items' in value) {
      const item = value.items
        .map((each) => this.guess(each.value, name) ?? 'any')
        .reduce<Guess | undefined>(merged, undefined)
      for (const { key } of value.items) if (key) this.guess(key, name)
      return value.kind === 'list' && item && item !== 'any' ? `${item}[]` : 'any'
    }
    if (value.kind !== 'text') return 'any'
    const text = value.isFinal ? value.text : (this.resolved(value.text) ?? '')
    const [, className, field] = CONSTANT_EXPRESSION.exec(text) ?? []
    if (className)
      return this.noteConstant(
        `${className.includes('.') ? '' : 'java.lang.'}${className}.${field}`,
      )
    if (NULL_EXPRESSION.test(text)) return undefined
    this.hasExpressions ||= !value.isFinal && /#\{.*\}/s.test(text)
    const kind = javaType(value.type)?.kind
    if (kind) return kind === 'text' ? 'string' : kind === 'list' ? 'any' : kind
    if (text.includes('${')) return 'any'
    if (/^(?:true|false)$/.test(text)) return 'boolean'
    return /^-?\d/.test(text) && String(Number(text)) === text && !isSecretName(name, [])
      ? 'number'
      : 'string'
  }
}
