// What some files use of each class under any profile, and what they use without defining it.
import { isSecretName } from '../../config/secrets.js'
import { own } from '../catalogue.js'
import { Beans } from '../define/beans.js'
import { isBuiltIn } from '../define/built-ins.js'
import { javaType } from '../define/convert.js'
import { placeArguments } from '../define/places.js'
import { hasExpression } from '../define/texts.js'
import type { Documents } from '../documents.js'
import { classAndMember, namedMethods } from '../parse/model.js'
import type { BeanModel, Text, Value } from '../parse/model.js'
import type { Read } from '../read.js'
import { CONFIGURERS } from '../settings/configurers.js'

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
  /** The names of the beans that the files refer to, and of the settings that nothing gives. */
  readonly beanNames = new Set<string>()
  readonly unsetNames = new Set<string>()
  hasExpressions = false
  private readonly beans: Beans

  constructor(read: Read, documents: Documents) {
    this.beans = new Beans(read, documents, true)
    for (const { target, origin } of documents.aliases.values()) this.noteBean(target, origin)
    for (const written of documents.everyBean.keys()) {
      const model = this.beans.resolve(written) ?? written
      this.noteBean(written.parent, written.origin)
      if (!model.isAbstract) this.note(model)
    }
  }

  private classOf(name: string | undefined): ClassUsage | undefined {
    if (!name || this.notesUnset(name) || isBuiltIn(name) || own(CONFIGURERS, name))
      return undefined
    return entryIn(this.classes, name, () => ({
      constructs: newCall(),
      methods: new Map(),
      statics: new Map(),
      constants: new Set<string>(),
    }))
  }

  private callOf({ className, factoryBean, factoryMethod }: BeanModel): Call | undefined {
    const maker = factoryBean ? this.beans.find(factoryBean) : undefined
    const usage = this.classOf(
      factoryBean ? (maker?.factoryMethod ? '' : maker?.className) : className,
    )
    if (!usage || !factoryMethod) return factoryBean ? undefined : usage?.constructs
    return entryIn(factoryBean ? usage.methods : usage.statics, factoryMethod, newCall)
  }

  private note(model: BeanModel): void {
    if (model.value) this.guess(model.value, model.name)
    for (const name of [model.factoryBean, ...model.dependsOn, ...model.lookups.values()])
      this.noteBean(name, model.origin)
    const call = this.callOf(model) ?? newCall()
    call.isAutowired ||= model.autowire === 'constructor'
    for (const [name, value] of model.properties)
      call.properties.set(name, merged(call.properties.get(name), this.guess(value, name)))

    const names = Array.from(call.args, (each) => each?.name)
    const passesOver = ({ name }: { name?: string | undefined }, at: number): boolean =>
      !!name && !!names[at]
    placeArguments(model.args, { names, reachable: 0, passesOver }).placed.forEach(
      (argument, at) => {
        const { name, type, value } = argument as BeanModel['args'][number]
        const guess = this.guess(
          value.kind === 'text' ? { ...value, type: value.type ?? type } : value,
          name ?? '',
        )
        const earlier = call.args[at]
        // Overloads may put different things in one place.
        const agreed =
          earlier?.guess && guess && earlier.guess !== guess ? 'any' : (guess ?? earlier?.guess)
        call.args[at] = {
          name: earlier?.name ?? (names.includes(name) ? undefined : name),
          guess: agreed,
        }
      },
    )

    const usage = model.factoryMethod ? undefined : this.classOf(model.className)
    for (const name of [...namedMethods(model), ...model.lookups.keys()])
      if (!usage?.methods.has(name)) usage?.methods.set(name, undefined)
  }

  private noteBean(written: string | undefined, origin: string): void {
    const name = written && this.beans.texts.name(written, origin)
    if (name && !this.notesUnset(name)) this.beanNames.add(name.replace(/^&+/, ''))
  }

  /** Whether a placeholder is left in the text. */
  private notesUnset(text: string): boolean {
    for (const [, name = ''] of text.matchAll(/\$\{([^${}:]+)\}/g)) this.unsetNames.add(name)
    return text.includes('${')
  }

  private guess(written: Value, name: string): Guess | undefined {
    const value = 'items' in written ? written : this.beans.texts.evaluated(written)
    if (value.kind === 'null') return undefined
    if (value.kind === 'text') return this.guessText(value, name, (written as Text).isFinal)
    if (value.kind === 'ref' || value.kind === 'idref') this.noteBean(value.name, value.origin)
    if (value.kind === 'computed') for (const part of value.parts) this.guess(part, name)
    if (value.kind === 'constant') {
      const { className, member } = classAndMember(value.field)
      if (member) this.classOf(className)?.constants.add(member)
    }
    if (!('items' in value)) return 'any'
    const item = value.items
      .map((each) => this.guess(each.value, name) ?? 'any')
      .reduce<Guess | undefined>(merged, undefined)
    for (const { key } of value.items) if (key) this.guess(key, name)
    return value.kind === 'list' && item && item !== 'any' ? `${item}[]` : 'any'
  }

  private guessText({ text: given, type }: Text, name: string, isFromFile = false): Guess {
    const text = given.trim()
    this.hasExpressions ||= !isFromFile && hasExpression(text)
    const isUnset = !isFromFile && this.notesUnset(text)
    const kind = javaType(type)?.kind
    if (kind)
      return kind === 'text' ? 'string' : kind === 'number' || kind === 'boolean' ? kind : 'any'
    if (isUnset) return 'any'
    if (/^(?:true|false)$/.test(text)) return 'boolean'
    return /^-?\d/.test(text) && String(Number(text)) === text && !isSecretName(name, [])
      ? 'number'
      : 'string'
  }
}
