// The shape of a zod schema, from the definition that zod offers to libraries. Its JSON Schema would
// run the user's defaults and fallbacks, and does not tell of coercion or exist in zod/mini.
import { lazyShape, leafOf, NULL, objectOf, optional, recordOf, remembering } from './shape.js'
import { ANYTHING, OWN_CODEC, union, type Shape, type Structure } from './shape.js'
import { checkWith, type StandardSchema } from './standard.js'
import { asZod4, type Zod3Schema } from './zod3.js'

export interface ZodSchema extends StandardSchema {
  readonly _zod?: { readonly def: Definition; readonly values?: ReadonlySet<unknown> }
}

/** The fields that a definition has, by its `type`. */
interface Definition {
  readonly type: string
  readonly coerce?: boolean
  readonly shape: Readonly<Record<string, ZodSchema>>
  readonly catchall?: ZodSchema
  readonly keyType: ZodSchema
  readonly valueType: ZodSchema
  readonly element: ZodSchema
  readonly items: readonly ZodSchema[]
  readonly rest: ZodSchema | null
  readonly options: readonly ZodSchema[]
  readonly left: ZodSchema
  readonly right: ZodSchema
  readonly innerType: ZodSchema
  readonly in: ZodSchema
  readonly out?: ZodSchema
  readonly values?: readonly unknown[]
  readonly step?: (input: unknown) => unknown
  readonly defaultValue: unknown
  readonly getter: () => ZodSchema
}

const definitionOf = (schema: ZodSchema): Definition =>
  schema._zod?.def ?? (asZod4(schema as Zod3Schema) as Definition)

/** The first of a pipe's schemas that tells anything. One that takes any value is a step before the next. */
function pipeStructure({ in: first, out }: Definition): Structure {
  const { structure, check } = zodShape(first)
  const { type } = definitionOf(first)
  if (structure.kind !== 'unknown' || !/^(?:transform|pipe|any|unknown)$/.test(type))
    return structure
  if (!out || definitionOf(out).type === 'transform') return OWN_CODEC
  return { kind: 'prepared', shape: zodShape(out), step: (input) => check?.(input).value }
}

/** A strict object must get the further members too, so that it can refuse them. */
const restOf = (catchall: ZodSchema | undefined): Shape | undefined =>
  catchall && (definitionOf(catchall).type === 'never' ? ANYTHING : zodShape(catchall))

/** The default as an input. zod 4's is an output, so behind a transform there may be none. */
function defaultOf(schema: ZodSchema, { type, innerType, defaultValue }: Definition): unknown {
  if (!schema._zod) return (defaultValue as () => unknown)()
  if (type === 'prefault' || definitionOf(innerType).type !== 'pipe') return defaultValue
  const text = String(defaultValue)
  return [defaultValue, text].find((each) => {
    const { value, complaints } = checkWith(innerType)(each)
    return complaints.length === 0 && String(value) === text
  })
}

function structureOf(schema: ZodSchema): Structure {
  const def = definitionOf(schema)
  switch (def.type) {
    case 'string':
    case 'template_literal':
      return { kind: 'text', isCoerced: def.coerce }
    case 'number':
    case 'bigint':
    case 'boolean':
      return { kind: def.type, isCoerced: def.coerce }
    case 'date':
      return def.coerce ? { kind: 'date', isCoerced: true } : leafOf(def.type)
    case 'null':
    case 'undefined':
    case 'literal':
    case 'enum':
      return { kind: 'literal', values: [...(schema._zod?.values ?? def.values ?? [])] }
    case 'object':
      return objectOf(def.shape, zodShape, restOf(def.catchall))
    case 'record':
      return recordOf(zodShape(def.keyType), zodShape(def.valueType))
    case 'set':
      return leafOf(def.type, zodShape(def.valueType))
    case 'map':
      return leafOf(def.type, zodShape(def.valueType), zodShape(def.keyType))
    case 'array':
      return { kind: 'list', items: [], rest: zodShape(def.element) }
    case 'tuple':
      return { kind: 'list', items: def.items.map(zodShape), rest: restOf(def.rest ?? undefined) }
    case 'union':
      return union(def.options.map(zodShape))
    case 'intersection':
      return { kind: 'intersection', options: [def.left, def.right].map(zodShape) }
    case 'nullable':
      return union([zodShape(def.innerType), NULL])
    case 'optional':
    case 'catch':
      return optional(zodShape(def.innerType))
    case 'default':
    case 'prefault':
      return optional(zodShape(def.innerType), () => defaultOf(schema, def))
    case 'nonoptional':
    case 'readonly':
      return zodShape(def.innerType).structure
    case 'pipe':
      return pipeStructure(def)
    case 'preprocess':
      return { kind: 'prepared', shape: zodShape(def.out as ZodSchema), step: def.step }
    case 'transform':
      return OWN_CODEC
    case 'lazy':
      return zodShape(def.getter()).structure
    default:
      return leafOf(def.type)
  }
}

export const zodShape: (schema: ZodSchema) => Shape = /* @__PURE__ */ remembering(
  (schema: ZodSchema) => lazyShape(() => structureOf(schema), checkWith(schema)),
)
