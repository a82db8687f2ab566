// Turns the values that a file gives into dependencies.
import { asTypeOf } from '../config/assign.js'
import { bind } from '../config/bind.js'
import { Layer } from '../config/layer.js'
import { Reading } from '../config/reading.js'
import { Settings } from '../config/settings.js'
import { shapeOf, type Decoder } from '../config/shapes/shape-of.js'
import type { Shape } from '../config/shapes/shape.js'
import { sourceOf } from '../config/source.js'
import { computed } from '../definition/combinators.js'
import { injection } from '../definition/dependency.js'
import { refuse } from '../errors/error.js'
import { messageOf, renderProblems } from '../errors/render.js'
import {
  inherited,
  inner,
  key,
  registry,
  type BeanDefinitionRegistry,
  type Dependency,
} from '../index.js'
import { entryOf, findEntry, hasField } from './catalogue.js'
import type { Checker } from './checker.js'
import type { Configuration, Filled } from './configuration.js'
import { javaType } from './java-types.js'
import { classAndMember, UNRESOLVED } from './model.js'
import type { BeanModel, Collection, Handled, Item, Text, Value } from './model.js'

export const constant = (value: unknown): Dependency => computed('constant', [], () => value)

/** The one expression besides `#{null}` that is understood: the class, and its field. */
export const CONSTANT_EXPRESSION = /^\s*#\{\s*T\(\s*([\w$.]+)\s*\)\s*\.\s*([\w$]+)\s*\}\s*$/
export const NULL_EXPRESSION = /^\s*#\{\s*null\s*\}\s*$/i

/** What a handler gave for a value that is to be left out of its list. */
const LEFT_OUT = constant(null)

const pairs = (values: unknown[]): [unknown, unknown][] =>
  Array.from({ length: values.length / 2 }, (_, at) => [values[2 * at], values[2 * at + 1]])

const ASSEMBLE: Record<Collection['kind'], (values: unknown[]) => unknown> = {
  list: (values) => values,
  set: (values) => new Set(values),
  map: (values) => new Map(pairs(values)),
  props: (values) => Object.fromEntries(pairs(values) as [string, unknown][]),
}

/** The most values that one function is given. */
const GROUP = 1000

export class Values {
  private readonly checker: Checker
  private readonly configuration: Configuration
  private readonly innerBean: (bean: BeanModel) => Dependency

  constructor(
    checker: Checker,
    configuration: Configuration,
    innerBean: (bean: BeanModel) => Dependency,
  ) {
    this.checker = checker
    this.configuration = configuration
    this.innerBean = innerBean
  }

  /** A name or other text, with its placeholders resolved. */
  text(written: string, origin: string): Filled {
    const filled = this.configuration.fill(written, origin)
    this.refuseExpression(filled.isSecret ? written : filled.text, origin)
    return filled
  }

  /** What the element's handler gives. */
  handle({ element, child, origin }: Handled): BeanDefinitionRegistry {
    try {
      const given = this.checker.handlerOf(element)?.(element, {
        resolve: (text) => this.text(text, origin).text,
        dependency: (each) => this.dependency(child(each)),
      })
      return registry(given ?? []) as BeanDefinitionRegistry
    } catch (error) {
      this.checker.report(origin, `The handler for <${element.name}> failed: ${messageOf(error)}`)
      return registry()
    }
  }

  /** The name of a class or a bean. Errors print such names, so none may come from a secret. */
  name(written: string, origin: string): string {
    const { text, isSecret } = this.text(written, origin)
    return isSecret && text !== written
      ? (this.checker.report(origin, 'A name cannot come from a secret setting.') ?? UNRESOLVED)
      : text
  }

  dependency(written: Value): Dependency {
    const value = written.kind === 'text' ? this.evaluated(written) : written
    switch (value.kind) {
      case 'text':
        return this.scalar(value)
      case 'given':
        return value.dependency
      case 'constant':
        return this.staticField(this.name(value.field, value.origin).trim(), value.origin)
      case 'handled': {
        const [first, second] = this.handle(value).definitions
        if (second)
          this.checker.report(
            value.origin,
            `<${value.element.name}> is a value here, so its handler must give one definition.`,
          )
        return first
          ? inner(first.with({ origin: first.origin ?? value.origin }) as never)
          : LEFT_OUT
      }
      case 'null':
        return constant(null)
      case 'bean':
        return this.innerBean(value.bean)
      case 'ref':
        return key(this.name(value.name, value.origin)).of()
      case 'parent':
        return inherited(key(this.name(value.name, value.origin)).of())
      case 'idref': {
        const target = key(this.name(value.name, value.origin)).of()
        return injection({
          kind: 'idref',
          target: target.name,
          link: (linker) => linker.defer('idref', [linker.link(target)], () => target.name),
        })
      }
      default: {
        const parts = distinct(value).flatMap((item) =>
          item.key ? [item.key, item.value] : [item.value],
        )
        const all = parts.map((part) => this.dependency(part))
        const isKeyed = value.kind === 'map' || value.kind === 'props'
        return this.collection(value.kind, isKeyed ? all : all.filter((each) => each !== LEFT_OUT))
      }
    }
  }

  /** Like `dependency`, but text, and collections of text, go through the codec. */
  decoded(written: Value, name: string, decoder: Decoder<unknown>): Dependency {
    const value = this.evaluatedThroughout(written)
    const texts: Text[] = []
    const dataOf = (each: Value): unknown => {
      if (each.kind === 'null') return null
      if (each.kind === 'text') {
        texts.push(each)
        return each.text
      }
      const { kind } = each as Collection
      const items = distinct(each as Collection)
      if (kind === 'list' || kind === 'set') return items.map((item) => dataOf(item.value))
      return new Map(items.map((item) => [dataOf(item.key as Value), dataOf(item.value)]))
    }
    if (!isLiteral(value) || value.kind === 'null') {
      return this.conforming(this.dependency(value), name, kindOf(decoder))
    }
    const layer = new Layer(sourceOf(new Map([[name, dataOf(value)]]), ''))
    if (texts.some(({ text }) => text === UNRESOLVED)) return constant(null)

    // The placeholders are resolved already, so these settings have a prefix that no text holds.
    const settings = new Settings(
      [layer],
      { prefix: UNRESOLVED },
      texts.some(({ isSecret }) => isSecret) ? [name] : [],
    )
    const read = (reading = new Reading(settings)): unknown => bind(reading, name, decoder)
    const reading = new Reading(settings)
    const result = read(reading)
    if (reading.problems.length > 0)
      this.checker.report(
        value.origin,
        renderProblems(reading.problems).replaceAll("Setting '", "The value of '"),
      )
    // An object is decoded anew for each bean, so that two prototypes never share one.
    return typeof result === 'object' ? computed('constant', [], () => read()) : constant(result)
  }

  /** A bean or a constant is not decoded. But it may be one value for a list, or text for a number or a boolean. */
  private conforming(dependency: Dependency, name: string, kind: string): Dependency {
    if (kind === 'list') return computed('collection', [dependency], asList)
    if (kind !== 'number' && kind !== 'boolean') return dependency
    return computed('constant', [dependency], (value) =>
      typeof value !== 'string'
        ? value
        : (asTypeOf(kind === 'number' ? 0 : false, value) ??
          refuse(undefined, `The value of '${name}' is text, and no ${kind}. Refer to a ${kind}.`)),
    )
  }

  /** In groups, since a function takes only so many arguments. */
  private collection(kind: Collection['kind'], parts: Dependency[]): Dependency {
    const assemble = ASSEMBLE[kind]
    if (parts.length <= GROUP) return computed('collection', parts, (...values) => assemble(values))
    const groups = Array.from({ length: Math.ceil(parts.length / GROUP) }, (_, at) =>
      this.collection('list', parts.slice(at * GROUP, (at + 1) * GROUP)),
    )
    return computed('collection', groups, (...lists) => assemble(lists.flat()))
  }

  private refuseExpression(text: string, origin: string): void {
    if (/#\{.*\}/s.test(text) && !this.leavesExpressions)
      this.checker.report(
        origin,
        "A #{...} expression has no meaning here, other than #{null} and #{T(Class).CONSTANT}. Use a placeholder or a factory method, or list '#{}' under ignore.",
      )
  }

  private get leavesExpressions(): boolean {
    return !!this.checker.options.ignore?.includes('#{}')
  }

  /** The text with its placeholders resolved, or what its expression stands for. */
  private evaluated(value: Text): Value {
    if (value.isFinal) return value
    const { origin } = value
    const { text, isSecret, isNull } = this.configuration.fill(value.text, origin)
    if (isNull || NULL_EXPRESSION.test(text)) return { kind: 'null', origin }
    const shown = isSecret ? value.text : text
    const [, given, field] = CONSTANT_EXPRESSION.exec(shown) ?? []
    const className =
      given?.includes('.') || findEntry(this.checker, given ?? '')
        ? given
        : given && `java.lang.${given}`
    if (className && (!this.leavesExpressions || findEntry(this.checker, className)))
      return { kind: 'constant', field: `${className}.${field}`, origin }
    this.refuseExpression(shown, origin)
    return { ...value, text, isSecret, isFinal: true }
  }

  private evaluatedThroughout(value: Value): Value {
    if (value.kind === 'text') return this.evaluated(value)
    if (!('items' in value)) return value
    const items = value.items.map((item) => ({
      key: item.key && this.evaluatedThroughout(item.key),
      value: this.evaluatedThroughout(item.value),
    }))
    return { ...value, items }
  }

  private staticField(path: string, origin: string): Dependency {
    const { className, member: name } = classAndMember(path)
    const target = entryOf(this.checker, className, origin)?.class
    if (target && !hasField(target, name))
      this.checker.report(
        origin,
        `The class '${className}' has no static field '${name}' that a file may read.${this.checker.hint(name, Object.keys(target))}`,
      )
    return computed('constant', [], (): unknown => Reflect.get(target as object, name))
  }

  private scalar({ text, type, origin }: Text): Dependency {
    const convert = text === UNRESOLVED ? undefined : javaType(type)?.convert
    if (!convert) return constant(text)
    if (convert(text) === undefined)
      this.checker.report(origin, `This value is not of type ${type}.`)
    return computed('constant', [], () => convert(text))
  }
}

/** One value, where a list is wanted, is a list of that one. */
export const asList = (value: unknown): unknown =>
  value === null || value === undefined || (typeof value === 'object' && Symbol.iterator in value)
    ? value
    : [value]

/** The kind of value that a codec takes, as far as a Java type could say the same. */
export function kindOf(decoder: Decoder<unknown>): string {
  let { structure } = shapeOf(decoder)
  while (structure.kind === 'optional' || (structure.kind === 'union' && structure.options[0]))
    structure = (structure.kind === 'optional' ? structure.shape : (structure.options[0] as Shape))
      .structure
  if (structure.kind === 'literal')
    return typeof structure.values[0] === 'string' ? 'text' : typeof structure.values[0]
  const isNumber =
    structure.kind === 'unknown' && (decoder as { is?: (value: unknown) => boolean }).is?.(1)
  return isNumber ? 'number' : structure.kind
}

const isLiteral = (value: Value): boolean =>
  value.kind === 'text' ||
  value.kind === 'null' ||
  ('items' in value &&
    value.items.every((item) => isLiteral(item.value) && (!item.key || isLiteral(item.key))))

/** As in Spring, equal members of a set, and equal keys, count once before any bean is built. */
function distinct({ kind, items }: Collection): readonly Item[] {
  if (kind === 'list') return items
  const identity = (value: Value): unknown =>
    value.kind === 'text'
      ? `text ${value.type} ${value.text}`
      : 'name' in value
        ? `${value.kind} ${value.name}`
        : value
  return [...new Map(items.map((item) => [identity(item.key ?? item.value), item])).values()]
}
