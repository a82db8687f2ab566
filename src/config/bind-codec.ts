// Binds an io-ts codec: its structure says which names to read, and what each text should become.
import type * as t from 'io-ts'
import type { Place, Reading } from './reading.js'
import { MAX_NESTING, memberName } from './source.js'
import { booleanOf, numberOf } from './text.js'

/** The fields that io-ts's own codecs have, by their `_tag`. */
interface Codec extends Pick<t.Decoder<unknown, unknown>, 'name' | 'decode'> {
  readonly _tag?: string
  readonly type: Codec
  readonly types: readonly Codec[]
  readonly props: Readonly<Record<string, Codec>>
  readonly codomain: Codec
  readonly value: unknown
}

const WRAPPERS = ['ExactType', 'ReadonlyType', 'RefinementType', 'RecursiveType']
const LISTS = ['ArrayType', 'ReadonlyArrayType', 'TupleType', 'AnyArrayType']
const OBJECTS = ['InterfaceType', 'PartialType', 'StrictType']

const core = (codec: Codec): Codec =>
  WRAPPERS.includes(codec._tag ?? '') ? core(codec.type) : codec
const accepts = (codec: Codec, value: unknown): boolean => codec.decode(value)._tag === 'Right'
const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
const objectOf = (entries: [string, unknown][]): object | undefined => {
  const present = entries.filter(([, value]) => value !== undefined)
  return present.length > 0 ? Object.fromEntries(present) : undefined
}

/** The text itself if the codec takes it, and otherwise the first other reading of it that fits. */
function scalar(codec: Codec, text: string): unknown {
  if (codec._tag === 'StringType' || accepts(codec, text)) return text
  const bigint = /^\s*[+-]?\d+\s*$/.test(text) ? BigInt(text) : undefined
  const readings = [
    numberOf(text),
    booleanOf(text),
    bigint,
    text === '' ? null : undefined,
    text.trim(),
  ]
  return (
    readings.find((each) => each !== undefined && accepts(codec, each)) ??
    (text === '' && accepts(codec, null) ? null : text)
  )
}

/** The members that the object codecs within a codec declare. */
function declaredBy(outer: Codec): string[] {
  const codec = core(outer)
  if (OBJECTS.includes(codec._tag ?? '')) return Object.keys(codec.props)
  return codec._tag === 'IntersectionType' || codec._tag === 'UnionType'
    ? codec.types.flatMap(declaredBy)
    : []
}

/** Whatever is written there, as nested text. */
function tree(reading: Reading, place: Place, depth: number): unknown {
  const members = depth < MAX_NESTING ? reading.members(place, false) : []
  if (members.length === 0) return place.text
  if (members.includes('0'))
    return reading.elements(place)?.map((each) => tree(reading, each, depth + 1))
  return objectOf(
    members.map((member) => [member, tree(reading, reading.member(place, member), depth + 1)]),
  )
}

/** What to give the codec; `undefined` if nothing is written for it and `isRequired` is not set. */
function input(
  reading: Reading,
  outer: Codec,
  place: Place,
  isRequired: boolean,
  depth: number,
): unknown {
  const codec = core(outer)
  const tag = codec._tag ?? ''
  const isWritten = (): boolean => place.text !== undefined || reading.members(place).length > 0
  // Without this check a recursive codec would ask for ever longer names.
  if (depth > MAX_NESTING || (outer !== codec && !isRequired && !isWritten())) return undefined
  const below = (member: Codec, at: Place, required = false): unknown =>
    member ? whole(reading, member, at, required, depth + 1) : tree(reading, at, depth + 1)
  const orEmpty = (object: object | undefined): unknown =>
    object ?? (place.text || (isRequired || place.text === '' ? {} : undefined))

  if (LISTS.includes(tag))
    return reading
      .elements(place)
      ?.map((each, at) => below(codec.types?.[at] ?? codec.type, each, true))
  if (OBJECTS.includes(tag)) {
    if (!isRequired && !isWritten()) return undefined
    const read = (required: boolean): object | undefined =>
      objectOf(
        Object.entries(codec.props).map(([member, each]) => [
          member,
          below(each, reading.member(place, member), required),
        ]),
      )
    if (tag === 'PartialType') return orEmpty(read(false))
    return place.text && reading.members(place).length === 0 ? place.text : orEmpty(read(true))
  }
  if (tag === 'DictionaryType') {
    // As in Spring Boot, a record of scalars takes dotted keys: level.com.shop=debug.
    const entries = (at: Place, key: string, level: number): [string, unknown][] =>
      reading.members(at).flatMap((member): [string, unknown][] => {
        const [next, name] = [reading.member(at, member), memberName(key, member)]
        const value = below(codec.codomain, next)
        const isScalar = typeof value !== 'object' || !accepts(codec.codomain, value)
        const hasMore = isScalar && level < MAX_NESTING && declaredBy(codec.codomain).length === 0
        return hasMore &&
          reading.members(next).length > 0 &&
          !LISTS.includes(core(codec.codomain)._tag ?? '')
          ? [
              [name, next.text === undefined ? undefined : scalar(codec.codomain, next.text)],
              ...entries(next, name, level + 1),
            ]
          : [[name, value]]
      })
    return orEmpty(objectOf(entries(place, '', depth)))
  }
  if (tag === 'IntersectionType' || tag === 'UnionType') {
    const inputs = codec.types.map((each) =>
      input(reading, each, place, isRequired && tag !== 'UnionType', depth + 1),
    )
    if (tag === 'IntersectionType' && inputs.some(isObject))
      return objectOf(inputs.filter(isObject).flatMap(Object.entries)) ?? {}
    const written = inputs.filter((each) => each !== undefined)
    const fitting = written.findIndex((each) => accepts(outer, each))
    return written[Math.max(fitting, 0)]
  }
  return place.text === undefined
    ? tree(reading, place, depth)
    : scalar(accepts(outer, place.text) || outer === codec ? outer : codec, place.text)
}

function whole(
  reading: Reading,
  codec: Codec,
  place: Place,
  isRequired: boolean,
  depth: number,
): unknown {
  const declared = declaredBy(codec)
  if (declared.length > 0) reading.declare(place, declared)
  return input(reading, codec, place, isRequired, depth)
}

const PLAIN_NAMES = new Map([
  ['number', 'a number'],
  ['boolean', 'true, false, yes, no, on or off'],
])

/** The setting that an error is about, and the outermost codec for that setting. */
function locate(root: string, context: t.Context): [name: string, codec: Codec] {
  let name = root
  let codec = context[0]?.type as unknown as Codec
  context.slice(1).forEach(({ key, type }, at) => {
    const outer = core(context[at]?.type as unknown as Codec)._tag ?? ''
    if (outer === 'UnionType' || outer === 'IntersectionType') return
    name = memberName(name, LISTS.includes(outer) ? Number(key) : key)
    codec = type as unknown as Codec
  })
  return [name, codec]
}

/** The decoded value. It means nothing if the reading has problems. */
export function bindCodec(
  reading: Reading,
  place: Place,
  given: t.Decoder<unknown, unknown>,
): unknown {
  const codec = given as unknown as Codec
  const result = codec.decode(whole(reading, codec, place, true, 0))
  if (result._tag === 'Right') return result.right
  const errors = result.left.map(
    ({ context, message }) => [...locate(place.name, context), message] as const,
  )
  // An optional object that is wrong inside also fails as `undefined`, which says nothing new.
  const parents = new Set(errors.map(([name]) => name.replace(/\.[^.]*$|\[\d+\]$/, '\0')))
  for (const [name, { name: type }, message] of errors)
    if (!parents.has(`${name}\0`))
      reading.reject(
        name,
        reading.quote(name, message) ?? `expected ${PLAIN_NAMES.get(type) ?? type}`,
      )
  return undefined
}
