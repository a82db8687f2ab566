// The shape of an io-ts codec, which its tags give.
import type * as t from 'io-ts'
import { messageOf } from '../../errors/render.js'
import { ANYTHING, lazyShape, NULL, objectOf, optional, remembering, union } from './shape.js'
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
      return ANYTHING.structure
    default:
      return { kind: 'unknown', guess: 'text' }
  }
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

function run(codec: Codec, input: unknown): Verdict {
  try {
    const result = codec.decode(input)
    return result._tag === 'Right'
      ? { value: result.right, complaints: [] }
      : { complaints: result.left.map(complaintOf) }
  } catch (error) {
    return { complaints: [{ path: [], message: messageOf(error), isThrown: true }] }
  }
}

export const codecShape: (codec: Codec) => Shape = /* @__PURE__ */ remembering((codec: Codec) =>
  lazyShape(
    () => structureOf(core(codec)),
    (input) => run(codec, input),
    codec.name,
  ),
)
