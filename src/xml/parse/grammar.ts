// Which attributes and children each element may have.
import type { NamespaceHandler, XmlOptions } from '../options.js'
import type { Problems } from '../problems.js'
import type { XmlElement } from './element.js'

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

export class Grammar {
  /** The elements of other namespaces that have no handler, and whether each is a value. */
  readonly foreign = new Map<XmlElement, boolean>()

  constructor(
    private readonly problems: Problems,
    private readonly options: XmlOptions,
  ) {}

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
        this.problems.report(
          origin,
          `<${name}> has no attribute '${each}'.${this.problems.hint(each, attributes)}`,
        )
    if (!children.includes('text') && element.text.trim() !== '')
      this.problems.report(origin, `<${name}> cannot hold text. Put it in a <value>.`)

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
      const hint = this.problems.hint(child.name, children)
      return this.problems.report(
        child.origin,
        prefix === undefined || hint
          ? `<${name}> cannot hold <${child.name}>.${hint}`
          : `<${child.name}> has no meaning here. ${way}`,
      )
    })
  }

  required(element: XmlElement, attribute: string): string {
    return (
      element.attributes.get(attribute) ||
      (this.problems.report(
        element.origin,
        `<${element.name}> needs the attribute '${attribute}'.`,
      ) ??
        '')
    )
  }

  flag({ origin, attributes }: XmlElement, name: string, fallback?: string): boolean | undefined {
    const value =
      this.problems.choice(origin, name, attributes.get(name), ['true', 'false']) ?? fallback
    return value === undefined ? undefined : value === 'true'
  }

  private isIgnored(element: Pick<XmlElement, 'name' | 'namespace'>): boolean {
    return spellings(element).some((each) => this.options.ignore?.includes(each))
  }
}
