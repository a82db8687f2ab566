// The Java types that say what a text is.
import { booleanOf, numberOf } from '../config/text.js'

export interface JavaType {
  readonly kind: 'number' | 'boolean' | 'text' | 'list'
  /** Undefined if the text is not of the type. */
  readonly convert: (text: string) => unknown
}

const integerOf = (text: string): number | undefined =>
  Number.isInteger(numberOf(text)) ? numberOf(text) : undefined

const TYPES: readonly (readonly [RegExp, JavaType])[] = [
  [/^(?:int|integer|long|short|byte)$/i, { kind: 'number', convert: integerOf }],
  [/^(?:double|float)$/i, { kind: 'number', convert: numberOf }],
  [/^boolean$/i, { kind: 'boolean', convert: booleanOf }],
  [/^(?:string|char|character)$/i, { kind: 'text', convert: String }],
  [/^(?:java\.util\.)?(?:List|Collection)$/, { kind: 'list', convert: (text) => [text] }],
]

export function javaType(written: string | undefined): JavaType | undefined {
  if (written === undefined) return undefined
  const name = written.trim().replace(/^java\.lang\./, '')
  if (!name.endsWith('[]')) return TYPES.find(([pattern]) => pattern.test(name))?.[1]
  const { convert = String } = javaType(name.replace(/(?:\[\])+$/, '')) ?? {}
  return {
    kind: 'list',
    convert(text) {
      const items = text === '' ? [] : text.split(',').map((each) => convert(each.trim()))
      return items.includes(undefined) ? undefined : items
    },
  }
}
