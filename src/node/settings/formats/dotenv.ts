// Reads a `.env` file.
import { parse } from 'dotenv'
import type { Setting, Source } from '../../../config/source.js'
import { refuse } from '../../../errors/error.js'
import type { Budget } from '../budget.js'

const BLANK = /[ \t]*(?:#.*)?(?:\n|$)/y
const NAME = /[ \t]*(?:export[ \t]+)?([\w.-]+)(?:[ \t]*=|:[ \t])[ \t]*/y

/** dotenv's pattern overflows the stack on a few million characters. */
const MAX_VALUE = 2 ** 21

/** Where a quoted value ends: at the first quote that is not escaped, or else that ends its line. */
function closingQuote(text: string, from: number): number {
  const quote = text[from] as string
  let escaped = -1
  for (let at = text.indexOf(quote, from + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    BLANK.lastIndex = at + 1
    const endsLine = BLANK.test(text)
    if (text[at - 1] !== '\\')
      return endsLine ? at : escaped >= 0 ? escaped : text.slice(from, at).includes('\n') ? -1 : at
    if (endsLine) escaped = at
  }
  return escaped
}

/** dotenv reads each value. It knows no lines and skips what it cannot read, so statements are split here. */
export function parseDotenv(text: string, file: string, budget: Budget): Source {
  const settings: Setting[] = []
  for (let at = 0, line = 1; at < text.length; line++) {
    BLANK.lastIndex = at
    NAME.lastIndex = at
    if (BLANK.test(text)) {
      at = BLANK.lastIndex
      continue
    }
    const origin = `${file}:${line}`
    const name = NAME.exec(text)?.[1] ?? refuse(undefined, 'Expected NAME=value.', origin)
    const from = NAME.lastIndex
    const last = /['"`]/.test(text[from] ?? '') ? closingQuote(text, from) : from
    if (last < 0) refuse(undefined, `The value of '${name}' has no closing quote.`, origin)
    const end = text.indexOf('\n', last) + 1 || text.length
    const value = text.slice(from, end).trimEnd()
    if (last === from && /(?<![ \t])#/.test(text.slice(from - 1, end).replace(/[ \t]#.*/s, '')))
      refuse(
        undefined,
        `The # in the value of '${name}' would begin a comment. Quote the value, or put a space before the comment.`,
        origin,
      )
    if (value.length > MAX_VALUE)
      refuse(
        undefined,
        `The value of '${name}' is too long for a variable. Put it in a file of its own.`,
        origin,
      )
    budget.spendOnSetting({ name, text: value, origin })
    settings.push({ name, text: parse(`value=${value}`).value ?? '', origin, syntax: 'shell' })
    line += value.split('\n').length - 1
    at = end
  }
  return { kind: 'variables', settings }
}
