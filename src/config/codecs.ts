// Codecs for settings that are written as text, such as ports and durations.
import * as t from 'io-ts'
import { numberOf } from './text.js'

function fromText<A>(
  name: string,
  is: (value: unknown) => value is A,
  parse: (text: string) => unknown,
  print: (value: A) => string = String,
): t.Type<A, string> {
  const validate: t.Validate<unknown, A> = (input, context) => {
    const value = typeof input === 'string' ? parse(input.trim()) : undefined
    return is(value) ? t.success(value) : t.failure(input, context)
  }
  return new t.Type(name, is, validate, print)
}

const isBetween =
  (least: number, most: number) =>
  (value: unknown): value is number =>
    Number.isSafeInteger(value) && (value as number) >= least && (value as number) <= most

const whole = (text: string): number | undefined =>
  /^[+-]?\d+$/.test(text) ? numberOf(text) : undefined

/** An amount times its unit. It is rounded to 15 digits, so that 1.1s is exactly 1100. */
function measured(amount: string | undefined, unit: number | undefined): number {
  return Number((Number(amount) * (unit ?? NaN)).toPrecision(15))
}

/** A whole number in decimal digits. `08` is 8. */
export const integer: t.Type<number, string> = fromText(
  'a whole number',
  isBetween(-Infinity, Infinity),
  whole,
)

/** A TCP or UDP port; 0 asks the system for a free one. */
export const port: t.Type<number, string> = fromText(
  'a port from 0 to 65535',
  isBetween(0, 65535),
  whole,
)

const MILLISECONDS = new Map(Object.entries({ ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 }))

/** Milliseconds, from `500ms`, `1.5s`, `1h30m`, `2d` or `PT30S`. Only 0 may go without a unit. */
export const duration: t.Type<number, string> = fromText(
  'a duration such as 500ms, 30s or 1h30m',
  isBetween(0, Infinity),
  (text) => {
    const iso = /^P(\d+D)?(?:T(?=\d)((?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?))?$/i.exec(text)
    const plain = iso ? iso.slice(1).join('').toLowerCase() : text
    if (plain === '0') return 0
    const part = /(\d+(?:\.\d+)?) ?(ms|s|m|h|d) ?/gy
    if (plain === '' || plain.replace(part, '') !== '') return undefined
    return [...plain.matchAll(part)].reduce(
      (sum, [, amount, unit = '']) => sum + measured(amount, MILLISECONDS.get(unit)),
      0,
    )
  },
  (value) => `${value}ms`,
)

/** Bytes, from `512`, `10KB` or `1.5GiB`. As in Spring, a KB is 1,024 bytes. */
export const byteSize: t.Type<number, string> = fromText(
  'a size such as 512B, 10KB or 2GB',
  isBetween(0, Infinity),
  (text) => {
    const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:B|([KMGT])i?B)?$/i.exec(text) ?? []
    return unit === ''
      ? Number(amount)
      : Math.floor(Number(amount) * 1024 ** ('KMGT'.indexOf(unit.toUpperCase()) + 1))
  },
)

/** An absolute URL with `//`, so that `localhost:80` is not taken for one. */
export const url: t.Type<URL, string> = fromText(
  'a URL such as https://example.com',
  (value) => value instanceof URL,
  (text) =>
    /^[a-z][a-z\d+.:-]*:\/\/\S+$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined,
)

/** An ISO 8601 day, at midnight UTC, or a time with its zone. The day must exist. */
export const date: t.Type<Date, string> = fromText(
  'a date such as 2030-01-31 or 2030-01-31T09:00:00Z',
  (value): value is Date => value instanceof Date && !Number.isNaN(value.getTime()),
  (text) => {
    const [, day] =
      /^(\d{4}-\d\d-\d\d)(?:T(?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/.exec(
        text,
      ) ?? []
    return day && (new Date(day).toJSON() as string | null)?.startsWith(day)
      ? new Date(text)
      : undefined
  },
  (value) => value.toISOString(),
)
