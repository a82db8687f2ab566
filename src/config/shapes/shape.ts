// What a codec or a schema says of the input that it wants.

/** One thing that a codec has against a value. */
export interface Complaint {
  readonly path: readonly (string | number)[]
  /** A rule's own words, which may quote the value. */
  readonly message?: string | undefined
  /** Words that are made of the schema's limits alone. */
  readonly expected?: string | undefined
  readonly isWrongType?: boolean
  /** The codec threw it, and so could not say which member it is about. */
  readonly isThrown?: boolean
  /** It is about the schema, and would hold for any input. */
  readonly isOfSchema?: boolean
}

export interface Verdict {
  readonly value?: unknown
  readonly complaints: readonly Complaint[]
}

/** Runs a codec, or the part of one that a shape stands for. It never throws. */
export type Check = (input: unknown) => Verdict

export interface ScalarShape {
  readonly kind: 'text' | 'number' | 'bigint' | 'boolean' | 'date'
  /** The schema would make a value of anything, so the binder must refuse what is none. */
  readonly isCoerced?: boolean | undefined
}

/** With no members and a `rest`, it is a record. */
export interface ObjectShape {
  readonly kind: 'object'
  readonly members: ReadonlyMap<string, Shape>
  readonly rest?: Shape | undefined
}

/** With `items`, it is a tuple. */
export interface ListShape {
  readonly kind: 'list'
  readonly items: readonly Shape[]
  readonly rest?: Shape | undefined
}

export interface UnknownShape {
  readonly kind: 'unknown'
  /** A transform is written for `text`, and a test for a `value` of the file's type. A whole schema may need a `trial`. */
  readonly wants?: 'text' | 'value' | 'trial'
  /** The kind of schema, if it is one that no setting can give, such as `set`. */
  readonly schema?: string
  /** Of such a set or map. XML can give one. */
  readonly keys?: Shape | undefined
  readonly values?: Shape | undefined
}

/** Something comes before the shape: a preprocess `step`, or a wrapper that cannot be run alone. */
export interface PreparedShape {
  readonly kind: 'prepared'
  readonly shape: Shape
  readonly step?: ((input: unknown) => unknown) | undefined
}

export interface OptionalShape {
  readonly kind: 'optional'
  readonly shape: Shape
  /** Gives the default, for a listing. */
  readonly fallback?: (() => unknown) | undefined
}

export type Structure =
  | ScalarShape
  | ObjectShape
  | ListShape
  | UnknownShape
  | PreparedShape
  | OptionalShape
  | { readonly kind: 'literal'; readonly values: readonly unknown[] }
  | { readonly kind: 'union' | 'intersection'; readonly options: readonly Shape[] }

/** It is worked out at first use, since a shape may hold itself. */
export interface Shape {
  readonly structure: Structure
  readonly check?: Check | undefined
  /** What the codec calls itself. */
  readonly label?: string | undefined
}

export function lazyShape(work: () => Structure, check?: Check, label?: string): Shape {
  let known: Structure | undefined
  return {
    get structure() {
      return (known ??= work())
    },
    check,
    label,
  }
}

/** Gives the same shape for the same schema, which is how a recursion is recognised. */
export function remembering<S extends object>(shapeOf: (schema: S) => Shape): (schema: S) => Shape {
  const shapes = new WeakMap<S, Shape>()
  return (schema) => {
    if (!shapes.has(schema)) shapes.set(schema, shapeOf(schema))
    return shapes.get(schema) as Shape
  }
}

export const ANYTHING: Shape = { structure: { kind: 'unknown' } }
export const NULL: Shape = { structure: { kind: 'literal', values: [null] } }
export const BY_TRIAL: Structure = { kind: 'unknown', wants: 'trial' }
export const OWN_CODEC: Structure = { kind: 'unknown', wants: 'text' }

/** The shape of a schema whose kind tells nothing of its input. */
export const leafOf = (kind: string, values?: Shape, keys?: Shape): Structure =>
  /^(?:map|set|file|blob|promise|function|symbol)$/.test(kind)
    ? { kind: 'unknown', wants: 'value', schema: kind, values, keys }
    : { kind: 'unknown', wants: 'value' }

export const optional = (shape: Shape, fallback?: () => unknown): Structure => ({
  kind: 'optional',
  shape,
  fallback,
})

export const union = (options: readonly Shape[]): Structure => ({ kind: 'union', options })

export const objectOf = <S>(
  members: Readonly<Record<string, S>>,
  shapeOf: (member: S, name: string) => Shape,
  rest?: Shape,
): Structure => ({
  kind: 'object',
  members: new Map(Object.entries(members).map(([name, each]) => [name, shapeOf(each, name)])),
  rest,
})

/** Keys that are listed are members, and so may be written in any spelling. */
export function recordOf(keys: Shape, values: Shape): Structure {
  const { structure } = keys
  const listed = structure.kind === 'literal' ? structure.values.map(String) : []
  const member = { structure: optional(values) }
  return { kind: 'object', members: new Map(listed.map((key) => [key, member])), rest: values }
}

/** Whether one text can give all of it. It can give a record that a step comes before, as JSON. */
export function isOneValue({ structure }: Shape, depth = 0, hasStep = false): boolean {
  if (structure.kind === 'object') return hasStep && structure.members.size === 0
  if (depth > 12) return false
  const parts =
    'shape' in structure
      ? [structure.shape]
      : 'options' in structure
        ? structure.options
        : structure.kind === 'list'
          ? [...structure.items, structure.rest ?? ANYTHING]
          : []
  const isStepped = hasStep || (structure.kind === 'prepared' && !!structure.step)
  return structure !== BY_TRIAL && parts.every((each) => isOneValue(each, depth + 1, isStepped))
}
