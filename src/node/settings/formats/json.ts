// Reads a JSON file, with comments.
import { printParseErrorCode, visit } from 'jsonc-parser'
import {
  MAX_NESTING,
  memberPath,
  typeOf,
  type Setting,
  type Source,
} from '../../../config/source.js'
import { numberOf } from '../../../config/text.js'
import { refuse } from '../../../errors/error.js'
import type { Budget } from '../budget.js'

interface Open {
  readonly name: string
  /** The keys so far; a list has none. */
  readonly keys: Set<string> | undefined
  count: number
}

/** A number keeps the digits that it was written with. */
export function parseJson(text: string, file: string, budget: Budget): Source {
  const settings: Setting[] = []
  const open: Open[] = []
  let key = ''
  const originOf = (line: number): string => `${file}:${line + 1}`
  const nextName = (line: number): string => {
    const parent =
      open.at(-1) ?? refuse(undefined, 'Expected an object of settings.', originOf(line))
    parent.count++
    return memberPath(parent.name, parent.keys ? key : parent.count - 1)
  }
  const begin = (isObject: boolean) => (_offset: number, _length: number, line: number) => {
    if (open.length >= MAX_NESTING)
      refuse(undefined, `This nests deeper than ${MAX_NESTING}.`, originOf(line))
    open.push({
      name: isObject && open.length === 0 ? '' : nextName(line),
      keys: isObject ? new Set() : undefined,
      count: 0,
    })
  }
  const end = (_offset: number, _length: number, line: number): void => {
    const { name, keys, count } = open.pop() as Open
    if (count === 0 && open.length > 0)
      settings.push(budget.settingAt(name, '', originOf(line), keys ? 'object' : 'list'))
  }

  visit(
    text,
    {
      onObjectBegin: begin(true),
      onArrayBegin: begin(false),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty(name, _offset, _length, line) {
        const keys = open.at(-1)?.keys
        if (keys?.has(name))
          refuse(undefined, `The key '${name}' comes twice. Remove one.`, originOf(line))
        keys?.add(name)
        key = name
      },
      onLiteralValue(value: unknown, offset, length, line) {
        const written =
          typeof value === 'string'
            ? value
            : value === null
              ? ''
              : text.slice(offset, offset + length)
        const isInexact = typeof value === 'number' && numberOf(written) === undefined
        const type = isInexact ? undefined : (typeOf(value) ?? 'text')
        settings.push(budget.settingAt(nextName(line), written, originOf(line), type))
      },
      onError(code, _offset, _length, line) {
        const words = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase()
        refuse(undefined, `This is not valid JSON: ${words}.`, originOf(line))
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  )
  return { kind: 'properties', settings }
}
