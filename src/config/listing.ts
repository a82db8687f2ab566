// Lists the settings that a registry reads, from the shapes of its codecs.
import type * as t from 'io-ts'
import { settle } from '../definition/condition.js'
import { isKey } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { leftOutOf, type BeanDefinitionRegistry } from '../registry/registry.js'
import { dependenciesWithin } from '../registry/traverse.js'
import type { EnvironmentOptions } from './environment.js'
import { mayBeAbsent } from './input/unions.js'
import { canonical, variableFor, variablePrefix } from './names.js'
import type { Binding } from './property.js'
import { hasCredentials, HIDDEN, isSecretName } from './secrets.js'
import type { Settings } from './settings.js'
import { shapeOf } from './shapes/shape-of.js'
import { ANYTHING, optional, type Shape } from './shapes/shape.js'
import { memberName } from './source.js'

/** One setting that an application reads. */
export interface ListedSetting {
  /** `*` stands for any key of a record, and `[*]` for any element of a list. */
  readonly name: string
  /** Undefined if the name has a `*`, or something else that no variable can. */
  readonly variable: string | undefined
  readonly type: string
  /** As it would be written. A secret's is hidden. */
  readonly default: string | undefined
  /** Within an optional object, a record, a list or a union of objects, none is. */
  readonly isRequired: boolean
  readonly isSecret: boolean
  /** The beans that read it. */
  readonly beans: readonly string[]
}

/** By default these are those of the environment that `placeholders` was given. */
export type ListingOptions = Pick<EnvironmentOptions, 'envPrefix' | 'secrets'>

/** What one bean reads at one name. */
export interface Use {
  readonly bean: string
  readonly name: string
  readonly shape: Shape
  readonly settings?: Settings | undefined
}

const CONDITION: Shape = { structure: optional({ structure: { kind: 'text' } }) }

/** A default as the text that would give it. */
function encoded(decoder: unknown, value: unknown): unknown {
  const { is, encode } = decoder as Partial<t.Mixed>
  return is?.(value) && encode ? (encode(value) as unknown) : value
}

function usesOf(definition: DefinitionRecord): Use[] {
  const bean = definition.name
  const uses: Use[] = dependenciesWithin(definition).flatMap((each) => {
    const use = isKey(each) ? undefined : (each as Partial<Binding>).use?.()
    if (!use) return []
    const { name, decoder, fallback, settings } = use
    const shape = shapeOf(decoder)
    const withDefault = { structure: optional(shape, () => encoded(decoder, fallback[0])) }
    return { bean, name, settings, shape: fallback.length > 0 ? withDefault : shape }
  })
  const setting = (name: string): undefined => void uses.push({ bean, name, shape: CONDITION })
  settle(definition, { setting })
  return uses
}

/** Those of beans that a condition has left out count too, since other settings would bring them in. */
export const usesIn = (registry: BeanDefinitionRegistry<unknown>): Use[] =>
  [...registry.definitions, ...leftOutOf(registry)]
    .flatMap(usesOf)
    .concat(
      registry.declarations.flatMap((each) =>
        each.kind === 'asked' ? { bean: each.bean, name: each.setting, shape: CONDITION } : [],
      ),
    )

/** Whether a name is a secret's: by its words, by the `marked` names, or by the environment that was applied. */
export function secretTest(
  uses: readonly Use[],
  marked: ListingOptions['secrets'] = [],
): (name: string) => boolean {
  const applied = uses.find(({ settings }) => settings)?.settings
  return (name) => isSecretName(name, marked) || !!applied?.holdsSecret(name)
}

/** Whether the values that a literal allows must not be shown. */
export const areHidden = (values: readonly unknown[], isSecret: boolean): boolean =>
  isSecret || values.some((each) => hasCredentials(String(each)))

/** A shape that makes a new one of itself at each level is followed only this far. */
export const MAX_LISTED_DEPTH = 12

/** Its type in words, or undefined if it is made of further settings. */
function typeOf(shape: Shape, isSecret: boolean, depth = 0): string | undefined {
  const { structure, label } = shape
  if (depth > MAX_LISTED_DEPTH) return undefined
  const ofPart = (part: Shape): string | undefined => typeOf(part, isSecret, depth + 1)
  switch (structure.kind) {
    case 'object':
      return undefined
    case 'optional':
    case 'prepared':
      return ofPart(structure.shape)
    case 'literal':
      return areHidden(structure.values, isSecret)
        ? 'a fixed value'
        : structure.values.map(String).join(' | ')
    case 'unknown':
      return label ?? 'unknown'
    case 'list': {
      const types = (
        structure.items.length > 0 ? structure.items : [structure.rest ?? ANYTHING]
      ).map(ofPart)
      return types.includes(undefined) ? undefined : `list of ${types.join(', ')}`
    }
    case 'union':
    case 'intersection': {
      const types = [...new Set(structure.options.map(ofPart))]
      return types.includes(undefined)
        ? undefined
        : types.join(structure.kind === 'union' ? ' | ' : ' & ')
    }
    default:
      return structure.kind
  }
}

interface Leaf {
  readonly name: string
  readonly type: string
  readonly isRequired: boolean
  readonly fallback: unknown
}

const memberOf = (value: unknown, name: string): unknown =>
  value === undefined || value === null ? undefined : Reflect.get(Object(value) as object, name)

function leavesOf(
  shape: Shape,
  at: Omit<Leaf, 'type'>,
  around: readonly unknown[],
  isSecret: (name: string) => boolean,
): Leaf[] {
  const { structure } = shape
  if (around.includes(structure) || around.length > 2 * MAX_LISTED_DEPTH) return []
  const below = (part: Shape, changes: Partial<Leaf>): Leaf[] =>
    leavesOf(part, { ...at, ...changes }, [...around, structure], isSecret)
  const repeated = (part: Shape | undefined, name: string): Leaf[] =>
    part ? below(part, { name, isRequired: false, fallback: undefined }) : []
  if (structure.kind === 'optional')
    return below(structure.shape, {
      isRequired: false,
      fallback: at.fallback ?? structure.fallback?.(),
    })
  if (structure.kind === 'prepared') {
    const isFilledIn = !!structure.step && shape.check?.(undefined).complaints.length === 0
    return below(structure.shape, { isRequired: at.isRequired && !isFilledIn })
  }
  const type = typeOf(shape, isSecret(at.name))
  if (type !== undefined) return [{ ...at, type, isRequired: at.isRequired && !mayBeAbsent(shape) }]
  if (structure.kind === 'object')
    return [
      ...[...structure.members].flatMap(([name, member]) =>
        below(member, { name: memberName(at.name, name), fallback: memberOf(at.fallback, name) }),
      ),
      ...(structure.members.size === 0 ? repeated(structure.rest, memberName(at.name, '*')) : []),
    ]
  if (structure.kind === 'list')
    return [
      ...structure.items.flatMap((item, index) =>
        below(item, { name: memberName(at.name, index), fallback: undefined }),
      ),
      ...repeated(structure.rest, `${at.name}[*]`),
    ]
  if (!('options' in structure)) return []
  const isRequired =
    at.isRequired && (structure.kind === 'intersection' || structure.options.length === 1)
  return structure.options.flatMap((option) => below(option, { isRequired }))
}

function written(value: unknown, isSecret: (name: string) => boolean): string | undefined {
  if (value === undefined || typeof value === 'function') return undefined
  if (value === null) return ''
  if (typeof value !== 'object') return (value as string | number | bigint | boolean).toString()
  const json = JSON.stringify(value, (name, each: unknown) =>
    isSecret(name) ? HIDDEN : typeof each === 'bigint' ? String(each) : each,
  )
  return json.startsWith('"') ? (JSON.parse(json) as string) : json
}

/** Every setting that the registry reads, by name. It needs no environment, and builds no bean. */
export function listSettings(
  registry: BeanDefinitionRegistry<unknown>,
  { envPrefix, secrets = [] }: ListingOptions = {},
): ListedSetting[] {
  const uses = usesIn(registry)
  const applied = uses.find(({ settings }) => settings)?.settings
  const prefix =
    envPrefix === undefined ? (applied?.syntax.variablePrefix ?? '') : variablePrefix(envPrefix)
  const isMarked = secretTest(uses, secrets)
  const listed = new Map<string, ListedSetting>()
  for (const { bean, name: top, shape } of uses)
    for (const leaf of leavesOf(
      shape,
      { name: top, isRequired: true, fallback: undefined },
      [],
      isMarked,
    )) {
      const other = listed.get(canonical(leaf.name))
      const { name } = other ?? leaf
      const text = other?.default ?? written(leaf.fallback, isMarked)
      const isSecret = !!other?.isSecret || isMarked(name) || hasCredentials(text ?? '')
      listed.set(canonical(name), {
        name,
        variable: variableFor(name, prefix),
        type: [
          ...new Set([other?.type ?? [], leaf.type].flat().flatMap((each) => each.split(' | '))),
        ].join(' | '),
        default: isSecret && text !== undefined ? HIDDEN : text,
        isRequired: leaf.isRequired || !!other?.isRequired,
        isSecret,
        beans: [...new Set(other?.beans).add(bean)],
      })
    }
  return [...listed.values()].sort((a, b) => (a.name < b.name ? -1 : 1))
}
