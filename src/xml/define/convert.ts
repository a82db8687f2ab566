// Turns a value into what its place wants. A codec, a Java type and a field each say what that is.
import type { Shape } from '../../config/shapes/shape.js'
import { bigintOf, booleanOf, numberOf } from '../../config/text.js'
import { parseProperties } from '../../node/settings/formats/properties.js'

export interface Wanted {
  readonly kind:
    'text' | 'number' | 'bigint' | 'boolean' | 'list' | 'set' | 'map' | 'record' | 'any'
  /** Of a collection: what its items or values are to be. */
  readonly item?: Wanted | undefined
  readonly isWhole?: boolean
  /** Text is one item of it, and is not split at its commas. */
  readonly keepsCommas?: boolean
}

const ANY: Wanted = { kind: 'any' }

const JAVA_TYPES: readonly (readonly [RegExp, Wanted])[] = [
  [/^(?:int|integer|long|short|byte)$/i, { kind: 'number', isWhole: true }],
  [/^(?:double|float)$/i, { kind: 'number' }],
  [/^boolean$/i, { kind: 'boolean' }],
  [/^(?:string|char|character)$/i, { kind: 'text' }],
  [
    /^(?:java\.util\.(?:concurrent\.)?\w*)?(?:List|Collection|Vector|Stack|Deque|Queue)$/,
    { kind: 'list', keepsCommas: true },
  ],
  [/^(?:java\.util\.(?:concurrent\.)?(?!Bit)\w*)?Set$/, { kind: 'set', keepsCommas: true }],
  [/^(?:java\.util\.(?:concurrent\.)?\w*)?(?:Map|Hashtable)$/, { kind: 'map' }],
  [/^(?:java\.util\.)?Properties$/, { kind: 'record' }],
]

export function javaType(written: string | undefined): Wanted | undefined {
  const name = written?.trim().replace(/^java\.lang\./, '') ?? ''
  if (name.endsWith('[]')) return { kind: 'list', item: javaType(name.replace(/(?:\[\])+$/, '')) }
  return JAVA_TYPES.find(([pattern]) => pattern.test(name))?.[1]
}

/** The shape without what lets it be absent. Of a union, the first branch counts. */
export function coreOf(shape: Shape): Shape {
  const { structure } = shape
  const inner =
    'shape' in structure
      ? structure.shape
      : 'options' in structure
        ? structure.options[0]
        : undefined
  return inner ? coreOf(inner) : shape
}

/** The shapes for an item of a collection and for its key, as far as the codec has them. */
export function partsOf(
  shape: Shape,
  key: string | number,
): [item?: Shape | undefined, key?: Shape | undefined] {
  const { structure } = shape
  if ('shape' in structure) return partsOf(structure.shape, key)
  if ('options' in structure)
    return structure.options.map((each) => partsOf(each, key)).find(([item]) => item) ?? []
  if (structure.kind === 'unknown') return [structure.values, structure.keys]
  if (structure.kind === 'list') return [structure.items[key as number] ?? structure.rest]
  if (structure.kind !== 'object') return []
  const member = structure.members.get(key as string)
  return [member && !member.check ? coreOf(member) : (member ?? structure.rest)]
}

/** Whether the codec takes only a Set or a Map, which the binder of settings cannot build. */
export function isForSetOrMap(shape: Shape): boolean {
  const { structure } = coreOf(shape)
  return structure.kind === 'unknown' && /^(?:set|map)$/.test(structure.schema ?? '')
}

export function wantedByShape(shape: Shape): Wanted {
  const { structure, check, label } = coreOf(shape)
  if (structure.kind === 'literal') return wantedByField(structure.values[0])
  if (structure.kind === 'object' || label === 'UnknownRecord') return { kind: 'record' }
  if (structure.kind === 'list' && shape.check?.([]).value instanceof Set) return { kind: 'set' }
  if (structure.kind !== 'unknown')
    return /^(?:text|number|bigint|boolean|list)$/.test(structure.kind)
      ? { kind: structure.kind as 'text' }
      : ANY
  if (isForSetOrMap(shape)) return { kind: structure.schema as 'set' | 'map' }
  // A codec of one's own, such as `port`, shows by what it gives.
  const gives = structure.wants === 'text' ? ['1', '1s'].map((text) => check?.(text).value) : []
  return gives.some((each) => typeof each === 'number') ? { kind: 'number' } : ANY
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object(value) === value && Reflect.getPrototypeOf(value as object) === Object.prototype

/** What a field wants, by the value that it already holds. */
export function wantedByField(held: unknown): Wanted {
  if (Array.isArray(held) || held instanceof Set) {
    const [first] = held as Iterable<unknown>
    return { kind: held instanceof Set ? 'set' : 'list', item: wantedByField(first) }
  }
  if (held instanceof Map || isRecord(held)) return { kind: held instanceof Map ? 'map' : 'record' }
  const type = typeof held
  return type === 'number' || type === 'bigint' || type === 'boolean'
    ? { kind: type }
    : type === 'string'
      ? { kind: 'text' }
      : ANY
}

/** A whole number that no `number` can hold. It stays text, unless a bigint is wanted. */
export const isTooLong = (text: string): boolean =>
  numberOf(text) === undefined && bigintOf(text) !== undefined

/** `Long`'s limits are held as the nearest numbers. These are their true digits. */
const LONG_LIMITS = new Map<unknown, string>([
  [2 ** 63, '9223372036854775807'],
  [-(2 ** 63), '-9223372036854775808'],
])

export const exactText = (value: unknown): string => LONG_LIMITS.get(value) ?? String(value)

/** Text such as `a=1`, as Spring reads it for a map. Undefined if it is no such lines. */
export const entriesIn = (text: string): [string, string][] | undefined =>
  /=|^\s*$/.test(text)
    ? parseProperties(text, '').settings.map(({ name, text }) => [name, text])
    : undefined

function asSequence(value: unknown, { kind, item = ANY, keepsCommas }: Wanted): unknown {
  const isSequence = Array.isArray(value) || value instanceof Set
  if (!isSequence && typeof value === 'object' && Symbol.iterator in Object(value)) return value
  const fromText =
    typeof value !== 'string' || keepsCommas
      ? [value]
      : value === ''
        ? []
        : value.split(',').map((each) => each.trim())
  const given = isSequence ? [...(value as Iterable<unknown>)] : fromText
  const items = given.map((each) => convert(each, item))
  if (items.some((each, at) => each === undefined && given[at] !== undefined)) return undefined
  const isSame =
    isSequence &&
    value instanceof Set === (kind === 'set') &&
    items.every((each, at) => each === given[at])
  return isSame ? value : kind === 'set' ? new Set(items) : items
}

function asKeyed(value: unknown, { kind }: Wanted): unknown {
  const entries = typeof value === 'string' ? entriesIn(value) : undefined
  if (kind === 'map')
    return entries || isRecord(value) ? new Map(entries ?? Object.entries(value as object)) : value
  const hasTextKeys = value instanceof Map && [...value.keys()].every((key) => Object(key) !== key)
  return entries || hasTextKeys
    ? Object.fromEntries(entries ?? (value as Map<string, unknown>))
    : value
}

/** Undefined for text that cannot be read as that. What needs no change stays the same object, since it may be a bean. */
export function convert(value: unknown, wanted: Wanted): unknown {
  const { kind, isWhole } = wanted
  if (value === null || value === undefined || kind === 'any' || kind === 'text') return value
  if (kind === 'list' || kind === 'set') return asSequence(value, wanted)
  if (kind === 'map' || kind === 'record') return asKeyed(value, wanted)
  if (typeof value === 'number' && kind === 'bigint') return bigintOf(exactText(value)) ?? value
  if (typeof value !== 'string') return value
  const read = { number: numberOf, bigint: bigintOf, boolean: booleanOf }[kind](value)
  return isWhole && !Number.isInteger(read) ? undefined : read
}

export const inWords = ({ kind, item }: Wanted): string =>
  item ? `${kind} of ${item.kind}s` : kind
