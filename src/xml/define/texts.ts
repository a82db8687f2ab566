// Resolves the placeholders and expressions in a file's text.
import { UNRESOLVED, type Text, type Value } from '../parse/model.js'
import type { Read } from '../read.js'
import type { Filled, Placeholders } from '../settings/placeholders.js'
import { exactText } from './convert.js'

/** The one expression besides `#{null}` that is understood: the class, and its field. */
const CONSTANT = /#\{\s*T\(\s*([\w$.]+)\s*\)\s*\.\s*([\w$]+)\s*\}/

export const hasExpression = (text: string): boolean => /#\{.*\}/s.test(text)

export class Texts {
  /** With `isLenient`, a placeholder that is not set and a class that is not known are no problems. */
  constructor(
    private readonly read: Read,
    private readonly placeholders: Placeholders,
    private readonly isLenient = false,
  ) {}

  /** A name or other text, with its placeholders resolved. */
  text(written: string, origin: string): Filled {
    const filled = this.placeholders.fill(written, origin, this.isLenient)
    this.refuseExpression(filled.isSecret ? written : filled.text, origin)
    return filled
  }

  /** The name of a class or a bean. Errors print such names, so none may come from a secret. */
  name(written: string, origin: string): string {
    const { text, isSecret } = this.text(written, origin)
    return isSecret && text !== written
      ? (this.read.problems.report(origin, 'A name cannot come from a secret setting.') ??
          UNRESOLVED)
      : text
  }

  /** The value with each text in it resolved, or replaced by what its expressions stand for. */
  evaluated(value: Value): Value {
    if (value.kind === 'text') return value.isFinal ? value : this.evaluatedText(value)
    if (value.kind === 'constant')
      return { ...value, field: this.name(value.field, value.origin).trim() }
    if (!('items' in value)) return value
    return {
      ...value,
      items: value.items.map(({ key, value }) => ({
        key: key && this.evaluated(key),
        value: this.evaluated(value),
      })),
    }
  }

  private evaluatedText(value: Text): Value {
    const { origin } = value
    const { text, isSecret, isNull } = this.placeholders.fill(value.text, origin, this.isLenient)
    if (isNull || /^\s*#\{\s*null\s*\}\s*$/i.test(text)) return { kind: 'null', origin }
    // An error may name a class, so a secret setting holds none.
    const mayHoldConstants = !isSecret || CONSTANT.test(value.text)
    const pieces = mayHoldConstants ? text.split(CONSTANT) : [text]
    const fields = pieces.flatMap((name, at) =>
      at % 3 === 1 ? [this.fieldOf(name, pieces[at + 1] as string)] : [],
    )
    const between = pieces.filter((_, at) => at % 3 === 0)
    if (fields.length === 0 || fields.includes(undefined)) {
      this.refuseExpression(isSecret ? value.text : text, origin)
      return { ...value, text, isSecret, isFinal: true }
    }
    this.refuseExpression(between.join(''), origin)
    const parts = fields.map((field): Value => ({
      kind: 'constant',
      field: field as string,
      origin,
    }))
    if (parts.length === 1 && between.join('').trim() === '') return parts[0] as Value
    const compute = (...values: unknown[]): string =>
      String.raw({ raw: between }, ...values.map(exactText))
    return { kind: 'computed', parts, compute, origin }
  }

  /** Undefined if its class is not known, and such expressions are to stay text. */
  private fieldOf(given: string, field: string): string | undefined {
    const { catalogue } = this.read
    const className = given.includes('.') || catalogue.find(given) ? given : `java.lang.${given}`
    return this.leavesExpressions && !catalogue.find(className)
      ? undefined
      : `${className}.${field}`
  }

  private refuseExpression(text: string, origin: string): void {
    if (hasExpression(text) && !this.leavesExpressions)
      this.read.problems.report(
        origin,
        "A #{...} expression has no meaning here, other than #{null} and #{T(Class).CONSTANT}. Use a placeholder or a factory method, or list '#{}' under ignore.",
      )
  }

  private get leavesExpressions(): boolean {
    return !!this.read.options.ignore?.includes('#{}')
  }
}
