// Reads files and their imports into one set of beans and aliases, in which the later wins.
import { profileHolds } from '../definition/condition.js'
import type { Resource } from '../node/resources/resource.js'
import { followAliases } from '../registry/names.js'
import { BeanReader } from './parse/bean-reader.js'
import { parseXml, type XmlElement } from './parse/element.js'
import { Inheritance } from './parse/inheritance.js'
import { split, type BeanModel, type Defaults, type Handled, type Value } from './parse/model.js'
import type { Read } from './read.js'
import { configurerOfBean, configurerOfElement, type Configurer } from './settings/configurers.js'
import { Placeholders } from './settings/placeholders.js'
import { PropertiesBeans } from './settings/properties-beans.js'
import { Sources } from './settings/sources.js'

const MAX_FILES = 1000

export class Documents {
  readonly beans = new Map<string, BeanModel>()
  readonly aliases = new Map<string, { readonly target: string; readonly origin: string }>()
  /** Every bean that was read, also inner and replaced ones, with its file. */
  readonly everyBean = new Map<BeanModel, Resource>()
  /** The beans that are configurers, and whether each has a name of its own. */
  readonly configurerBeans = new Map<BeanModel, boolean>()
  /** The imports that led to no file. */
  readonly unread: string[] = []
  readonly propertiesBeans: PropertiesBeans
  readonly handled: (Handled & { readonly position: number })[] = []
  /** When each bean was read, to tell whether it replaces a handler's or is replaced by it. */
  readonly positions = new Map<string, number>()
  readonly placeholders: Placeholders
  private readonly sources: Sources
  private readonly anonymous = new Map<string, number>()
  /** Configurers, and beans that may turn out to be one when their parents are known. */
  private waiting: (Configurer | { readonly model: BeanModel; readonly isNamed: boolean })[] = []
  /** It passes over a parent that is missing, which may be in a file that is yet to be read. */
  readonly inheritance: Inheritance
  private readonly replaced = new Set<BeanModel>()
  private position = 0
  private files = 0

  constructor(
    private readonly read: Read,
    private readonly readsEveryProfile = false,
  ) {
    this.placeholders = new Placeholders(read)
    this.sources = new Sources(read, this.placeholders, (value) => this.follow(value))
    this.propertiesBeans = new PropertiesBeans(read, this.sources)
    this.inheritance = new Inheritance(read.problems, (name) => this.find(name))
  }

  /** The bean with that name or alias. */
  find(given: string): BeanModel | undefined {
    return this.beans.get(followAliases(this.aliases, given))
  }

  async readFile(
    file: Resource,
    importers: readonly string[] = [],
    origin = file.description,
  ): Promise<void> {
    const chain = [...importers, file.description]
    if (importers.includes(file.description))
      return this.read.problems.report(origin, `The imports form a cycle:\n  ${chain.join(' → ')}`)
    this.files++
    if (this.files === MAX_FILES + 1)
      this.read.problems.report(origin, `More than ${MAX_FILES} files are read.`)
    if (this.files > MAX_FILES) return
    const roots = await this.read.problems.each([file], parseXml)
    if (roots.length === 0) this.unread.push(file.description)
    for (const root of roots) {
      if (root.name === 'beans') await this.beansElement(root, new Map(), file, chain)
      else
        this.read.problems.report(
          root.origin,
          `The root element must be <beans>, not <${root.name}>.`,
        )
    }
  }

  /** Loads all that is still to load, once every file is read. */
  async finish(): Promise<void> {
    await this.loadConfigurers()
    for (const each of this.propertiesBeans.elements.keys()) await this.follow(each)
    for (const bean of this.everyBean.keys())
      if (!this.replaced.has(bean)) await this.follow({ kind: 'bean', bean, origin: bean.origin })
  }

  reader(defaults: Defaults, file: Resource): BeanReader {
    return new BeanReader(this.read.problems, this.read.grammar, defaults, {
      properties: (element, written) => this.propertiesBeans.addElement(element, written, file),
      bean: (model) => this.everyBean.set(model, file),
    })
  }

  /** Loads those that have been read so far. */
  private async loadConfigurers(): Promise<void> {
    const { problems } = this.read
    const faults = (): number => problems.problems.length + problems.reports
    this.inheritance.forget()
    for (const each of this.waiting.splice(0)) {
      const configurer = 'model' in each ? this.configurerOf(each) : each
      if (!configurer) continue
      const before = faults()
      const { sources } = await this.sources.of(configurer)
      this.placeholders.add(configurer, sources, faults() > before)
    }
  }

  private async follow(value: Value): Promise<Value | undefined> {
    if ('items' in value) return this.propertiesBeans.loadElement(value)
    if (value.kind !== 'ref' && value.kind !== 'bean') return value
    const bean = value.kind === 'bean' ? value.bean : this.find(value.name)
    const [merged, file] = bean ? [this.inheritance.merge(bean), this.everyBean.get(bean)] : []
    if (!bean || !merged || !file) return undefined
    const text = merged.className?.startsWith('java.lang.') ? merged.args[0]?.value : undefined
    if (text?.kind === 'text') return text
    return bean.value ? this.follow(bean.value) : this.propertiesBeans.loadBean(bean, merged, file)
  }

  private configurerOf(bean: { model: BeanModel; isNamed: boolean }): Configurer | undefined {
    const { model, isNamed } = bean
    if (this.beans.get(model.name) !== model) return undefined
    const merged = this.inheritance.merge(model)
    if (!merged) this.waiting.push(bean)
    const configurer =
      merged && configurerOfBean(merged, this.everyBean.get(model) as Resource, this.read)
    if (configurer) this.configurerBeans.set(model, isNamed)
    return configurer
  }

  private async beansElement(
    element: XmlElement,
    outer: Defaults,
    file: Resource,
    chain: readonly string[],
  ): Promise<void> {
    const { problems, grammar } = this.read
    const profiles = split(element.attributes.get('profile'))
    if (profiles.some((each) => !/^!?[^&|()!]+$/.test(each)))
      return problems.report(
        element.origin,
        'A profile expression has no meaning here. List the profiles, or nest <beans>.',
      )
    const isActive =
      profiles.length === 0 || profiles.some((each) => profileHolds(each, this.read.profiles))
    if (!isActive && !this.readsEveryProfile) return

    const defaults = new Map(outer)
    for (const [name, value] of element.attributes)
      if (name.startsWith('default-') && value !== 'default')
        defaults.set(name.slice('default-'.length), value)
    for (const name of ['default-lazy-init', 'default-merge']) grammar.flag(element, name)
    const reader = this.reader(defaults, file)
    const used = new Map<string, string>()

    for (const child of grammar.open(element)) {
      if (child.name === 'beans') await this.beansElement(child, defaults, file, chain)
      else if (child.name === 'bean' || /^util:(?:list|set|map|properties)$/.test(child.name))
        this.add(child, reader.bean(child), file, used)
      else if (grammar.handlerOf(child) && !child.name.startsWith('context:property-'))
        this.handled.push({ ...reader.handled(child), position: this.nextPosition() })
      else if (child.name === 'util:constant') this.add(child, reader.bean(child), file, used)
      else {
        grammar.open(child)
        if (child.name === 'import') await this.import(child, file, chain)
        else if (child.name === 'alias')
          this.alias(
            grammar.required(child, 'alias'),
            grammar.required(child, 'name'),
            child.origin,
          )
        else this.waiting.push(configurerOfElement(child, file))
      }
    }
  }

  private async import(
    element: XmlElement,
    file: Resource,
    chain: readonly string[],
  ): Promise<void> {
    const location = this.read.grammar.required(element, 'resource')
    if (location.includes('${')) await this.loadConfigurers()
    const found = location ? await this.sources.find(location, file, element.origin, false) : []
    if (found.length === 0) this.unread.push(location)
    for (const each of found) await this.readFile(each, chain, element.origin)
  }

  private add(
    element: XmlElement,
    read: BeanModel,
    file: Resource,
    used: Map<string, string>,
  ): void {
    const { origin } = element
    const aliases = split(element.attributes.get('name')).filter((each) => each !== read.name)
    for (const name of read.name ? new Set([read.name, ...aliases]) : []) {
      if (used.has(name))
        this.read.problems.report(
          origin,
          `This name is already used at ${used.get(name)}. Rename one.`,
          name,
        )
      used.set(name, origin)
    }

    const name = read.name || this.generatedName(read, element)
    const { className } = read
    // As in Spring, the first bean of a class that has no name also answers to the class's name.
    const isTaken =
      !className ||
      className.includes('${') ||
      this.beans.has(className) ||
      this.aliases.has(className)
    if (!read.name && !isTaken) aliases.push(className)
    this.aliases.delete(name)
    const model = { ...read, name }
    this.everyBean.delete(read)
    this.everyBean.set(model, file)
    const earlier = this.beans.get(name)
    if (earlier) this.replaced.add(earlier)
    this.beans.set(name, model)
    this.waiting.push({ model, isNamed: read.name !== '' })
    this.positions.set(name, this.nextPosition())
    for (const each of aliases) this.alias(each, name, origin)
  }

  private generatedName(
    { className, parent, factoryBean }: BeanModel,
    element: XmlElement,
  ): string {
    const base =
      className ??
      (parent ? `${parent}$child` : factoryBean ? `${factoryBean}$created` : element.name)
    const count = this.anonymous.get(base) ?? 0
    this.anonymous.set(base, count + 1)
    return `${base}#${count}`
  }

  private nextPosition(): number {
    this.position++
    return this.position
  }

  private alias(name: string, target: string, origin: string): void {
    if (name !== target) this.aliases.set(name, { target, origin })
  }
}
