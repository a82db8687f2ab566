// Turns `<bean>` and the elements for values into models.
import { isForbidden } from '../../config/assign.js'
import { isSorted } from '../define/java-classes.js'
import type { Problems } from '../problems.js'
import type { XmlElement } from './element.js'
import { isKnown, type Grammar } from './grammar.js'
import { blankBean, split } from './model.js'
import type {
  Argument,
  BeanModel,
  Collection,
  Defaults,
  Handled,
  Item,
  Method,
  Value,
} from './model.js'

const AUTOWIRE = ['no', 'byName', 'byType', 'constructor']

const camelCase = (name: string): string =>
  name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())

/** Whether the name fits a pattern in which `*` stands for anything. */
function fits(name: string, pattern: string): boolean {
  const [first = '', ...rest] = pattern.split('*')
  const last = rest.pop()
  if (last === undefined || !name.startsWith(first)) return name === pattern
  const end = rest.reduce(
    (from, part) => (name.includes(part, from) ? name.indexOf(part, from) + part.length : Infinity),
    first.length,
  )
  return name.endsWith(last) && end <= name.length - last.length
}

/** Who is told of what is read, wherever it is nested. */
export interface ReadListener {
  /** To add the entries of its files. */
  properties(element: XmlElement, written: Collection): void
  bean(model: BeanModel): void
}

export class BeanReader {
  constructor(
    private readonly problems: Problems,
    private readonly grammar: Grammar,
    private readonly defaults: Defaults,
    private readonly listener: ReadListener,
  ) {}

  /** A `<bean>` or a `util:` element. Its name is empty if it has none. */
  bean(element: XmlElement): BeanModel {
    const model = this.modelOf(element)
    this.listener.bean(model)
    return model
  }

  handled(element: XmlElement): Handled {
    return { kind: 'handled', element, child: (each) => this.value(each), origin: element.origin }
  }

  private modelOf(element: XmlElement): BeanModel {
    const { problems, grammar, defaults } = this
    const { attributes, origin } = element
    const name =
      attributes.get('id') ||
      (split(attributes.get('name') ?? attributes.get('static-field'))[0] ?? '')
    const text = (attribute: string): string | undefined =>
      attributes.get(attribute)?.trim() || undefined
    const isSingleton = grammar.flag(element, 'singleton')
    const common = {
      ...blankBean(name, origin),
      scope:
        text('scope') ??
        (isSingleton === undefined ? undefined : isSingleton ? 'singleton' : 'prototype'),
      isLazy: grammar.flag(element, 'lazy-init', defaults.get('lazy-init')),
    }
    if (element.name !== 'bean') return { ...common, value: this.value(element) }

    const children = grammar.open(element)
    const named = (kind: string): XmlElement[] => children.filter((child) => child.name === kind)
    const leaves = (kind: string): XmlElement[] =>
      named(kind).filter((child) => grammar.open(child))
    const method = (attribute: string): Method | undefined => {
      const given = attributes.get(attribute) ?? defaults.get(attribute)
      // As in Spring, an empty destroy method cancels the parent's, and an empty init method does not.
      if (given === undefined || (given === '' && attribute === 'init-method')) return undefined
      return { name: given, isDefault: !attributes.has(attribute) }
    }
    const candidates = defaults.get('autowire-candidates')?.split(',')
    return {
      ...common,
      ...this.injections(element, named('constructor-arg'), named('property')),
      className: text('class'),
      parent: text('parent'),
      factoryMethod: text('factory-method'),
      factoryBean: text('factory-bean'),
      init: method('init-method'),
      destroy: method('destroy-method'),
      dependsOn: split(attributes.get('depends-on')),
      autowire:
        problems.choice(origin, 'autowire', attributes.get('autowire'), AUTOWIRE) ??
        problems.choice(origin, 'default-autowire', defaults.get('autowire'), AUTOWIRE),
      lookups: new Map(
        leaves('lookup-method').map((each) => [
          grammar.required(each, 'name'),
          grammar.required(each, 'bean'),
        ]),
      ),
      qualifiers: leaves('qualifier').map(
        (each) => each.attributes.get('value') ?? grammar.required(each, 'type'),
      ),
      isAbstract: grammar.flag(element, 'abstract'),
      isPrimary: grammar.flag(element, 'primary'),
      isHidden: !(
        grammar.flag(element, 'autowire-candidate') ??
        candidates?.some((each) => fits(name, each.trim())) ??
        true
      ),
      isProxied: leaves('aop:scoped-proxy').length > 0,
    }
  }

  value(element: XmlElement, type?: string): Value {
    const { name, attributes, origin } = element
    if (name === 'bean') return { kind: 'bean', bean: this.bean(element), origin }
    if (!isKnown(element) && this.grammar.handlerOf(element)) return this.handled(element)
    const children = this.grammar.open(element)
    if (name === 'util:constant')
      return { kind: 'constant', field: this.grammar.required(element, 'static-field'), origin }
    if (name === 'null') return { kind: 'null', origin }
    if (name === 'value')
      return { kind: 'text', text: element.text, type: attributes.get('type') ?? type, origin }
    if (name === 'ref' || name === 'idref') {
      const own = attributes.get('bean') || attributes.get('local')
      const inherited = own ? undefined : attributes.get('parent')
      return {
        kind: inherited ? 'parent' : name,
        name: own ?? inherited ?? this.grammar.required(element, 'bean'),
        origin,
      }
    }
    return this.collection(element, children)
  }

  private collection(element: XmlElement, children: XmlElement[]): Collection {
    const { attributes, origin } = element
    const plain = element.name.replace('util:', '')
    const kind = (
      plain === 'array' ? 'list' : plain === 'properties' ? 'props' : plain
    ) as Collection['kind']
    const type = attributes.get('value-type')
    if (isSorted(attributes.get(`${kind}-class`)))
      this.problems.report(
        origin,
        `This ${kind}-class has no counterpart here. Remove it to get the items in their written order.`,
      )

    const items = children.map((child): Item => {
      if (kind === 'list' || kind === 'set') return { value: this.value(child, type) }
      const parts = this.grammar.open(child)
      const text = (value: string): Value => ({ kind: 'text', text: value, origin: child.origin })
      if (kind === 'props')
        return {
          key: text(child.attributes.get('key') ?? this.grammar.required(child, 'key')),
          value: text(child.text.trim()),
        }
      const keys = parts
        .filter((part) => part.name === 'key')
        .flatMap((part) => this.grammar.open(part))
      return {
        key: this.one(child, keys, 'key', 'key-ref', attributes.get('key-type')),
        value: this.one(
          child,
          parts.filter((part) => part.name !== 'key'),
          'value',
          'value-ref',
          child.attributes.get('value-type') ?? type,
        ),
      }
    })
    const merges = this.grammar.flag(element, 'merge', this.defaults.get('merge')) ?? false
    const collection = { kind, items, origin, merges }
    if (plain === 'properties') this.listener.properties(element, collection)
    return collection
  }

  /** The value that an element gives by one of two attributes, or by one child. */
  private one(
    element: XmlElement,
    children: XmlElement[],
    textAttribute: string,
    refAttribute: string,
    type?: string,
  ): Value {
    const { attributes, origin } = element
    const [text, name] = [attributes.get(textAttribute), attributes.get(refAttribute)]
    const values = children.map((child) => this.value(child, type))
    if (text !== undefined) values.push({ kind: 'text', text, type, origin })
    if (name !== undefined) values.push({ kind: 'ref', name, origin })
    // A child that has been refused says enough.
    if (values.length !== 1 && !element.children.some((each) => this.grammar.foreign.has(each)))
      this.problems.report(
        origin,
        `<${element.name}> needs exactly one of '${textAttribute}', '${refAttribute}' and a child element.`,
      )
    return values[0] ?? { kind: 'null', origin }
  }

  private injections(
    element: XmlElement,
    argElements: XmlElement[],
    propertyElements: XmlElement[],
  ): Pick<BeanModel, 'args' | 'properties'> {
    const { problems, grammar } = this
    const args: Argument[] = []
    const properties = new Map<string, Value>()
    const valueOf = (each: XmlElement): Value => this.one(each, grammar.open(each), 'value', 'ref')
    const addArgument = (
      index: string | undefined,
      name: string | undefined,
      value: Value,
      type?: string,
    ): void => {
      if ('items' in value && isSorted(type))
        problems.report(
          value.origin,
          `A ${type} has no counterpart here. Remove the type to get the items in their written order.`,
        )
      if (index !== undefined && !/^\d{1,3}$/.test(index))
        problems.report(value.origin, 'An index must be a whole number from 0 to 999.')
      else if (
        args.some((each) => (index ? each.index === Number(index) : name && each.name === name))
      )
        problems.report(value.origin, `The argument '${index ?? name}' is given twice.`)
      else args.push({ index: index === undefined ? undefined : Number(index), name, type, value })
    }
    const addProperty = (name: string, value: Value): void => {
      if (properties.has(name))
        problems.report(value.origin, `The property '${name}' is given twice.`)
      if (name.split('.').some(isForbidden))
        problems.report(value.origin, `The property '${name}' cannot be set from a file.`)
      if (name.includes('['))
        problems.report(
          value.origin,
          `The property '${name}' has an index. Set the whole list or map.`,
        )
      properties.set(name, value)
    }

    for (const each of argElements)
      addArgument(
        each.attributes.get('index'),
        each.attributes.get('name'),
        valueOf(each),
        each.attributes.get('type'),
      )
    for (const each of propertyElements) addProperty(grammar.required(each, 'name'), valueOf(each))
    for (const [attribute, text] of element.attributes) {
      const [, prefix, name = '', isRef] = /^([pc]):(.*?)(-ref)?$/.exec(attribute) ?? []
      const { origin } = element
      const value: Value = isRef
        ? { kind: 'ref', name: text, origin }
        : { kind: 'text', text, origin }
      if (prefix === 'p') addProperty(camelCase(name), value)
      else if (prefix && name.startsWith('_'))
        addArgument(name.slice(1) || undefined, undefined, value)
      else if (prefix) addArgument(undefined, camelCase(name), value)
    }
    return { args, properties }
  }
}
