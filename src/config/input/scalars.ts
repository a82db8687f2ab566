// The input for a shape that takes one text.
import type { Place } from '../place.js'
import type { ScalarShape } from '../shapes/shape.js'
import { bigintOf, booleanOf, dateOf, numberOf, readingsOf } from '../text.js'
import { fromText, refused, type Input } from './input.js'
import { anything } from './open.js'

/** The shape has no use for what is written. The codec gets it all the same, so that it can complain. */
export const unusable = (place: Place): Input => ({
  place,
  value: anything(place).value,
  fit: 'wrong',
})

const READ = { text: String, number: numberOf, bigint: bigintOf, boolean: booleanOf, date: dateOf }

/** What a coercing schema would make 0 or true of, without a word. */
function refusalOf({ kind, isCoerced }: ScalarShape, text: string): string | undefined {
  if (!isCoerced) return undefined
  if (kind === 'date') return 'expected a date'
  if (kind !== 'boolean') return text.trim() === '' ? 'expected a number' : undefined
  return text === '' ? undefined : 'expected true, false, yes, no, on or off'
}

export function scalar(shape: ScalarShape, place: Place): Input {
  const { text } = place
  if (text === undefined) {
    const input = unusable(place)
    const isMadeUp =
      shape.isCoerced &&
      (input.value !== undefined || shape.kind === 'text' || shape.kind === 'date')
    return isMadeUp ? refused(input, 'expected one value') : input
  }
  const value = READ[shape.kind](text)
  if (value !== undefined) {
    // Where text would do too, 007 and 1.10 are better off as that.
    const isUnlikely =
      shape.kind === 'boolean'
        ? numberOf(text) !== undefined
        : shape.kind !== 'text' && String(value) !== text.trim()
    return fromText(
      place,
      value,
      place.type === shape.kind ? 'exact' : isUnlikely ? 'stretch' : 'fits',
    )
  }
  const expected = refusalOf(shape, text)
  const input = fromText(place, text, 'wrong')
  return expected ? refused(input, expected) : input
}

export function literal(values: readonly unknown[], place: Place): Input {
  const { text } = place
  if (text === undefined) return unusable(place)
  const exact = [place.value, text].filter((each) => values.includes(each))
  if (exact.length > 0) return fromText(place, exact[0], 'exact')
  const value = [...readingsOf(text), text.trim()].find((each) => values.includes(each))
  if (value === undefined) return { place, value: text, fit: 'wrong literal' }
  const isDigit = typeof value === 'boolean' && numberOf(text) !== undefined
  return fromText(place, value, isDigit ? 'stretch' : 'fits')
}
