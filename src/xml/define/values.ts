// Turns the values that a file gives into dependencies.
import { bind } from '../../config/bind.js'
import { Layer } from '../../config/layer.js'
import { Reading } from '../../config/reading.js'
import { Settings } from '../../config/settings.js'
import { ANYTHING, type Check, type Shape } from '../../config/shapes/shape.js'
import { sourceOf } from '../../config/source.js'
import { computed } from '../../definition/combinators.js'
import { injection } from '../../definition/dependency.js'
import { refuse } from '../../errors/error.js'
import { messageOf, renderProblems } from '../../errors/render.js'
import { inherited, inner, key, registry } from '../../index.js'
import type { BeanDefinitionRegistry, Dependency, Key } from '../../index.js'
import { classAndMember, UNRESOLVED } from '../parse/model.js'
import type { BeanModel, Collection, Handled, Item, Text, Value } from '../parse/model.js'
import type { Read } from '../read.js'
import {
  convert,
  coreOf,
  entriesIn,
  inWords,
  isForSetOrMap,
  javaType,
  partsOf,
  wantedByShape,
} from './convert.js'
import type { Wanted } from './convert.js'
import { hasField } from './members.js'
import type { Texts } from './texts.js'

export const constant = (value: unknown): Dependency => computed('constant', [], () => value)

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
  constructor(
    private readonly read: Read,
    private readonly texts: Texts,
    private readonly innerBean: (bean: BeanModel) => Dependency,
  ) {}

  /** What the element's handler gives. */
  handle({ element, child, origin }: Handled): BeanDefinitionRegistry {
    try {
      const given = this.read.grammar.handlerOf(element)?.(element, {
        resolve: (text) => this.texts.text(text, origin).text,
        dependency: (each) => this.dependency(child(each)),
      })
      return registry(given ?? []) as BeanDefinitionRegistry
    } catch (error) {
      this.read.problems.report(
        origin,
        `The handler for <${element.name}> failed: ${messageOf(error)}`,
      )
      return registry()
    }
  }

  /** With a codec's shape, what is only text goes through the codec, and the rest takes the form that it wants. */
  dependency(written: Value, name = '', shape?: Shape): Dependency {
    const value = this.texts.evaluated(written)
    if (!shape || value.kind === 'null') return this.asWritten(value, name)
    const wanted = wantedByShape(shape)
    if (isLiteral(value) && shape.check && !isForSetOrMap(shape))
      return this.decoded(value, name, shape as Shape & { check: Check }, wanted)
    const whole = value.kind === 'text' ? asCollection(value, wanted) : value
    return converting(this.asWritten(whole, name, shape), name, wanted)
  }

  private asWritten(value: Value, name: string, shape?: Shape): Dependency {
    const { origin } = value
    const named = (written: string): Key => key(this.texts.name(written, origin)).of()
    switch (value.kind) {
      case 'text':
        return this.scalar(value)
      case 'given':
        return value.dependency
      case 'computed':
        return computed(
          'constant',
          value.parts.map((each) => this.dependency(each)),
          value.compute as never,
        )
      case 'constant':
        return this.staticField(value.field, origin)
      case 'handled': {
        const [first, second] = this.handle(value).definitions
        if (second)
          this.read.problems.report(
            origin,
            `<${value.element.name}> is a value here, so its handler must give one definition.`,
          )
        return first ? inner(first.with({ origin: first.origin ?? origin }) as never) : LEFT_OUT
      }
      case 'null':
        return constant(null)
      case 'bean':
        return this.innerBean(value.bean)
      case 'ref':
        return named(value.name)
      case 'parent':
        return inherited(named(value.name))
      case 'idref': {
        const target = named(value.name)
        return injection({
          kind: 'idref',
          target: target.name,
          link: (linker) => linker.defer('idref', [linker.link(target)], () => target.name),
        })
      }
      default: {
        const parts = distinct(value).flatMap(({ key: itemKey, value: item }, at) => {
          const place = itemKey?.kind === 'text' ? itemKey.text : at
          const [ofItem, ofKey] = shape && item.kind !== 'handled' ? partsOf(shape, place) : []
          const part = this.dependency(item, name, ofItem)
          if (itemKey) return [this.dependency(itemKey, name, ofKey), part]
          return part === LEFT_OUT ? [] : [part]
        })
        return collection(value.kind, [...defaultsOf(value, shape), ...parts])
      }
    }
  }

  private decoded(
    value: Value,
    name: string,
    shape: Shape & { check: Check },
    wanted: Wanted,
  ): Dependency {
    const texts: Text[] = []
    const dataOf = (each: Value): unknown => {
      if (each.kind === 'text') texts.push(each)
      if (!('items' in each)) return each.kind === 'text' ? each.text : null
      if (each.kind === 'list' || each.kind === 'set')
        return distinct(each).map((item) => dataOf(item.value))
      return new Map(distinct(each).map((item) => [dataOf(item.key as Value), dataOf(item.value)]))
    }
    const data = dataOf(value)
    const entries =
      typeof data === 'string' && wanted.kind === 'record' ? entriesIn(data) : undefined
    const layer = new Layer(sourceOf(new Map([[name, entries ? new Map(entries) : data]]), ''))
    if (texts.some(({ text }) => text === UNRESOLVED)) return constant(null)

    // The placeholders are resolved already, so these settings have a prefix that no text holds.
    const secrets = texts.some(({ isSecret }) => isSecret) ? [name] : []
    const settings = new Settings([layer], { prefix: UNRESOLVED }, secrets)
    const reading = new Reading(settings)
    const result = bind(reading, name, shape)
    if (reading.problems.length > 0)
      this.read.problems.report(
        value.origin,
        renderProblems(reading.problems).replaceAll("Setting '", "The value of '"),
      )
    // An object is decoded anew for each bean, so that two prototypes never share one.
    return typeof result === 'object'
      ? computed('constant', [], () => bind(new Reading(settings), name, shape))
      : constant(result)
  }

  private staticField(path: string, origin: string): Dependency {
    const { className, member: name } = classAndMember(path)
    const target = this.read.catalogue.require(className, origin)?.class
    if (target && !hasField(target, name))
      this.read.problems.report(
        origin,
        `The class '${className}' has no static field '${name}' that a file may read.${this.read.problems.hint(name, Object.keys(target))}`,
      )
    return computed('constant', [], (): unknown => Reflect.get(target as object, name))
  }

  private scalar({ text, type, origin }: Text): Dependency {
    const wanted = text === UNRESOLVED ? undefined : javaType(type)
    if (!wanted) return constant(text)
    if (convert(text, wanted) === undefined)
      this.read.problems.report(origin, `This value is not of type ${type}.`)
    return computed('constant', [], () => convert(text, wanted))
  }
}

/** Text as the set or the map that is wanted, so that each item can go through its own codec. */
function asCollection(value: Text, wanted: Wanted): Value {
  const made = convert(value.text, wanted)
  if (!(made instanceof Set || made instanceof Map)) return value
  const like = (text: unknown): Value => ({ ...value, text: text as string })
  const items = [...made.entries()].map(([key, each]) =>
    made instanceof Map ? { key: like(key), value: like(each) } : { value: like(each) },
  )
  return { kind: made instanceof Map ? 'map' : 'set', items, merges: false, origin: value.origin }
}

/** The key and the value of each default that an object's codec has. A written entry replaces one. */
function defaultsOf({ kind }: Collection, shape: Shape = ANYTHING): Dependency[] {
  const { structure } = coreOf(shape)
  if (structure.kind !== 'object' || kind === 'list' || kind === 'set') return []
  return [...structure.members].flatMap(([name, { check }]) => {
    const made = (): unknown => check?.(undefined).value
    return made() === undefined ? [] : [constant(name), computed('constant', [], made)]
  })
}

export function converting(dependency: Dependency, name: string, wanted: Wanted): Dependency {
  if (wanted.kind === 'any' || wanted.kind === 'text') return dependency
  const what = inWords(wanted)
  const reason = `The value of '${name}' is text, and no ${what}. Refer to a ${what}.`
  return computed('collection', [dependency], (value) =>
    value === undefined || value === null
      ? value
      : (convert(value, wanted) ?? refuse(undefined, reason)),
  )
}

/** In groups, since a function takes only so many arguments. */
function collection(kind: Collection['kind'], parts: Dependency[]): Dependency {
  const assemble = ASSEMBLE[kind]
  if (parts.length <= GROUP) return computed('collection', parts, (...values) => assemble(values))
  const groups = Array.from({ length: Math.ceil(parts.length / GROUP) }, (_, at) =>
    collection('list', parts.slice(at * GROUP, (at + 1) * GROUP)),
  )
  return computed('collection', groups, (...lists) => assemble(lists.flat()))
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
