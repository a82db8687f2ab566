// How text reads as a number, a boolean or a list.

export const NUMBER = '[+-]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:[eE][+-]?\\d+)?'
const ONLY_A_NUMBER = new RegExp(`^${NUMBER}$`)

/** For false, and for true. */
export const BOOLEAN_WORDS = [
  ['false', 'no', 'off', '0'],
  ['true', 'yes', 'on', '1'],
]

/** Decimal only: no empty text, hexadecimal, grouping, or integer too large to be exact. */
export function numberOf(text: string): number | undefined {
  const trimmed = text.trim()
  if (!ONLY_A_NUMBER.test(trimmed)) return undefined
  const value = Number(trimmed)
  return (/^[+-]?\d+$/.test(trimmed) ? Number.isSafeInteger(value) : Number.isFinite(value))
    ? value
    : undefined
}

export function booleanOf(text: string): boolean | undefined {
  const at = BOOLEAN_WORDS.findIndex((words) => words.includes(text.trim().toLowerCase()))
  return at < 0 ? undefined : at === 1
}

export const bigintOf = (text: string): bigint | undefined =>
  /^\s*[+-]?\d+\s*$/.test(text) ? BigInt(text) : undefined

/** As JavaScript reads a date, or a count of milliseconds. */
export function dateOf(text: string): Date | undefined {
  const date = new Date(Number.isNaN(Date.parse(text)) ? (numberOf(text) ?? NaN) : text)
  return Number.isNaN(date.getTime()) ? undefined : date
}

/** A JSON list. Its numbers keep the digits that they were written with. */
function jsonListOf(text: string): unknown[] | undefined {
  try {
    JSON.parse(text)
  } catch {
    return undefined
  }
  const quoted = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    token.startsWith('"') ? token : `"${token}"`,
  )
  return JSON.parse(quoted) as unknown[]
}

/** The items of a JSON list, or those between commas. `[a, b]` is neither, but `[::1],[::2]` is. */
export function listIn(written: string): { items: unknown[]; isJson: boolean; isBroken: boolean } {
  const text = written.trim()
  const json = text.startsWith('[') ? jsonListOf(text) : undefined
  if (json) return { items: json, isJson: true, isBroken: false }
  const isBroken = /^\[\s*['"{]|^\[[^[\],]*,[^[\]]*\]$/.test(text)
  const items = text === '' || isBroken ? [] : text.split(',').map((each) => each.trim())
  return { items, isJson: false, isBroken }
}

/** What else the text could stand for. Empty text stands for `null`. */
export const readingsOf = (text: string): unknown[] =>
  [numberOf(text), booleanOf(text), bigintOf(text), text === '' ? null : undefined].filter(
    (each) => each !== undefined,
  )
