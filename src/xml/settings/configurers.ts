// Spring's placeholder and override configurers, in both of their spellings.
import { booleanOf } from '../../config/text.js'
import type { Resource } from '../../node/resources/resource.js'
import { own } from '../catalogue.js'
import type { ConfigurerEntry } from '../options.js'
import type { XmlElement } from '../parse/element.js'
import type { BeanModel, Value } from '../parse/model.js'
import type { Read } from '../read.js'

/** What loads properties, with its options under the names of Spring's bean properties. */
export interface Loader {
  readonly options: ReadonlyMap<string, Value>
  readonly file: Resource
  readonly origin: string
}

export interface Configurer extends Loader {
  readonly kind: 'placeholder' | 'override'
  /** What the variables count as, unless it says otherwise. */
  readonly mode: string
}

const KINDS: Record<ConfigurerEntry['configurer'], Pick<Configurer, 'kind' | 'mode'>> = {
  PropertyPlaceholderConfigurer: { kind: 'placeholder', mode: 'FALLBACK' },
  PropertySourcesPlaceholderConfigurer: { kind: 'placeholder', mode: 'ENVIRONMENT' },
  PropertyOverrideConfigurer: { kind: 'override', mode: 'NEVER' },
}

export const CONFIGURERS: Readonly<Record<string, ConfigurerEntry>> = {
  'org.springframework.beans.factory.config.PropertyPlaceholderConfigurer': {
    configurer: 'PropertyPlaceholderConfigurer',
  },
  'org.springframework.context.support.PropertySourcesPlaceholderConfigurer': {
    configurer: 'PropertySourcesPlaceholderConfigurer',
  },
  'org.springframework.beans.factory.config.PropertyOverrideConfigurer': {
    configurer: 'PropertyOverrideConfigurer',
  },
}

export const LOADER_OPTIONS = [
  'location',
  'locations',
  'properties',
  'propertiesArray',
  'fileEncoding',
  'ignoreResourceNotFound',
  'localOverride',
]

/** Each option, with the attribute that spells it where there is one. */
const OPTIONS = new Map(
  Object.entries({
    location: 'location',
    locations: '',
    properties: 'properties-ref',
    propertiesArray: '',
    searchSystemEnvironment: '',
    systemPropertiesMode: '',
    fileEncoding: 'file-encoding',
    order: 'order',
    ignoreResourceNotFound: 'ignore-resource-not-found',
    ignoreUnresolvablePlaceholders: 'ignore-unresolvable',
    ignoreInvalidKeys: '',
    localOverride: 'local-override',
    systemPropertiesModeName: 'system-properties-mode',
    placeholderPrefix: '',
    placeholderSuffix: '',
    valueSeparator: 'value-separator',
    trimValues: 'trim-values',
    nullValue: 'null-value',
  }),
)

export const CONFIGURER_OPTIONS = [...OPTIONS.keys()]

/** What the attributes of a `context:` element or a `<util:properties>` say. */
export function loaderOf({ attributes, origin }: XmlElement, file: Resource): Loader {
  const options = [...OPTIONS].flatMap(([option, attribute]): [string, Value][] => {
    const text = attributes.get(attribute)
    if (text === undefined) return []
    return [
      [
        option,
        option === 'properties'
          ? { kind: 'ref', name: text, origin }
          : { kind: 'text', text, origin },
      ],
    ]
  })
  return { options: new Map(options), file, origin }
}

export const configurerOfElement = (element: XmlElement, file: Resource): Configurer => ({
  ...loaderOf(element, file),
  kind: element.name.endsWith('override') ? 'override' : 'placeholder',
  mode: 'ENVIRONMENT',
})

/** The configurer that a merged bean is, if it is one. */
export function configurerOfBean(
  model: BeanModel,
  file: Resource,
  { problems, catalogue }: Read,
): Configurer | undefined {
  const { className = '', properties, origin, isAbstract } = model
  const entry = (own(CONFIGURERS, className) ?? own(catalogue.classes, className)) as
    Partial<ConfigurerEntry> | undefined
  if (isAbstract || typeof entry !== 'object' || !entry?.configurer) return undefined
  const kind = problems.choice(origin, 'configurer', entry.configurer, Object.keys(KINDS))
  problems.onlyProperties(model, [...CONFIGURER_OPTIONS, ...Object.keys(entry.properties ?? {})])
  return kind === undefined
    ? undefined
    : { ...KINDS[entry.configurer], options: properties, file, origin }
}

export function textOf({ options }: Loader, name: string): string | undefined {
  const value = options.get(name)
  return value?.kind === 'text' ? value.text : undefined
}

export const isOn = (configurer: Loader, ...names: string[]): boolean =>
  names.some((name) => booleanOf(textOf(configurer, name) ?? ''))
