// A zod 3 schema in the words of zod 4, so that one reader serves both.
import type { StandardSchema } from './standard.js'

export interface Zod3Schema extends StandardSchema {
  readonly _def: Readonly<Record<string, unknown>> & { readonly typeName: string }
  readonly shape?: object
}

interface Effect {
  readonly type: string
  readonly transform: (input: unknown, context: object) => unknown
}

/** A numeric enum also maps each number back to its name. */
const valuesOf = (names: Readonly<Record<string, string | number>>): unknown[] =>
  Object.values(names).filter((each) => typeof each === 'number' || typeof names[each] !== 'number')

export function asZod4({ _def: def, shape }: Zod3Schema): object {
  const type = def.typeName.replace(/^Zod(?:Discriminated|Native)?/, '').toLowerCase()
  const effect = def.effect as Effect | undefined
  const hasRest =
    def.unknownKeys !== 'strip' || (def.catchall as Zod3Schema)._def.typeName !== 'ZodNever'
  const step = (input: unknown): unknown => effect?.transform(input, { addIssue() {}, path: [] })
  const differing: Record<string, () => object> = {
    object: () => ({ shape, catchall: hasRest ? def.catchall : undefined }),
    array: () => ({ element: def.type }),
    literal: () => ({ values: [def.value] }),
    enum: () => ({
      values: Array.isArray(def.values) ? def.values : valuesOf(def.values as never),
    }),
    null: () => ({ values: [null] }),
    undefined: () => ({ values: [undefined] }),
    branded: () => ({ type: 'readonly', innerType: def.type }),
    pipeline: () => ({ type: 'pipe' }),
    effects: () =>
      effect?.type === 'preprocess'
        ? { type: 'preprocess', out: def.schema, step }
        : {
            type: effect?.type === 'transform' ? 'pipe' : 'readonly',
            in: def.schema,
            innerType: def.schema,
          },
  }
  return { ...def, type, ...differing[type]?.() }
}
