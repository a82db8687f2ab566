// How the name of a setting may be spelled.
import { KEY_BRACKET, KEY_DOT } from './source.js'

/** One spelling for `poolSize`, `pool-size` and `pool_size`, and for `hosts[0]` and `hosts.0`. */
export const canonical = (name: string): string =>
  /[A-Z_[]/.test(name)
    ? name
        .replace(/\.?\[([^[\]]+)\]/g, '.$1')
        .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_/g, '-')
        .toLowerCase()
    : name

/** `DB_HOST` has the members `DB` and `HOST`. A variable such as `db.host` is met only as it is spelled. */
export const isInCapitals = (name: string): boolean => !/[a-z.]/.test(name)

/** Whether a member is written as a variable is, such as `HOST_NAME`. */
export const isVariableName = (member: string): boolean => /^[A-Z\d_]*[A-Z][A-Z\d_]*$/.test(member)

/** The variables that a name meets: `DB_POOL_SIZE`, and Spring's `DB_POOLSIZE`. A member in capitals stays as it is. */
export function variableNames(name: string): [words: string, joined: string] {
  const members = name.replace(/\.?\[([^[\]]+)\]/g, '.$1').split('.')
  const joinedBy = (mark: string): string =>
    members
      .map((each) =>
        isVariableName(each) ? each : canonical(each).toUpperCase().replaceAll('-', mark),
      )
      .join('_')
  return [joinedBy('_'), joinedBy('')]
}

/** With `SHOP`, variables begin with `SHOP_`. */
export const variablePrefix = (envPrefix = ''): string => envPrefix.replace(/(?<=[a-z\d])$/i, '_')

/** A part of a name between two dots or brackets. */
export interface Segment {
  readonly text: string
  /** It was written with the next as one key: `[a.b]`, or `a.b: 1` in nested data. */
  readonly joinsNext?: boolean
  /** A bracket stands between it and the one before, and no dot. */
  readonly opensBracket?: boolean
}

export const isNumbered = (text: string): boolean => /^\d+$/.test(text)

/** Whether it was written as the place in a list, and not as a key that is a number. */
export const isIndex = ({ text, opensBracket, joinsNext }: Segment): boolean =>
  !!opensBracket && !joinsNext && isNumbered(text)

const DOT = /[.\uffff]/
/** Brackets count only where a name could end after them. */
const PART = /\[([^[\]]+)\](?=$|[.[\uffff])|(?:[^.[\uffff]|\[(?![^[\]]+\](?:$|[.[\uffff])))*/y

export function segmentsOf(path: string): Segment[] {
  if (!path.includes('[') && !path.includes(KEY_DOT) && !path.includes(KEY_BRACKET))
    return path.split('.').map((text) => ({ text }))
  const segments: Segment[] = []
  for (let at = 0, followsDot = true; ;) {
    PART.lastIndex = at
    const [whole = '', inBrackets] = PART.exec(path) ?? []
    at += whole.length
    const texts = inBrackets?.split(DOT) ?? [whole]
    for (const [place, text] of texts.entries()) {
      const joinsNext = place < texts.length - 1 || path[at] === KEY_DOT
      segments.push({
        text: text.replaceAll(KEY_BRACKET, '['),
        joinsNext,
        opensBracket: place === 0 && !followsDot,
      })
    }
    if (at >= path.length) return segments
    followsDot = path[at] !== '['
    if (followsDot) at++
  }
}

/** The segments as the key of a record. Brackets around its beginning only quote it. */
export function keyOf(segments: readonly Segment[]): string {
  let key = ''
  let isInBrackets = false
  for (const [at, segment] of segments.entries()) {
    const opens = at > 0 && !!segment.opensBracket && !isIndex(segment)
    key += (opens ? '[' : at > 0 ? '.' : '') + segment.text
    isInBrackets ||= opens
    if (!isInBrackets || segment.joinsNext) continue
    key += ']'
    isInBrackets = false
  }
  return key
}

/** The variable that sets it. Undefined if a shell could not name one. */
export function variableFor(name: string, prefix: string): string | undefined {
  const variable = prefix + variableNames(name)[0]
  return name !== '' && /^\w+$/.test(variable) ? variable : undefined
}
