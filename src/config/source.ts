// Settings as they were written, before any is looked up.
import { refuse } from '../errors/error.js'

/** One name with its text, as it was written. */
export interface Setting {
  readonly name: string
  readonly text: string
  /** What nested data says that it is. YAML's `nothing` is a key without a value, and a list or an object is empty. */
  readonly type?: 'text' | 'number' | 'boolean' | 'null' | 'nothing' | 'list' | 'object' | undefined
  /** Such as `app.yaml:12`. */
  readonly origin: string
  /** The name with a mark for each dot or bracket that was written inside a key of nested data. */
  readonly path?: string | undefined
  /** Its placeholders are text, or have a shell's operators. By default they are Spring's. */
  readonly syntax?: 'literal' | 'shell' | undefined
  readonly isSecret?: boolean | undefined
  /** It gives the path of a secret, and so is no entry of a record. */
  readonly isPointer?: boolean
  /** Why it has no text. That is an error only if the setting is used. */
  readonly failure?: Error | undefined
}

/** Settings from one place. Where a name comes twice, the later wins. */
export interface Source {
  /** `variables` have names like `DB_POOL_SIZE`; `properties`, like `db.poolSize`. */
  readonly kind: 'properties' | 'variables'
  readonly settings: readonly Setting[]
}

/** Whether it is empty text, and no `null` or empty list. An item of a list keeps its place. */
export const isBlank = ({ name, text, type = 'text', failure }: Setting): boolean =>
  text === '' && !failure && (type === 'text' || type === 'nothing') && !/\[\d+\]$/.test(name)

export const MAX_NESTING = 100

/** The name of a member: `db.host`, or `hosts[0]`. */
export const memberName = (parent: string, member: string | number): string =>
  typeof member === 'number'
    ? `${parent}[${member}]`
    : parent === ''
      ? member
      : `${parent}.${member}`

// Unicode keeps these two characters for a program's inner use.
export const KEY_DOT = '\uffff'
export const KEY_BRACKET = '\ufffe'

/** A bracket is text, unless it holds an index or, as in Spring, the whole key. */
const marked = (key: string): string =>
  (key.includes('[') && !/^\[[^[\]]+\]$/.test(key)
    ? key.replace(/\[(?!\d+\])/g, KEY_BRACKET)
    : key
  ).replaceAll('.', KEY_DOT)

/** The path of a member of nested data. It remembers that `a.b: 1` is one key, and not two. */
export const memberPath = (parent: string, member: string | number): string =>
  memberName(parent, typeof member === 'string' ? marked(member) : member)

export const settingAt = (
  path: string,
  text: string,
  origin: string,
  type?: Setting['type'],
): Setting =>
  path.includes(KEY_DOT) || path.includes(KEY_BRACKET)
    ? { name: path.replaceAll(KEY_DOT, '.').replaceAll(KEY_BRACKET, '['), text, origin, type, path }
    : { name: path, text, origin, type }

/** Turns nested data into dotted names. `null`, `[]` and `{}` become empty text. */
export function sourceOf(data: object, origin: string): Source {
  const settings: Setting[] = []
  const add = (path: string, value: unknown, depth: number): void => {
    if (depth > MAX_NESTING)
      refuse(undefined, `The data nests deeper than ${MAX_NESTING}, or holds itself.`, origin)
    if (value === undefined) return
    if (typeof value === 'function' || typeof value === 'symbol')
      refuse(
        undefined,
        `Setting '${settingAt(path, '', origin).name}' is a ${typeof value}. Give it as text.`,
        origin,
      )
    const text = textOf(value)
    if (text !== undefined) return void settings.push(settingAt(path, text, origin, typeOf(value)))
    const members =
      Array.isArray(value) || value instanceof Map
        ? [...value.entries()]
        : value instanceof Set
          ? [...[...value].entries()]
          : Object.entries(value as object)
    const isList = Array.isArray(value) || value instanceof Set
    if (members.length === 0 && depth > 0)
      settings.push(settingAt(path, '', origin, isList ? 'list' : 'object'))
    for (const [member, each] of members)
      add(memberPath(path, typeof member === 'number' ? member : String(member)), each, depth + 1)
  }
  add('', data, 0)
  return { kind: 'properties', settings }
}

/** The type of a single value. An object's text has none, since such an object is often made from variables. */
export const typeOf = (value: unknown): Setting['type'] =>
  value === null
    ? 'null'
    : typeof value === 'number' || typeof value === 'boolean'
      ? (typeof value as 'number')
      : undefined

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
export const variablesOf = (env: Readonly<Record<string, string | undefined>>): Source => ({
  kind: 'variables',
  settings: Object.entries(env).flatMap(([name, text]) =>
    text === undefined ? [] : { name, text: String(text), origin: `environment variable ${name}` },
  ),
})

/** The variables that begin with the prefix, without it. */
export const withoutPrefix = ({ kind, settings }: Source, prefix: string): Source => ({
  kind,
  settings:
    prefix === ''
      ? settings
      : settings
          .filter(({ name }) => name.startsWith(prefix))
          .map((each) => ({ ...each, name: each.name.slice(prefix.length) })),
})
