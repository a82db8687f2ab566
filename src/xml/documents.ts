// Reads files and their imports into one set of beans and aliases, in which the later wins.
import { profileHolds } from '../definition/condition.js'
import type { Resource } from '../node/resources/resource.js'
import { followAliases } from '../registry/names.js'
import { BeanReader } from './bean-reader.js'
import type { Checker } from './checker.js'
import { Configuration } from './configuration.js'
import { configurerOfBean, configurerOfElement, type Configurer } from './configurers.js'
import { parseXml, type XmlElement } from './element.js'
import { Inheritance } from './inheritance.js'
import {
  split,
  type BeanModel,
  type Defaults,
  type Handled,
  type Item,
  type Value,
} from './model.js'
import { itemsOf, PropertiesBeans } from './properties-beans.js'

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
  readonly configuration: Configuration
  private readonly checker: Checker
  private readonly anonymous = new Map<string, number>()
  /** Loads that wait until all beans are known, or until an import needs them. */
  private readonly loads: (() => Promise<void>)[] = []
  /** Configurers, and beans that may turn out to be one when their parents are known. */
  private waiting: (Configurer | { readonly model: BeanModel; readonly isNamed: boolean })[] = []
  /** It passes over a parent that is missing, which may be in a file that is yet to be read. */
  readonly inheritance: Inheritance
  private readonly readsEveryProfile: boolean
  private readonly replaced = new Set<BeanModel>()
  private position = 0
  private files = 0

  constructor(checker: Checker, readsEveryProfile = false) {
    this.checker = checker
    this.readsEveryProfile = readsEveryProfile
    this.configuration = new Configuration(checker, (value) => this.follow(value))
    this.propertiesBeans = new PropertiesBeans(checker)
    this.inheritance = new Inheritance(checker, (name) => this.find(name))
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
    this.files++
    if (this.files === MAX_FILES + 1)
      this.checker.report(origin, `More than ${MAX_FILES} files are read.`)
    if (this.files > MAX_FILES) return
    const roots = await this.checker.each([file], parseXml)
    if (roots.length === 0) this.unread.push(file.description)
    for (const root of roots) {
      if (root.name === 'beans') await this.beansElement(root, new Map(), file, chain)
      else this.checker.report(root.origin, `The root element must be <beans>, not <${root.name}>.`)
    }
  }

  /** Loads the configurers that have been read so far. */
  async loadSettings(): Promise<void> {
    for (const load of this.loads.splice(0)) await load()
    this.inheritance.forget()
    for (const each of this.waiting.splice(0)) {
      const configurer = 'model' in each ? this.configurerOf(each) : each
      if (configurer) await this.configuration.load(configurer)
    }
  }

  /** Loads all that is still to load, once every file is read. */
  async finish(): Promise<void> {
    await this.loadSettings()
    for (const bean of this.everyBean.keys())
      if (!this.replaced.has(bean)) await this.propertiesOf(bean)
  }

  reader(defaults: Defaults, file: Resource): BeanReader {
    return new BeanReader(this.checker, defaults, {
      properties: (element, items) => this.loads.push(() => this.addFiles(element, items, file)),
      bean: (model) => this.everyBean.set(model, file),
    })
  }

  private configurerOf(bean: { model: BeanModel; isNamed: boolean }): Configurer | undefined {
    const { model, isNamed } = bean
    if (this.beans.get(model.name) !== model) return undefined
    const merged = this.inheritance.merge(model)
    if (!merged) this.waiting.push(bean)
    const configurer =
      merged && configurerOfBean(merged, this.everyBean.get(model) as Resource, this.checker)
    if (configurer) this.configurerBeans.set(model, isNamed)
    return configurer
  }

  private async follow(value: Value): Promise<Value | undefined> {
    if (value.kind !== 'ref' && value.kind !== 'bean') return value
    const bean = value.kind === 'bean' ? value.bean : this.find(value.name)
    return bean && (bean.value ?? (await this.propertiesOf(bean)))
  }

  private async propertiesOf(bean: BeanModel): Promise<Value | undefined> {
    const merged = this.inheritance.merge(bean)
    const file = this.everyBean.get(bean)
    if (!merged || !file || !this.propertiesBeans.isOne(merged)) return undefined
    const items = await this.propertiesBeans.load(bean, merged, file, this.configuration)
    return { kind: 'props', items, merges: false, origin: bean.origin }
  }

  private async beansElement(
    element: XmlElement,
    outer: Defaults,
    file: Resource,
    chain: readonly string[],
  ): Promise<void> {
    const { checker } = this
    const profiles = split(element.attributes.get('profile'))
    if (profiles.some((each) => !/^!?[^&|()!]+$/.test(each)))
      return checker.report(
        element.origin,
        'A profile expression has no meaning here. List the profiles, or nest <beans>.',
      )
    const isActive =
      profiles.length === 0 || profiles.some((each) => profileHolds(each, checker.profiles))
    if (!isActive && !this.readsEveryProfile) return

    const defaults = new Map(outer)
    for (const [name, value] of element.attributes)
      if (name.startsWith('default-') && value !== 'default')
        defaults.set(name.slice('default-'.length), value)
    for (const name of ['default-lazy-init', 'default-merge']) checker.flag(element, name)
    const reader = this.reader(defaults, file)
    const used = new Map<string, string>()

    for (const child of checker.open(element)) {
      if (child.name === 'beans') await this.beansElement(child, defaults, file, chain)
      else if (child.name === 'bean' || /^util:(?:list|set|map|properties)$/.test(child.name))
        this.add(child, reader.bean(child), file, used)
      else if (checker.handlerOf(child) && !child.name.startsWith('context:property-'))
        this.handled.push({ ...reader.handled(child), position: this.nextPosition() })
      else if (child.name === 'util:constant') this.add(child, reader.bean(child), file, used)
      else {
        checker.open(child)
        if (child.name === 'import') await this.import(child, file, chain)
        else if (child.name === 'alias')
          this.alias(
            checker.required(child, 'alias'),
            checker.required(child, 'name'),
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
    const location = this.checker.required(element, 'resource')
    if (location.includes('${')) await this.loadSettings()
    const found = location
      ? await this.configuration.find(location, file, element.origin, false)
      : []
    if (found.length === 0) this.unread.push(location)
    for (const each of found) await this.read(each, chain, element.origin)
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
        this.checker.report(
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
    const loaded = itemsOf(sources, () => true)
    const written = items.splice(0)
    for (const item of this.checker.flag(element, 'local-override')
      ? [...loaded, ...written]
      : [...written, ...loaded])
      items.push(item)
  }
}
