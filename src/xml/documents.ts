import { profile } from '../definition/condition.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { Resource } from '../node/resource.js'
import { followAliases } from '../registry/names.js'
import { BeanReader } from './bean-reader.js'
import { own } from './catalogue.js'
import { spellings, type Checker } from './checker.js'
import { Configuration } from './configuration.js'
import { configurerOfBean, configurerOfElement, type Configurer } from './configurers.js'
import { parseXml, type XmlElement } from './element.js'
import { blankBean, split, type BeanModel, type Defaults, type Item } from './model.js'
import type { NamespaceHandler } from './options.js'

const MAX_FILES = 1000

export interface Handled {
  readonly element: XmlElement
  readonly handler: NamespaceHandler
  readonly reader: BeanReader
}

/** Reads files and their imports into one set of beans and aliases, in which the later wins. */
export class Documents {
  readonly beans = new Map<string, BeanModel>()
  readonly aliases = new Map<string, { readonly target: string; readonly origin: string }>()

  readonly handled: (Handled & { readonly position: number })[] = []
  /** When each bean was read, to tell whether it replaces a handler's or is replaced by it. */
  readonly positions = new Map<string, number>()
  readonly configuration: Configuration
  private readonly checker: Checker
  private readonly anonymous = new Map<string, number>()
  /** Loads that wait until all beans are known, or until an import needs them. */
  private readonly loads: (() => Promise<void>)[] = []
  /** By bean name, so that a later definition replaces one; otherwise by element. */
  private readonly configurers = new Map<string | XmlElement, Configurer>()
  private position = 0
  private files = 0

  constructor(checker: Checker) {
    this.checker = checker
    this.configuration = new Configuration(checker, (name) => this.find(name))
  }

  /** The bean with that name or alias. */
  find(given: string): BeanModel | undefined {
    return this.beans.get(followAliases(this.aliases, given))
  }

  async read(
    file: Resource,
    importers: readonly string[] = [],
    origin = file.description,
  ): Promise<void> {
    const chain = [...importers, file.description]
    if (importers.includes(file.description))
      return this.checker.report(origin, `The imports form a cycle:\n  ${chain.join(' → ')}`)
    if (++this.files > MAX_FILES)
      return this.files === MAX_FILES + 1
        ? this.checker.report(origin, `More than ${MAX_FILES} files are read.`)
        : undefined
    for (const root of await this.checker.each([file], parseXml)) {
      if (root.name === 'beans') await this.beansElement(root, new Map(), file, chain)
      else this.checker.report(root.origin, `The root element must be <beans>, not <${root.name}>.`)
    }
  }

  async loadSettings(): Promise<void> {
    for (const load of this.loads.splice(0)) await load()
    for (const configurer of this.configurers.values()) await this.configuration.load(configurer)
    this.configurers.clear()
  }

  private async beansElement(
    element: XmlElement,
    outer: Defaults,
    file: Resource,
    chain: readonly string[],
  ): Promise<void> {
    const { checker } = this
    const { handlers = {}, environment, profiles = environment?.profiles ?? [] } = checker.options
    const [first, ...more] = split(element.attributes.get('profile'))
    if ([first, ...more].some((each) => each !== undefined && !/^!?[^&|()!]+$/.test(each)))
      return checker.report(
        element.origin,
        'A profile expression has no meaning here. List the profiles, or nest <beans>.',
      )
    if (first !== undefined && !profile(first, ...more).test({ profiles }, {} as DefinitionRecord))
      return

    const defaults = new Map(outer)
    for (const [name, value] of element.attributes)
      if (name.startsWith('default-') && value !== 'default')
        defaults.set(name.slice('default-'.length), value)
    for (const name of ['default-lazy-init', 'default-merge']) checker.flag(element, name)
    const reader = new BeanReader(checker, defaults, (properties, items) =>
      this.loads.push(() => this.addFiles(properties, items, file)),
    )
    const handlerOf = (child: XmlElement): NamespaceHandler | undefined =>
      spellings(child).flatMap((each) => own(handlers, each) ?? [])[0]
    const used = new Map<string, string>()

    for (const child of checker.open(element, (each) => !!handlerOf(each))) {
      const handler = handlerOf(child)
      if (child.name === 'beans') await this.beansElement(child, defaults, file, chain)
      else if (child.name === 'bean' || /^util:(?:list|set|map|properties)$/.test(child.name))
        this.add(child, reader.bean(child), file, used)
      else if (handler && !child.name.startsWith('context:property-'))
        this.handled.push({ element: child, handler, reader, position: this.position++ })
      else {
        checker.open(child)
        if (child.name === 'import') await this.import(child, file, chain)
        else if (child.name === 'alias')
          this.alias(
            checker.required(child, 'alias'),
            checker.required(child, 'name'),
            child.origin,
          )
        else this.configurers.set(child, configurerOfElement(child, file))
      }
    }
  }

  private async import(
    element: XmlElement,
    file: Resource,
    chain: readonly string[],
  ): Promise<void> {
    const location = this.checker.required(element, 'resource')
    if (location.includes('${')) await this.loadSettings()
    for (const each of location
      ? await this.configuration.find(location, file, element.origin, false)
      : [])
      await this.read(each, chain, element.origin)
  }

  private add(
    element: XmlElement,
    read: BeanModel,
    file: Resource,
    used: Map<string, string>,
  ): void {
    const { origin } = element
    const configurer = configurerOfBean(read, file, this.checker)
    if (configurer) this.configurers.set(read.name || element, configurer)
    else this.configurers.delete(read.name)
    if (configurer && !read.name) return
    const aliases = split(element.attributes.get('name')).filter((each) => each !== read.name)
    for (const name of read.name ? new Set([read.name, ...aliases]) : []) {
      if (used.has(name))
        this.checker.report(
          origin,
          `This name is already used at ${used.get(name)}. Rename one.`,
          name,
        )
      used.set(name, origin)
    }

    let { name } = read
    if (!name) {
      const base =
        read.className ??
        (read.parent
          ? `${read.parent}$child`
          : read.factoryBean
            ? `${read.factoryBean}$created`
            : element.name)
      const count = this.anonymous.get(base) ?? 0
      this.anonymous.set(base, count + 1)
      name = `${base}#${count}`
      if (
        read.className &&
        !read.className.includes('${') &&
        !this.beans.has(base) &&
        !this.aliases.has(base)
      )
        aliases.push(base)
    }
    this.aliases.delete(name)
    this.beans.set(
      name,
      configurer
        ? { ...blankBean(name, origin), value: { kind: 'null', origin } }
        : { ...read, name },
    )
    this.positions.set(name, this.position++)
    for (const each of aliases) this.alias(each, name, origin)
  }

  private alias(name: string, target: string, origin: string): void {
    if (name !== target) this.aliases.set(name, { target, origin })
  }

  /** Adds the entries of a `<util:properties>`' files to those that are written in it. */
  private async addFiles(element: XmlElement, items: Item[], file: Resource): Promise<void> {
    const { attributes, origin } = element
    const isOptional = this.checker.flag(element, 'ignore-resource-not-found') ?? false
    const sources = await this.configuration.read(
      [attributes.get('location') ?? ''],
      file,
      origin,
      isOptional,
    )
    const loaded = sources.flatMap(({ settings }) =>
      settings.map(({ name, text, origin }): Item => ({
        key: { kind: 'text', text: name, origin, isFinal: true },
        value: { kind: 'text', text, origin, isFinal: true },
      })),
    )
    const written = items.splice(0)
    for (const item of this.checker.flag(element, 'local-override')
      ? [...loaded, ...written]
      : [...written, ...loaded])
      items.push(item)
  }
}
