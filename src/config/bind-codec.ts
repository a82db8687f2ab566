// Binds an io-ts codec: its structure says which names to read, and what each text should become.
import type * as t from 'io-ts'
import type { Place, Reading } from './reading.js'
import { MAX_NESTING, memberName } from './source.js'
import { readingsOf } from './text.js'

/** The fields that io-ts's own codecs have, by their `_tag`. */
interface Codec extends Pick<t.Decoder<unknown, unknown>, 'name' | 'decode'> {
  readonly _tag?: string
  readonly type: Codec
  readonly types: readonly Codec[]
  readonly props: Readonly<Record<string, Codec>>
  readonly codomain: Codec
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
  const fitting = [...readingsOf(text), text.trim()].find((each) => accepts(codec, each))
  return fitting === undefined ? text : fitting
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

/** A record's entries. As in Spring Boot, a key may have dots: level.com.shop=debug. */
function entriesOf(
  reading: Reading,
  codomain: Codec,
  place: Place,
  key: string,
  depth: number,
): [string, unknown][] {
  const tag = core(codomain)._tag ?? ''
  const isList = LISTS.includes(tag)
  const isScalar =
    !isList && declaredBy(codomain).length === 0 && !['DictionaryType', 'UnknownType'].includes(tag)
  const valueAt = (at: Place): unknown => {
    if (isScalar) return at.text === undefined ? undefined : scalar(codomain, at.text)
    if (isList && at.text === undefined && !reading.elements(at)) return undefined
    return whole(reading, codomain, at, false, depth + 1)
  }
  return (depth < MAX_NESTING ? reading.members(place) : []).flatMap((member) => {
    const [next, name] = [reading.member(place, member), memberName(key, member)]
    const value = valueAt(next)
    // An object or a list has used up the names below it. A scalar has not.
    const deeper =
      isScalar || value === undefined ? entriesOf(reading, codomain, next, name, depth + 1) : []
    return [[name, value], ...deeper]
  })
}

/** Of the inputs for a union's members, the first that fits and has the shape of the strongest source. */
function choose(union: Codec, inputs: readonly unknown[], { text, isNested }: Place): unknown {
  const written = inputs.filter((each) => each !== undefined)
  const shaped = written.filter((each) => isObject(each) === (isNested || text === undefined))
  const fitting = [...shaped, ...written].find((each) => accepts(union, each))
  return fitting === undefined ? (shaped[0] ?? written[0]) : fitting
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
  const { text } = place
  // This also keeps a recursive codec from asking for ever longer names.
  if (depth > MAX_NESTING || (!isRequired && text === undefined && !reading.hasMembers(place)))
    return undefined
  const below = (member: Codec | undefined, at: Place, required: boolean): unknown =>
    member ? whole(reading, member, at, required, depth + 1) : tree(reading, at, depth + 1)
  const orElse = (object: object | undefined): unknown =>
    object ?? (text || (isRequired || text === '' ? {} : undefined))

  if (LISTS.includes(tag))
    return (
      reading
        .elements(place)
        ?.map((each, at) => below(codec.types?.[at] ?? codec.type, each, true)) ??
      tree(reading, place, depth)
    )
  if (OBJECTS.includes(tag)) {
    if (text && !reading.hasMembers(place)) return text
    const required = tag !== 'PartialType'
    return orElse(
      objectOf(
        Object.entries(codec.props).map(([member, each]) => [
          member,
          below(each, reading.member(place, member), required),
        ]),
      ),
    )
  }
  if (tag === 'DictionaryType')
    return orElse(objectOf(entriesOf(reading, codec.codomain, place, '', depth)))
  if (tag === 'UnionType')
    return choose(
      outer,
      codec.types.map((each) => input(reading, each, place, false, depth + 1)),
      place,
    )
  if (tag === 'IntersectionType') {
    const inputs = codec.types.map((each) => input(reading, each, place, isRequired, depth + 1))
    return inputs.some(isObject)
      ? Object.fromEntries(inputs.filter(isObject).flatMap(Object.entries))
      : choose(outer, inputs, place)
  }
  return text === undefined ? tree(reading, place, depth) : scalar(codec, text)
}

function whole(
  reading: Reading,
  codec: Codec,
  place: Place,
  isRequired: boolean,
  depth: number,
): unknown {
  const declared = declaredBy(codec)
  if (declared.length > 0) reading.declared.push([place.name, declared])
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
