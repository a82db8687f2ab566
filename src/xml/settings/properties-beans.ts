// `<util:properties>` and Spring's PropertiesFactoryBean. Each is loaded when a configurer needs it, or
// else after all configurers, so that its location may hold their placeholders.
import type { Resource } from '../../node/resources/resource.js'
import type { XmlElement } from '../parse/element.js'
import type { BeanModel, Collection, Item } from '../parse/model.js'
import type { Read } from '../read.js'
import { LOADER_OPTIONS, loaderOf, type Loader } from './configurers.js'
import type { Sources } from './sources.js'

export const PROPERTIES_FACTORY = 'org.springframework.beans.factory.config.PropertiesFactoryBean'

export class PropertiesBeans {
  /** The `<util:properties>` that have been read. */
  readonly elements = new Map<Collection, Loader>()
  /** By the element's value, or the bean as it was written. Undefined while it is loading. */
  private readonly loaded = new Map<Collection | BeanModel, Collection | undefined>()

  constructor(
    private readonly read: Read,
    private readonly sources: Sources,
  ) {}

  addElement(element: XmlElement, written: Collection, file: Resource): void {
    const loader = loaderOf(element, file)
    this.elements.set(written, {
      ...loader,
      options: new Map(loader.options).set('properties', { ...written }),
    })
  }

  /** Adds the entries of an element's files to its value. Any other collection stays as it is. */
  async loadElement(written: Collection): Promise<Collection> {
    const loader = this.elements.get(written)
    return loader
      ? Object.assign(written, { items: (await this.load(written, loader)).items })
      : written
  }

  /** Its entries, if it is a PropertiesFactoryBean. `model` is the bean merged with its parents. */
  async loadBean(
    written: BeanModel,
    model: BeanModel,
    file: Resource,
  ): Promise<Collection | undefined> {
    const { className, isAbstract, properties: options, origin } = model
    if (className !== PROPERTIES_FACTORY || isAbstract || this.read.catalogue.offers(className))
      return undefined
    this.read.problems.onlyProperties(model, [...LOADER_OPTIONS, 'singleton'])
    return this.load(written, { options, file, origin })
  }

  /** What takes the place of its class, once it is loaded. */
  rewritten(written: BeanModel): Partial<BeanModel> | undefined {
    const value = this.loaded.get(written)
    return value && { value }
  }

  private async load(written: Collection | BeanModel, loader: Loader): Promise<Collection> {
    const { origin } = loader
    const props = (items: Item[]): Collection => ({ kind: 'props', items, merges: false, origin })
    if (this.loaded.has(written))
      return (
        this.loaded.get(written) ??
        this.read.problems.report(origin, 'These properties refer to themselves.') ??
        props([])
      )
    this.loaded.set(written, undefined)
    const { sources, local } = await this.sources.of(loader)
    // What comes from a file holds no placeholders.
    const items = sources.flatMap((source) => {
      const isFinal = !local.includes(source)
      return source.settings.map(({ name, text, origin }): Item => ({
        key: { kind: 'text', text: name, origin, isFinal },
        value: { kind: 'text', text, origin, isFinal },
      }))
    })
    const value = props(items)
    this.loaded.set(written, value)
    return value
  }
}
