// Spring's placeholder and override configurers, in both of their spellings.
import { booleanOf } from '../config/text.js'
import type { Resource } from '../node/resource.js'
import type { Checker } from './checker.js'
import type { XmlElement } from './element.js'
import type { BeanModel, Value } from './model.js'

/** A configurer's options, under the names of Spring's bean properties. */
export interface Configurer {
  readonly kind: 'placeholder' | 'override'
  readonly options: ReadonlyMap<string, Value>
  /** What the variables count as, unless it says otherwise. */
  readonly mode: string
  readonly file: Resource
  readonly origin: string
}

const CLASSES = new Map<string | undefined, Pick<Configurer, 'kind' | 'mode'>>([
  [
    'org.springframework.beans.factory.config.PropertyPlaceholderConfigurer',
    { kind: 'placeholder', mode: 'FALLBACK' },
  ],
  [
    'org.springframework.context.support.PropertySourcesPlaceholderConfigurer',
    { kind: 'placeholder', mode: 'ENVIRONMENT' },
  ],
  [
    'org.springframework.beans.factory.config.PropertyOverrideConfigurer',
    { kind: 'override', mode: 'NEVER' },
  ],
])

/** Each option, with the attribute that spells it where there is one. */
const OPTIONS = new Map(
  Object.entries({
    location: 'location',
    locations: '',
    properties: 'properties-ref',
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

export function configurerOfElement(
  { name, attributes, origin }: XmlElement,
  file: Resource,
): Configurer {
  const options = new Map<string, Value>()
  for (const [option, attribute] of OPTIONS) {
    const text = attributes.get(attribute)
    if (text !== undefined)
      options.set(
        option,
        option === 'properties'
          ? { kind: 'ref', name: text, origin }
          : { kind: 'text', text, origin },
      )
  }
  return {
    kind: name.endsWith('override') ? 'override' : 'placeholder',
    options,
    mode: 'ENVIRONMENT',
    file,
    origin,
  }
}

export function configurerOfBean(
  { className, properties, origin, isAbstract }: BeanModel,
  file: Resource,
  checker: Checker,
): Configurer | undefined {
  const known = isAbstract ? undefined : CLASSES.get(className)
  for (const [name, value] of known ? properties : [])
    if (!OPTIONS.has(name))
      checker.report(
        value.origin,
        `This configurer has no property '${name}'.${checker.hint(name, OPTIONS.keys())}`,
      )
  return known && { ...known, options: properties, file, origin }
}

export function textOf({ options }: Configurer, name: string): string | undefined {
  const value = options.get(name)
  return value?.kind === 'text' ? value.text : undefined
}

export const isOn = (configurer: Configurer, ...names: string[]): boolean =>
  names.some((name) => booleanOf(textOf(configurer, name) ?? ''))
