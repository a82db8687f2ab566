import { bind } from '../config/bind.js'
import { Layer } from '../config/layer.js'
import { Reading } from '../config/reading.js'
import { Settings } from '../config/settings.js'
import type { Decoder } from '../config/shapes/shape-of.js'
import { sourceOf } from '../config/source.js'
import { booleanOf, numberOf } from '../config/text.js'
import { computed } from '../definition/combinators.js'
import { injection } from '../definition/dependency.js'
import { renderProblems } from '../errors/render.js'
import { inherited, key, type Dependency } from '../index.js'
import type { Checker } from './checker.js'
import { UNRESOLVED, type Configuration, type Filled } from './configuration.js'
import type { BeanModel, Collection, Item, Text, Value } from './model.js'

const JAVA_TYPES: readonly (readonly [RegExp, (text: string) => unknown])[] = [
  [
    /^(?:java\.lang\.)?(?:int|integer|long|short|byte)$/i,
    (text) => (Number.isInteger(numberOf(text)) ? numberOf(text) : undefined),
  ],
  [/^(?:java\.lang\.)?(?:double|float)$/i, numberOf],
  [/^(?:java\.lang\.)?boolean$/i, booleanOf],
]

export const constant = (value: unknown): Dependency => computed('constant', [], () => value)

const pairs = (values: unknown[]): [unknown, unknown][] =>
  Array.from({ length: values.length / 2 }, (_, at) => [values[2 * at], values[2 * at + 1]])

const ASSEMBLE: Record<Collection['kind'], (values: unknown[]) => unknown> = {
  list: (values) => values,
  set: (values) => new Set(values),
  map: (values) => new Map(pairs(values)),
  props: (values) => Object.fromEntries(pairs(values) as [string, unknown][]),
}

/** Turns the values that a file gives into dependencies. */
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
    if (
      /#\{.*\}/s.test(filled.isSecret ? written : filled.text) &&
      !this.checker.options.ignore?.includes('#{}')
    )
      this.checker.report(
        origin,
        "A #{...} expression has no meaning here. Use a placeholder or a factory method, or list '#{}' under ignore.",
      )
    return filled
  }

  /** The name of a class or a bean. Errors print such names, so none may come from a secret. */
  name(written: string, origin: string): string {
    const { text, isSecret } = this.text(written, origin)
    return isSecret && text !== written
      ? (this.checker.report(origin, 'A name cannot come from a secret setting.') ?? UNRESOLVED)
      : text
  }

  dependency(value: Value): Dependency {
    switch (value.kind) {
      case 'text':
        return constant(this.scalar(value))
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
        return this.collection(
          value.kind,
          parts.map((part) => this.dependency(part)),
        )
      }
    }
  }

  /** Like `dependency`, but text, and collections of text, go through the codec. */
  decoded(value: Value, name: string, decoder: Decoder<unknown>): Dependency {
    const texts: Filled[] = []
    const dataOf = (each: Value): unknown => {
      if (each.kind === 'null') return null
      if (each.kind === 'text') {
        const filled = this.filled(each)
        texts.push(filled)
        return filled.isNull ? null : filled.text
      }
      const { kind } = each as Collection
      const items = distinct(each as Collection)
      if (kind === 'list' || kind === 'set') return items.map((item) => dataOf(item.value))
      return new Map(items.map((item) => [dataOf(item.key as Value), dataOf(item.value)]))
    }
    if (!isLiteral(value) || value.kind === 'null') return this.dependency(value)
    const layer = new Layer(sourceOf(new Map([[name, dataOf(value)]]), ''))
    if (
      texts.some(({ text }) => text === UNRESOLVED) ||
      (value.kind === 'text' && texts[0]?.isNull)
    )
      return constant(null)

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

  /** In groups, since a function takes only so many arguments. */
  private collection(kind: Collection['kind'], parts: Dependency[]): Dependency {
    const assemble = ASSEMBLE[kind]
    if (parts.length <= GROUP) return computed('collection', parts, (...values) => assemble(values))
    const groups = Array.from({ length: Math.ceil(parts.length / GROUP) }, (_, at) =>
      this.collection('list', parts.slice(at * GROUP, (at + 1) * GROUP)),
    )
    return computed('collection', groups, (...lists) => assemble(lists.flat()))
  }

  private filled({ text, origin, isFinal }: Text): Filled {
    return isFinal ? { text, isSecret: false } : this.text(text, origin)
  }

  private scalar(value: Text): unknown {
    const { text, isNull } = this.filled(value)
    const [, convert] = JAVA_TYPES.find(([pattern]) => pattern.test(value.type ?? '')) ?? []
    if (isNull || !convert || text === UNRESOLVED) return isNull ? null : text
    return (
      convert(text) ?? this.checker.report(value.origin, `This value is not of type ${value.type}.`)
    )
  }
}

const GROUP = 1000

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
