// The shape of a zod 4 schema, from the definition that zod offers to libraries. Its JSON Schema would
// run the user's defaults and fallbacks, and does not tell of coercion or exist in zod/mini.
import { BY_TRIAL, lazyShape, NULL, objectOf, optional, recordOf, remembering } from './shape.js'
import { ANYTHING, union, type Shape, type Structure } from './shape.js'
import { checkWith, type StandardSchema } from './standard.js'

export interface ZodSchema extends StandardSchema {
  readonly _zod: { readonly def: Definition; readonly values?: ReadonlySet<unknown> }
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
  readonly defaultValue: unknown
  readonly getter: () => ZodSchema
}

/** A strict object must get the further members too, so that it can refuse them. */
const restOf = (catchall: ZodSchema | undefined): Shape | undefined =>
  catchall && (catchall._zod.def.type === 'never' ? ANYTHING : zodShape(catchall))

function structureOf({ _zod: { def, values = new Set() } }: ZodSchema): Structure {
  switch (def.type) {
    case 'string':
    case 'template_literal':
      return { kind: 'text', isCoerced: def.coerce }
    case 'number':
    case 'bigint':
    case 'boolean':
      return { kind: def.type, isCoerced: def.coerce }
    case 'null':
    case 'undefined':
    case 'literal':
    case 'enum':
      return { kind: 'literal', values: [...values] }
    case 'object':
      return objectOf(def.shape, zodShape, restOf(def.catchall))
    case 'record':
      return recordOf(zodShape(def.keyType), zodShape(def.valueType))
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
      return optional(zodShape(def.innerType), () => def.defaultValue)
    case 'nonoptional':
    case 'readonly':
      return zodShape(def.innerType).structure
    case 'pipe':
      return zodShape(def.in).structure
    case 'lazy':
      return zodShape(def.getter()).structure
    default:
      return BY_TRIAL
  }
}

export const zodShape: (schema: ZodSchema) => Shape = /* @__PURE__ */ remembering(
  (schema: ZodSchema) => lazyShape(() => structureOf(schema), checkWith(schema)),
)
