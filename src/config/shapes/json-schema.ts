// The shape of a schema that can describe its input as JSON Schema, as arktype's can.
import { ANYTHING, lazyShape, NULL, objectOf, optional, remembering, union } from './shape.js'
import type { Check, Shape, Structure } from './shape.js'
import type { StandardSchema } from './standard.js'

interface JsonSchema {
  readonly $ref?: string
  readonly type?: string | readonly string[]
  readonly format?: string
  readonly const?: unknown
  readonly enum?: readonly unknown[]
  readonly anyOf?: readonly JsonSchema[]
  readonly oneOf?: readonly JsonSchema[]
  readonly allOf?: readonly JsonSchema[]
  readonly properties?: Readonly<Record<string, JsonSchema>>
  readonly required?: readonly string[]
  readonly additionalProperties?: JsonSchema | boolean
  readonly patternProperties?: Readonly<Record<string, JsonSchema>>
  readonly prefixItems?: readonly JsonSchema[]
  readonly items?: JsonSchema | boolean
  readonly default?: unknown
  readonly pattern?: string
  readonly minimum?: number
  readonly maximum?: number
  readonly exclusiveMinimum?: number
  readonly exclusiveMaximum?: number
  readonly minLength?: number
  readonly maxLength?: number
}

interface Describing {
  readonly jsonSchema?: { input(options: object): JsonSchema }
}

/** How arktype is to describe what JSON Schema has no word for. */
const fallback = ({ domain, base }: { domain?: string; base?: object }): object | undefined =>
  domain === 'bigint' ? { format: 'bigint' } : base

/** Enough of a scalar's rules to choose between the branches of a union. */
function isWithin(json: JsonSchema, value: unknown): boolean {
  if (typeof value === 'string')
    return (
      value.length >= (json.minLength ?? 0) &&
      value.length <= (json.maxLength ?? Infinity) &&
      new RegExp(json.pattern ?? '').test(value)
    )
  if (typeof value !== 'number') return true
  return (
    (json.type !== 'integer' || Number.isInteger(value)) &&
    value >= (json.minimum ?? -Infinity) &&
    value <= (json.maximum ?? Infinity) &&
    value > (json.exclusiveMinimum ?? -Infinity) &&
    value < (json.exclusiveMaximum ?? Infinity)
  )
}

/** Its complaints have no words, so the schema's own are shown. */
const checkBounds =
  (json: JsonSchema): Check =>
  (value) => ({ value, complaints: isWithin(json, value) ? [] : [{ path: [] }] })

function structureFrom(root: JsonSchema): Structure {
  const shapeOf = remembering((json: JsonSchema) =>
    lazyShape(() => structureOf(json), checkBounds(json)),
  )
  const restOf = (json: JsonSchema | boolean | undefined): Shape | undefined =>
    typeof json === 'object' ? shapeOf(json) : json === undefined ? undefined : ANYTHING

  function objectFrom(json: JsonSchema): Structure {
    const { properties = {}, required = [], patternProperties = {} } = json
    const memberOf = (member: JsonSchema, name: string): Shape =>
      required.includes(name) && !('default' in member)
        ? shapeOf(member)
        : { structure: optional(shapeOf(member), () => member.default) }
    const patterns = Object.values(patternProperties).map(shapeOf)
    const rest =
      patterns.length > 0 ? { structure: union(patterns) } : restOf(json.additionalProperties)
    const isOpen = Object.keys(properties).length === 0
    return objectOf(properties, memberOf, rest ?? (isOpen ? ANYTHING : undefined))
  }

  function structureOf(json: JsonSchema): Structure {
    const { $ref, type, anyOf = json.oneOf, allOf } = json
    if ($ref !== undefined) {
      const steps = $ref.split('/').slice(1)
      const target = steps.reduce<unknown>(
        (at, step) => Reflect.get(Object(at) as object, step),
        root,
      )
      return target ? shapeOf(target).structure : ANYTHING.structure
    }
    if ('const' in json || json.enum) return { kind: 'literal', values: json.enum ?? [json.const] }
    if (anyOf) return union(anyOf.map(shapeOf))
    if (typeof type === 'object') return union(type.map((each) => shapeOf({ ...json, type: each })))
    if (json.format === 'bigint' && type === undefined) return { kind: 'bigint' }
    if (type === 'string') return { kind: 'text' }
    if (type === 'number' || type === 'integer') return { kind: 'number' }
    if (type === 'boolean') return { kind: 'boolean' }
    if (type === 'null') return NULL.structure
    if (type === 'object') return objectFrom(json)
    if (type === 'array')
      return {
        kind: 'list',
        items: (json.prefixItems ?? []).map(shapeOf),
        rest: restOf(json.items),
      }
    return allOf ? { kind: 'intersection', options: allOf.map(shapeOf) } : ANYTHING.structure
  }
  return structureOf(root)
}

/** Undefined if the schema cannot describe itself. */
export function describedStructure(schema: StandardSchema): Structure | undefined {
  try {
    const options = { target: 'draft-2020-12', libraryOptions: { fallback } }
    const json = (schema['~standard'] as Describing).jsonSchema?.input(options)
    return json && structureFrom(json)
  } catch {
    return undefined
  }
}
