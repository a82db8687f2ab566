// The shape of a valibot schema, which is plain data. A pipe has the fields of its first schema.
import {
  BY_TRIAL,
  lazyShape,
  leafOf,
  NULL,
  objectOf,
  optional,
  recordOf,
  remembering,
} from './shape.js'
import { ANYTHING, OWN_CODEC, union, type Shape, type Structure } from './shape.js'
import { checkWith, type StandardSchema } from './standard.js'

/** The fields that a schema has, by its `type`. */
export interface ValibotSchema extends StandardSchema {
  readonly kind: string
  readonly type: string
  readonly pipe?: readonly ValibotSchema[]
  readonly operation?: (input: unknown) => unknown
  readonly literal: unknown
  readonly options: readonly ValibotSchema[]
  readonly entries: Readonly<Record<string, ValibotSchema>>
  readonly rest: ValibotSchema
  readonly key: ValibotSchema
  readonly value: ValibotSchema
  readonly item: ValibotSchema
  readonly items: readonly ValibotSchema[]
  readonly wrapped: ValibotSchema
  readonly getter: () => ValibotSchema
  readonly default?: unknown
  readonly fallback?: unknown
}

const valueOf = (given: unknown) => (): unknown =>
  typeof given === 'function' ? (given as () => unknown)() : given

const nullable = (schema: ValibotSchema): Structure => union([valibotShape(schema), NULL])

/** What follows `unknown` in a pipe: the first schema, with the transforms before it as a step. */
function pipeStructure(items: readonly ValibotSchema[]): Structure {
  const at = items.findIndex(({ kind }) => kind === 'schema')
  const steps = items
    .slice(0, at < 0 ? undefined : at)
    .filter(({ kind }) => kind === 'transformation')
  if (at < 0) return steps.length > 0 ? OWN_CODEC : leafOf('unknown')
  const step = (input: unknown): unknown =>
    steps.reduce((value, { operation }) => operation?.(value), input)
  const shape = valibotShape(items[at] as ValibotSchema)
  return steps.length > 0 ? { kind: 'prepared', shape, step } : shape.structure
}

function structureOf(schema: ValibotSchema): Structure {
  switch (schema.type) {
    case 'string':
      return { kind: 'text' }
    case 'number':
    case 'bigint':
    case 'boolean':
      return { kind: schema.type }
    case 'null':
      return NULL.structure
    case 'undefined':
    case 'literal':
      return { kind: 'literal', values: [schema.literal] }
    case 'picklist':
    case 'enum':
      return { kind: 'literal', values: schema.options }
    case 'object':
      return objectOf(schema.entries, valibotShape)
    case 'loose_object':
    case 'strict_object':
      return objectOf(schema.entries, valibotShape, ANYTHING)
    case 'object_with_rest':
      return objectOf(schema.entries, valibotShape, valibotShape(schema.rest))
    case 'record':
      return recordOf(valibotShape(schema.key), valibotShape(schema.value))
    case 'set':
      return leafOf(schema.type, valibotShape(schema.value))
    case 'map':
      return leafOf(schema.type, valibotShape(schema.value), valibotShape(schema.key))
    case 'array':
      return { kind: 'list', items: [], rest: valibotShape(schema.item) }
    case 'tuple':
    case 'loose_tuple':
    case 'strict_tuple':
      return { kind: 'list', items: schema.items.map(valibotShape) }
    case 'tuple_with_rest':
      return {
        kind: 'list',
        items: schema.items.map(valibotShape),
        rest: valibotShape(schema.rest),
      }
    case 'union':
    case 'variant':
      return union(schema.options.map(valibotShape))
    case 'intersect':
      return { kind: 'intersection', options: schema.options.map(valibotShape) }
    case 'nullable':
      return nullable(schema.wrapped)
    case 'nullish':
      return optional({ structure: nullable(schema.wrapped) }, valueOf(schema.default))
    case 'optional':
    case 'exact_optional':
    case 'undefinedable':
      return optional(valibotShape(schema.wrapped), valueOf(schema.default))
    case 'non_optional':
    case 'non_nullable':
    case 'non_nullish':
      return valibotShape(schema.wrapped).structure
    case 'unknown':
    case 'any':
      return pipeStructure(schema.pipe?.slice(1) ?? [])
    case 'lazy':
      // One that looks at the input has no shape until it has one.
      return schema.getter.length === 0 ? valibotShape(schema.getter()).structure : BY_TRIAL
    default:
      return leafOf(schema.type)
  }
}

function withFallback(schema: ValibotSchema): Structure {
  const structure = structureOf(schema)
  if (!('fallback' in schema) || structure.kind === 'optional') return structure
  return optional({ structure, check: checkWith(schema) }, valueOf(schema.fallback))
}

export const valibotShape: (schema: ValibotSchema) => Shape = /* @__PURE__ */ remembering(
  (schema: ValibotSchema) => lazyShape(() => withFallback(schema), checkWith(schema)),
)
