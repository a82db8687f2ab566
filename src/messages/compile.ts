// Compiles a message. ICU's library does most of it; what only Java knows becomes a further argument.
import { IntlMessageFormat } from 'intl-messageformat'
import { datePattern } from './java-date.js'
import { numberPattern } from './java-number.js'

type Arguments = Readonly<Record<string, unknown>>
export type Compiled = (args: Arguments) => string

/** Numbers and dates follow the reader's `locale`, but plurals the `language` that the text is in. */
export interface Locales {
  readonly locale: string
  readonly language: string
}

/** Java and ICU round a tie to even. */
const FORMATS = {
  number: { integer: { maximumFractionDigits: 0, roundingMode: 'halfEven' } },
} as const

const MAX_CHOICE_DEPTH = 100

/** What ICU's library knows by name. */
const STYLES = /^(?:::.*|integer|currency|percent|short|medium|long|full|)$/is
const JAVA_ARGUMENT = /\{\s*([^\s{},]+)\s*,\s*(choice|date|time|number)\s*,/y
const PLAIN_ARGUMENT = /\{(\d+)\}/y

const asInJava = (value: unknown, locale: string): string =>
  typeof value === 'number' || typeof value === 'bigint'
    ? value.toLocaleString(locale)
    : String(value)

/** The apostrophes around and within an attribute's value are text. */
const withPlainAttributes = (text: string): string =>
  text.replace(/<[a-z][^<>]*>/gi, (tag) =>
    tag.replace(/=\s*(?:"[^"]*"|'[^']+'(?!'))/g, (value) => value.replace(/''?/g, "''")),
  )

/** The index of the first of the `marks` that is outside quotes and braces. */
function indexOfMark(text: string, from: number, marks: string): number {
  let depth = 0
  let isQuoted = false
  for (let at = from; at < text.length; at++) {
    const character = text[at] as string
    if (character === "'") isQuoted = !isQuoted
    if (isQuoted) continue
    if (depth === 0 && marks.includes(character)) return at
    if (character === '{') depth++
    if (character === '}') depth--
  }
  return -1
}

const unquoted = (text: string): string =>
  text.replace(/'(')?/g, (_, second: string = '') => second)

/** `0#none|1#one|1<{0} files`. The last branch whose limit the number reaches is taken, or else the first. */
function choice(
  pattern: string,
  locales: Locales,
  depth: number,
): (value: unknown, args: Arguments) => string {
  const branches: { limit: number; isAbove: boolean; format: Compiled }[] = []
  for (let at = 0; at < pattern.length;) {
    const bar = indexOfMark(pattern, at, '|')
    const written = pattern.slice(at, bar < 0 ? undefined : bar)
    at += written.length + 1
    const [, bound = '', relation, rest = ''] =
      /^\s*([^#<≤\s]+)\s*([#<≤])(.*)$/s.exec(written) ?? []
    const [limit, isAbove] = [Number(bound.replace('∞', 'Infinity')), relation === '<']
    const last = branches.at(-1)
    const isAscending =
      !last || limit > last.limit || (limit === last.limit && isAbove && !last.isAbove)
    if (!relation || Number.isNaN(limit) || !isAscending || depth > MAX_CHOICE_DEPTH)
      throw new Error(
        `the choice '${pattern}' is not valid. Write rising limits, as in 0#none|1#one|1<many.`,
      )
    const text = unquoted(rest)
    branches.push({
      limit,
      isAbove,
      format: text.includes('{') ? compile(text, locales, depth + 1) : () => text,
    })
  }
  return (value, args) => {
    if (typeof value !== 'number' && typeof value !== 'bigint')
      throw new Error('a choice needs a number.')
    const reached = branches.findLast(({ limit, isAbove }) =>
      isAbove ? value > limit : value >= limit,
    )
    return (reached ?? branches[0])?.format(args) ?? ''
  }
}

/** ICU's syntax for the text, and the arguments that stand for what was taken out of it. */
function withoutJava(
  text: string,
  locales: Locales,
  depth: number,
): [string, Map<string, Compiled>] {
  const taken = new Map<string, Compiled>()
  const take = (name: string, format: (value: unknown, args: Arguments) => string): string => {
    const standIn = `java_argument_${taken.size}`
    taken.set(standIn, (args) => {
      if (!(name in args)) throw new Error(`the argument "${name}" was not given.`)
      return format(args[name], args)
    })
    return `{${standIn}}`
  }
  let icu = ''
  for (let at = 0; at < text.length;) {
    const [piece, length] = pieceAt(at)
    icu += piece
    at += length
  }
  return [icu, taken]

  function pieceAt(at: number): [icu: string, length: number] {
    if (text[at] === "'") return quoteAt(text, at)
    PLAIN_ARGUMENT.lastIndex = at
    JAVA_ARGUMENT.lastIndex = at
    // Within a choice, which only Java has, a number looks as it does in Java.
    const [plain, plainName = ''] = (depth > 0 && PLAIN_ARGUMENT.exec(text)) || []
    if (plain) return [take(plainName, (value) => asInJava(value, locales.locale)), plain.length]
    const [head = '', name = '', type] = JAVA_ARGUMENT.exec(text) ?? []
    const end = type ? indexOfMark(text, at + head.length, '}') : -1
    const pattern = text.slice(at + head.length, end)
    if (end < 0) return [text[at] as string, 1]
    if (type !== 'choice' && STYLES.test(pattern.trim()))
      return [head + (pattern.includes('::') ? pattern : pattern.toLowerCase()), end - at]
    const format =
      type === 'choice'
        ? choice(pattern, locales, depth)
        : (type === 'number' ? numberPattern : datePattern)(pattern, locales.locale)
    return [take(name, format), end + 1 - at]
  }
}

/** An apostrophe, with all that it quotes. Before `<` or `>` it is text, unless its quote ends before any brace. */
function quoteAt(text: string, at: number): [icu: string, length: number] {
  const quote = /''|'[{}](?:[^']|'')*'?|'[<>][^'{}]*'/y
  quote.lastIndex = at
  const [quoted] = quote.exec(text) ?? []
  if (quoted) return [quoted, quoted.length]
  return [/[<>]/.test(text[at + 1] ?? '') ? "''" : "'", 1]
}

export function compile(text: string, locales: Locales, depth = 0): Compiled {
  const { locale, language } = locales
  const [icu, taken] = withoutJava(depth === 0 ? withPlainAttributes(text) : text, locales, depth)
  const message = new IntlMessageFormat(icu, locale, FORMATS, {
    ignoreTag: true,
    formatters: {
      getNumberFormat: (all, rules) =>
        new Intl.NumberFormat(all, rules as Intl.NumberFormatOptions),
      getDateTimeFormat: (all, rules) => new Intl.DateTimeFormat(all, rules),
      getPluralRules: (_, rules) => new Intl.PluralRules(language, rules),
    },
  })
  return (args) => {
    const values: Record<string, unknown> = { ...args }
    // The library would print nothing for false.
    for (const [name, value] of Object.entries(args)) if (value === false) values[name] = 'false'
    // Only those in the branches of a plural or a select that are taken need their arguments.
    for (const [name, format] of taken)
      Object.defineProperty(values, name, { get: () => format(args) })
    const result = message.format(values as Record<string, string>)
    return Array.isArray(result) ? result.join('') : String(result)
  }
}
