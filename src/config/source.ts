import { refuse } from '../errors/error.js'

/** One name with its text, as it was written. */
export interface Setting {
  readonly name: string
  readonly text: string
  /** Such as `app.yaml:12`. */
  readonly origin: string
}

/** Settings from one place. Where a name comes twice, the later wins. */
export interface Source {
  /** `variables` have names like `DB_POOL_SIZE`; `properties`, like `db.poolSize`. */
  readonly kind: 'properties' | 'variables'
  readonly settings: readonly Setting[]
}

export const MAX_NESTING = 100

/** The name of a member: `db.host`, or `hosts[0]`. */
export const memberName = (parent: string, member: string | number): string =>
  typeof member === 'number'
    ? `${parent}[${member}]`
    : parent === ''
      ? member
      : `${parent}.${member}`

/** Turns nested data into dotted names. `null`, `[]` and `{}` become empty text. */
export function sourceOf(data: object, origin: string): Source {
  const settings: Setting[] = []
  const add = (name: string, value: unknown, depth: number): void => {
    if (depth > MAX_NESTING)
      refuse(undefined, `The data nests deeper than ${MAX_NESTING}, or holds itself.`, origin)
    if (value === undefined) return
    if (typeof value === 'function' || typeof value === 'symbol')
      refuse(undefined, `Setting '${name}' is a ${typeof value}. Give it as text.`, origin)
    const text = textOf(value)
    if (text !== undefined) return void settings.push({ name, text, origin })
    const members =
      Array.isArray(value) || value instanceof Map
        ? [...value.entries()]
        : value instanceof Set
          ? [...[...value].entries()]
          : Object.entries(value as object)
    if (members.length === 0 && depth > 0) settings.push({ name, text: '', origin })
    for (const [member, each] of members)
      add(memberName(name, member as string | number), each, depth + 1)
  }
  add('', data, 0)
  return { kind: 'properties', settings }
}

function textOf(value: unknown): string | undefined {
  if (value === null) return ''
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString()
  if (value instanceof URL) return value.href
  return typeof value === 'object'
    ? undefined
    : (value as string | number | bigint | boolean).toString()
}

/** Environment variables as a source. */
export const variablesOf = (
  env: Readonly<Record<string, string | undefined>>,
  prefix = '',
): Source => ({
  kind: 'variables',
  settings: Object.entries(env).flatMap(([name, text]) =>
    text === undefined || !name.startsWith(prefix)
      ? []
      : {
          name: name.slice(prefix.length),
          text: String(text),
          origin: `environment variable ${name}`,
        },
  ),
})
