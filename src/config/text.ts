// How text reads as a number, a boolean or a list.

/** Decimal only: no empty text, hexadecimal, grouping, or integer too large to be exact. */
export function numberOf(text: string): number | undefined {
  const trimmed = text.trim()
  if (!/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(trimmed)) return undefined
  const value = Number(trimmed)
  return (/^[+-]?\d+$/.test(trimmed) ? Number.isSafeInteger(value) : Number.isFinite(value))
    ? value
    : undefined
}

export function booleanOf(text: string): boolean | undefined {
  const word = text.trim().toLowerCase()
  if (['true', 'yes', 'on', '1'].includes(word)) return true
  return ['false', 'no', 'off', '0'].includes(word) ? false : undefined
}

export const bigintOf = (text: string): bigint | undefined =>
  /^\s*[+-]?\d+\s*$/.test(text) ? BigInt(text) : undefined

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
