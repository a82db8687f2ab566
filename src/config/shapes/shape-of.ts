// Chooses how to find a decoder's shape.
import type * as t from 'io-ts'
import { codecShape, type Codec } from './io-ts.js'
import { describedStructure } from './json-schema.js'
import { BY_TRIAL, lazyShape, remembering, type Check, type Shape } from './shape.js'
import { checkWith, vendorOf, type StandardSchema } from './standard.js'
import { valibotShape, type ValibotSchema } from './valibot.js'
import { zodShape, type ZodSchema } from './zod.js'

/** An io-ts codec or a Standard Schema that gives a `T`. */
export type Decoder<T> = t.Decoder<unknown, T> | t.Decoder<string, T> | StandardSchema<T>

const otherShape = /* @__PURE__ */ remembering((schema: StandardSchema) =>
  lazyShape(() => describedStructure(schema) ?? BY_TRIAL, checkWith(schema)),
)

function schemaShape(schema: StandardSchema): Shape {
  if ('_zod' in schema || (vendorOf(schema) === 'zod' && '_def' in schema))
    return zodShape(schema as ZodSchema)
  if (vendorOf(schema) === 'valibot') return valibotShape(schema as ValibotSchema)
  return otherShape(schema)
}

/** Its `check` runs the whole decoder. */
export const shapeOf = (decoder: Decoder<unknown>): Shape & { readonly check: Check } =>
  ('~standard' in decoder
    ? schemaShape(decoder)
    : codecShape(decoder as unknown as Codec)) as Shape & {
    check: Check
  }
