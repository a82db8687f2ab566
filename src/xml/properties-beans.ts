// Spring's PropertiesFactoryBean. Its files are read before any bean is defined.
import type { Source } from '../config/source.js'
import type { Resource } from '../node/resources/resource.js'
import { isOffered } from './catalogue.js'
import type { Checker } from './checker.js'
import type { Configuration } from './configuration.js'
import { LOADER_OPTIONS } from './configurers.js'
import type { BeanModel, Item } from './model.js'

export const PROPERTIES_FACTORY = 'org.springframework.beans.factory.config.PropertiesFactoryBean'

/** Settings as the entries of `<props>`. Those from files hold no placeholders. */
export const itemsOf = (sources: readonly Source[], isFinal: (source: Source) => boolean): Item[] =>
  sources.flatMap((source) =>
    source.settings.map(({ name, text, origin }): Item => ({
      key: { kind: 'text', text: name, origin, isFinal: isFinal(source) },
      value: { kind: 'text', text, origin, isFinal: isFinal(source) },
    })),
  )

export class PropertiesBeans {
  /** By the bean as it was written. */
  private readonly loaded = new Map<BeanModel, Item[] | undefined>()
  private readonly checker: Checker

  constructor(checker: Checker) {
    this.checker = checker
  }

  isOne({ className, isAbstract }: BeanModel): boolean {
    return className === PROPERTIES_FACTORY && !isAbstract && !isOffered(this.checker, className)
  }

  /** Its entries. `model` is the bean merged with its parents. */
  async load(
    written: BeanModel,
    model: BeanModel,
    file: Resource,
    configuration: Configuration,
  ): Promise<Item[]> {
    const { properties: options, origin } = model
    if (this.loaded.has(written))
      return (
        this.loaded.get(written) ??
        this.checker.report(origin, 'These properties refer to themselves.') ??
        []
      )
    this.loaded.set(written, undefined)
    this.checker.onlyProperties(model, [...LOADER_OPTIONS, 'singleton'])
    const { sources, local } = await configuration.sourcesOf({ options, file, origin })
    const items = itemsOf(sources, (source) => !local.includes(source))
    this.loaded.set(written, items)
    return items
  }

  /** What takes the place of its class, once it is loaded. */
  rewritten(written: BeanModel): Partial<BeanModel> | undefined {
    const items = this.loaded.get(written)
    return items && { value: { kind: 'props', items, merges: false, origin: written.origin } }
  }
}
