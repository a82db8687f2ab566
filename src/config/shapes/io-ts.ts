// The shape of an io-ts codec, which its tags give.
import type * as t from 'io-ts'
import { messageOf } from '../../errors/render.js'
import {
  ANYTHING,
  lazyShape,
  NULL,
  objectOf,
  optional,
  OWN_CODEC,
  remembering,
  union,
} from './shape.js'
import type { Complaint, Shape, Structure, Verdict } from './shape.js'

/** The fields that io-ts's own codecs have, by their `_tag`. */
export interface Codec extends Pick<t.Decoder<unknown, unknown>, 'name' | 'decode'> {
  readonly _tag?: string
  readonly type: Codec
  readonly types: readonly Codec[]
  readonly props: Readonly<Record<string, Codec>>
  readonly codomain: Codec
  readonly value: unknown
  readonly keys: object
}

const WRAPPERS = ['ExactType', 'ReadonlyType', 'RefinementType', 'RecursiveType']
const LISTS = ['ArrayType', 'ReadonlyArrayType', 'TupleType', 'AnyArrayType']

const core = (codec: Codec): Codec =>
  WRAPPERS.includes(codec._tag ?? '') ? core(codec.type) : codec
const isAbsence = ({ _tag }: Codec): boolean => _tag === 'UndefinedType' || _tag === 'VoidType'

function structureOf(codec: Codec): Structure {
  switch (codec._tag) {
    case 'StringType':
      return { kind: 'text' }
    case 'NumberType':
      return { kind: 'number' }
    case 'BigIntType':
      return { kind: 'bigint' }
    case 'BooleanType':
      return { kind: 'boolean' }
    case 'NullType':
      return NULL.structure
    case 'LiteralType':
      return { kind: 'literal', values: [codec.value] }
    case 'KeyofType':
      return { kind: 'literal', values: Object.keys(codec.keys) }
    case 'InterfaceType':
    case 'StrictType':
      return objectOf(codec.props, codecShape)
    case 'PartialType':
      return objectOf(codec.props, (each) => optionalShape(codecShape(each)))
    case 'DictionaryType':
      return { kind: 'object', members: new Map(), rest: codecShape(codec.codomain) }
    case 'ArrayType':
    case 'ReadonlyArrayType':
      return { kind: 'list', items: [], rest: codecShape(codec.type) }
    case 'AnyArrayType':
      return { kind: 'list', items: [] }
    case 'TupleType':
      return { kind: 'list', items: codec.types.map(codecShape) }
    case 'IntersectionType':
      return { kind: 'intersection', options: codec.types.map(codecShape) }
    case 'UnionType': {
      const structure = union(codec.types.filter((each) => !isAbsence(each)).map(codecShape))
      return codec.types.some(isAbsence) ? optional({ structure }) : structure
    }
    case 'UnknownType':
    case 'AnyType':
    case 'AnyDictionaryType':
      return ANYTHING.structure
    default:
      return wrappedIn(codec) ?? OWN_CODEC
  }
}

/** A value that no codec takes, but those that take anything. */
const PROBE = Symbol('probe')

/** For each key of the input, the codec that the wrapper gives its value to. Only its errors tell. */
function codecsMet(codec: Codec, input: object): t.ContextEntry[] {
  try {
    const result = codec.decode(input)
    const entries =
      result._tag === 'Left' ? result.left.flatMap(({ context }) => context[1] ?? []) : []
    return [...new Map(entries.map((each) => [each.key, each])).values()]
  } catch {
    return []
  }
}

/** The list or the object within a wrapper, such as those of io-ts-types, which keep it in a closure. */
function wrappedIn(codec: Codec): Structure | undefined {
  const shapeAt = ({ type }: t.ContextEntry): Shape => codecShape(type as unknown as Codec)
  const asked = new Set<string>()
  const get = (_: object, key: string | symbol): unknown =>
    typeof key === 'string' && asked.add(key) && PROBE
  const members = codecsMet(codec, new Proxy({ '*': PROBE }, { get }))
  const items = members.length > 0 ? [] : codecsMet(codec, [PROBE])
  const lacking = new Set(run(codec, {}).complaints.map(({ path }) => path[0]))
  const memberOf = (key: string): [string, Shape] => {
    const entry = members.find((each) => each.key === key)
    const shape = entry ? shapeAt(entry) : ANYTHING
    return [key, lacking.has(key) ? shape : optionalShape(shape)]
  }
  const [first] = [...members, ...items]
  if (!first) return undefined
  const structure: Structure =
    first.actual !== PROBE && members.length > 0
      ? {
          kind: /^\w+<\(.* & [^|]*\)>$/.test(codec.name) ? 'intersection' : 'union',
          options: members.map(shapeAt),
        }
      : items.length > 1
        ? { kind: 'list', items: items.map(shapeAt) }
        : items.length > 0
          ? { kind: 'list', items: [], rest: shapeAt(first) }
          : first.key === '*'
            ? { kind: 'object', members: new Map(), rest: shapeAt(first) }
            : { kind: 'object', members: new Map([...asked].map(memberOf)) }
  return { kind: 'prepared', shape: { structure } }
}

/** A wrapper may have a fallback, or give `none`. */
function withAbsence(codec: Codec): Structure {
  const structure = structureOf(core(codec))
  const isWrapper = /^(?:Option<|fromNullable\(|withFallback\()/.test(codec.name)
  return isWrapper ? optional({ structure, check: (input) => run(codec, input) }) : structure
}

const optionalShape = (shape: Shape): Shape => ({ structure: optional(shape) })

const PLAIN_NAMES = new Map([
  ['number', 'a number'],
  ['boolean', 'true, false, yes, no, on or off'],
])

/** It stops at a union, since only the binder knows which of its branches the input was meant for. */
function complaintOf({ context, message }: t.ValidationError): Complaint {
  const codecs = context.map(({ type }) => type as unknown as Codec)
  const path: (string | number)[] = []
  let named = codecs[0] as Codec
  let isAboutIt = true
  for (const [at, { key }] of context.slice(1).entries()) {
    const tag = core(codecs[at] as Codec)._tag ?? ''
    if (tag === 'UnionType') {
      isAboutIt = context.length === at + 2
      break
    }
    if (tag === 'IntersectionType') continue
    path.push(LISTS.includes(tag) ? Number(key) : key)
    named = codecs[at + 1] as Codec
  }
  const expected = `expected ${PLAIN_NAMES.get(named.name) ?? named.name}`
  return { path, message: isAboutIt ? message : undefined, expected }
}

const EXPERIMENTAL: Complaint = {
  path: [],
  expected:
    "its decoder refuses it. One from io-ts/Decoder is supported only for one text: use the codecs of 'io-ts'",
}

function run(codec: Codec, input: unknown): Verdict {
  try {
    const result = codec.decode(input)
    if (result._tag === 'Right') return { value: result.right, complaints: [] }
    return {
      complaints: Array.isArray(result.left) ? result.left.map(complaintOf) : [EXPERIMENTAL],
    }
  } catch (error) {
    return { complaints: [{ path: [], message: messageOf(error), isThrown: true }] }
  }
}

export const codecShape: (codec: Codec) => Shape = /* @__PURE__ */ remembering((codec: Codec) =>
  lazyShape(
    () => withAbsence(codec),
    (input) => run(codec, input),
    codec.name,
  ),
)
