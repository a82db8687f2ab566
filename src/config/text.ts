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

export const listOf = (text: string): string[] =>
  text.trim() === '' ? [] : text.split(',').map((each) => each.trim())

/** What else the text could stand for. Empty text stands for `null`. */
export const readingsOf = (text: string): unknown[] =>
  [
    numberOf(text),
    booleanOf(text),
    /^\s*[+-]?\d+\s*$/.test(text) ? BigInt(text) : undefined,
    text === '' ? null : undefined,
  ].filter((each) => each !== undefined)
