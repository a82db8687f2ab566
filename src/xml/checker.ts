// The grammar of the files, and the problems of one read.
import { invalid } from '../errors/problem.js'
import { didYouMean } from '../errors/render.js'
import { MAX_SUGGESTIONS, suggest } from '../errors/suggest.js'
import { Attempts } from '../node/settings/read-source.js'
import type { XmlElement } from './element.js'
import type { BeanModel } from './model.js'
import type { NamespaceHandler, XmlOptions } from './options.js'

const VALUES =
  'bean ref idref value null list array set map props util:list util:set util:map util:properties util:constant'

/** For each element: its attributes, then its children. `text` means that it has text. */
const GRAMMAR = new Map(
  Object.entries({
    beans: [
      'profile default-lazy-init default-merge default-autowire default-autowire-candidates default-init-method default-destroy-method',
      'beans bean import alias util:list util:set util:map util:properties util:constant context:property-placeholder context:property-override',
    ],
    import: ['resource'],
    alias: ['name alias'],
    bean: [
      'id name class parent scope singleton abstract lazy-init autowire autowire-candidate depends-on primary init-method destroy-method factory-method factory-bean',
      'constructor-arg property qualifier lookup-method aop:scoped-proxy',
    ],
    'constructor-arg': ['index name type value ref', VALUES],
    property: ['name value ref', VALUES],
    qualifier: ['type value'],
    'lookup-method': ['name bean'],
    'aop:scoped-proxy': ['proxy-target-class'],
    ref: ['bean local parent'],
    idref: ['bean local'],
    value: ['type', 'text'],
    null: [''],
    list: ['merge value-type', VALUES],
    array: ['merge value-type', VALUES],
    set: ['merge value-type', VALUES],
    map: ['merge key-type value-type', 'entry'],
    entry: ['key key-ref value value-ref value-type', `key ${VALUES}`],
    key: ['', VALUES],
    props: ['merge value-type', 'prop'],
    prop: ['key', 'text'],
    'util:list': ['id scope value-type list-class', VALUES],
    'util:set': ['id scope value-type set-class', VALUES],
    'util:map': ['id scope key-type value-type map-class', 'entry'],
    'util:properties': ['id scope location local-override ignore-resource-not-found', 'prop'],
    'util:constant': ['id static-field'],
    'context:property-placeholder': [
      'location properties-ref file-encoding order ignore-resource-not-found ignore-unresolvable local-override system-properties-mode value-separator trim-values null-value',
    ],
    'context:property-override': [
      'location properties-ref file-encoding order ignore-resource-not-found ignore-unresolvable local-override',
    ],
  }).map(([name, [attributes = '', children = '']]) => [
    name,
    { attributes: attributes.split(' '), children: children.split(' ') },
  ]),
)

const NOTES = ['description', 'meta']

/** The ways in which an option can name the element, the most exact first. */
const spellings = ({ name, namespace }: Pick<XmlElement, 'name' | 'namespace'>): string[] =>
  name.includes(':') ? [name, name.slice(0, name.lastIndexOf(':')), namespace] : []

/** Whether the reader has a meaning of its own for the element. */
export const isKnown = ({ name }: XmlElement): boolean => GRAMMAR.has(name)

/** Collects the problems of one read, and checks elements against the grammar. */
export class Checker extends Attempts {
  readonly options: XmlOptions
  /** Counts the repeats as well. */
  reports = 0
  /** The classes that have been reported as missing. */
  readonly missing = new Set<string>()
  /** The elements of other namespaces that have no handler, and whether each is a value. */
  readonly foreign = new Map<XmlElement, boolean>()
  private readonly seen = new Set<string>()

  constructor(options: XmlOptions) {
    super()
    this.options = options
  }

  get profiles(): readonly string[] {
    return this.options.profiles ?? this.options.environment?.profiles ?? []
  }

  /** A template's fault is found again in each child, but reported once. */
  report(origin: string, reason: string, bean?: string): undefined {
    this.reports++
    const report = `${origin} ${reason}`
    if (!this.seen.has(report)) this.problems.push(invalid(bean || undefined, reason, origin))
    this.seen.add(report)
    return undefined
  }

  hint(name: string, known: Iterable<string>): string {
    return this.problems.length < MAX_SUGGESTIONS ? didYouMean(suggest(name, known)) : ''
  }

  handlerOf(element: XmlElement): NamespaceHandler | undefined {
    const { handlers = {} } = this.options
    const name = spellings(element).find((each) => Object.hasOwn(handlers, each) && handlers[each])
    return name === undefined ? undefined : handlers[name]
  }

  /** Checks the element, and gives the children that mean something or have a handler. */
  open(element: XmlElement): XmlElement[] {
    const { name, origin } = element
    const { attributes = [], children = [] } = GRAMMAR.get(name) ?? {}
    for (const each of element.attributes.keys())
      if (
        !attributes.includes(each) &&
        !(name === 'bean' && /^[pc]:/.test(each)) &&
        !this.isIgnored({ name: each, namespace: each })
      )
        this.report(origin, `<${name}> has no attribute '${each}'.${this.hint(each, attributes)}`)
    if (!children.includes('text') && element.text.trim() !== '')
      this.report(origin, `<${name}> cannot hold text. Put it in a <value>.`)

    const holdsValues = children.includes('value')
    const takesHandlers = holdsValues || name === 'beans'
    return element.children.filter((child) => {
      if (children.includes(child.name) && child.name !== 'text') return true
      if (takesHandlers && this.handlerOf(child)) return true
      const [, prefix] = spellings(child)
      const isValue = holdsValues || name.endsWith('map') || name === 'props'
      if (NOTES.includes(child.name) || (!isValue && this.isIgnored(child))) return false
      if (prefix !== undefined) this.foreign.set(child, isValue)
      const way = isValue
        ? `It is a value, so it cannot be ignored. ${takesHandlers ? `Give a handler for '${child.name}'` : 'Write it as an entry'}.`
        : `${takesHandlers ? `Give a handler for '${prefix}'` : 'Remove it'}, or list '${prefix}' under ignore.`
      const hint = this.hint(child.name, children)
      return this.report(
        child.origin,
        prefix === undefined || hint
          ? `<${name}> cannot hold <${child.name}>.${hint}`
          : `<${child.name}> has no meaning here. ${way}`,
      )
    })
  }

  /** Reports the bean's other properties. */
  onlyProperties({ properties }: Pick<BeanModel, 'properties'>, known: readonly string[]): void {
    for (const [name, { origin }] of properties)
      if (!known.includes(name))
        this.report(origin, `This class has no property '${name}'.${this.hint(name, known)}`)
  }

  required(element: XmlElement, attribute: string): string {
    return (
      element.attributes.get(attribute) ||
      (this.report(element.origin, `<${element.name}> needs the attribute '${attribute}'.`) ?? '')
    )
  }

  /** One of the allowed values; undefined if it is absent or `default`. */
  choice(
    origin: string,
    name: string,
    value: string | undefined,
    allowed: readonly string[],
  ): string | undefined {
    if (value === undefined || value === 'default') return undefined
    return allowed.includes(value)
      ? value
      : this.report(origin, `'${name}' must be one of: ${allowed.join(', ')}.`)
  }

  flag({ origin, attributes }: XmlElement, name: string, fallback?: string): boolean | undefined {
    const value = this.choice(origin, name, attributes.get(name), ['true', 'false']) ?? fallback
    return value === undefined ? undefined : value === 'true'
  }

  private isIgnored(element: Pick<XmlElement, 'name' | 'namespace'>): boolean {
    return spellings(element).some((each) => this.options.ignore?.includes(each))
  }
}
