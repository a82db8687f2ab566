// The input for a shape that takes one text, and for one that takes whatever is written.
import type { Place } from '../place.js'
import type { Check, ScalarShape } from '../shapes/shape.js'
import { MAX_NESTING } from '../source.js'
import { bigintOf, booleanOf, numberOf, readingsOf } from '../text.js'
import { fromElements, fromText, objectFrom, type Input } from './input.js'

/** Whatever the files have there, as nested text. */
export function anything(place: Place, depth = 0): Input {
  const members = depth < MAX_NESTING ? place.members(false) : []
  if (members.length === 0) return fromText(place, place.text)
  const list = members.includes('0') ? place.elements() : undefined
  if (list && !list.fault && list.places.length >= members.length)
    return fromElements(
      place,
      list.places.map((each) => anything(each, depth + 1)),
    )
  const parts = new Map(
    members.map((text) => [text, anything(place.entry(text, [{ text }]), depth + 1)]),
  )
  return { place, value: objectFrom(parts), parts }
}

/** The shape has no use for what is written. The codec gets it all the same, so that it can complain. */
export const unusable = (place: Place): Input => ({
  place,
  value: anything(place).value,
  fit: 'wrong',
})

const READ = { text: String, number: numberOf, bigint: bigintOf, boolean: booleanOf }

/** What a coercing schema would make 0 or true of, without a word. */
function refusalOf({ kind, isCoerced }: ScalarShape, text: string): string | undefined {
  if (!isCoerced) return undefined
  if (kind !== 'boolean') return text.trim() === '' ? 'expected a number' : undefined
  return text === '' ? undefined : 'expected true, false, yes, no, on or off'
}

export function scalar(shape: ScalarShape, place: Place): Input {
  const { text } = place
  if (text === undefined) {
    const input = unusable(place)
    const isMadeUp = shape.isCoerced && (input.value !== undefined || shape.kind === 'text')
    const expected = 'expected one value'
    return isMadeUp ? { ...input, refusals: [[place, { path: [], expected }]] } : input
  }
  const value = READ[shape.kind](text)
  if (value !== undefined) {
    // Where text would do too, 007 and 1.10 are better off as that.
    const isUnlikely =
      shape.kind === 'boolean'
        ? numberOf(text) !== undefined
        : shape.kind !== 'text' && String(value) !== text.trim()
    return fromText(place, value, isUnlikely ? 'stretch' : 'fits')
  }
  const expected = refusalOf(shape, text)
  const refusals = expected === undefined ? undefined : [[place, { path: [], expected }] as const]
  return { ...fromText(place, text, 'wrong'), refusals }
}

export function literal(values: readonly unknown[], place: Place): Input {
  const { text } = place
  if (text === undefined) return unusable(place)
  if (values.includes(text)) return fromText(place, text, 'exact')
  const value = [...readingsOf(text), text.trim()].find((each) => values.includes(each))
  if (value === undefined) return { place, value: text, fit: 'wrong literal' }
  const isDigit = typeof value === 'boolean' && numberOf(text) !== undefined
  return fromText(place, value, isDigit ? 'stretch' : 'fits')
}

/** For a codec of one's own: the text if it takes that, or else the first reading of it that it takes. */
export function ownCodec(check: Check, place: Place): Input {
  const { text } = place
  if (text === undefined) return unusable(place)
  for (const reading of new Set([text, ...readingsOf(text), text.trim()])) {
    const [complaint] = check(reading).complaints
    if (!complaint) return fromText(place, reading)
    if (complaint.isThrown) break
  }
  return fromText(place, text, 'wrong')
}
