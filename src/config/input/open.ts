// The input for a shape that tells nothing, and for one that a step of the user's comes before.
import { canonical } from '../names.js'
import type { Place } from '../place.js'
import type { Check, PreparedShape, UnknownShape } from '../shapes/shape.js'
import { MAX_NESTING } from '../source.js'
import { readingsOf } from '../text.js'
import {
  fromElements,
  fromText,
  isObject,
  isWrong,
  objectFrom,
  refused,
  type Input,
} from './input.js'

/** Whatever the files have there, with the types that they gave it. */
export function anything(place: Place, depth = 0): Input {
  const members = depth < MAX_NESTING ? place.members(false) : []
  if (members.length === 0) return fromText(place, place.value)
  const list = members.includes('0') ? place.elements() : undefined
  const below = (each: Place): Input => anything(each, depth + 1)
  if (list && !list.fault && list.places.length >= members.length)
    return fromElements(place, list.places.map(below))
  const parts = new Map(members.map((text) => [text, below(place.entry(text, [{ text }]))]))
  return { place, value: objectFrom(parts), parts }
}

const memberOf = (value: unknown, key: string): unknown => Reflect.get(Object(value) as object, key)

/** The input's value, with another form for each text. That may depend on what some `results` have in its place. */
function reformed(
  input: Input,
  formOf: (part: Input, ...results: unknown[]) => unknown,
  ...results: unknown[]
): unknown {
  const { place, value, parts } = input
  if (value === undefined || (!parts && place.text === undefined)) return value
  if (!parts) return formOf(input, ...results)
  const entries = [...parts].map(
    ([key, part]) =>
      [key, reformed(part, formOf, ...results.map((each) => memberOf(each, key)))] as const,
  )
  if (Array.isArray(value)) return entries.map(([, each]) => each)
  return Object.fromEntries(entries.filter(([, each]) => each !== undefined))
}

const asText = (input: Input): unknown => reformed(input, ({ place }) => place.text)
const asTyped = (input: Input): unknown => reformed(input, ({ place }) => place.value)

/** A user's function gets the file's type, unless only the text gives what was written, as with `it === 'true'`. */
function formFor({ place }: Input, ofText: unknown, ofTyped: unknown): unknown {
  const readings = readingsOf(place.text as string)
  const isForText =
    ofTyped === undefined || (readings.includes(ofText) && !readings.includes(ofTyped))
  return isForText ? place.text : place.value
}

const leavesAlone = ({ place }: Input, ofText: unknown, ofTyped: unknown): boolean =>
  ofText === place.text && (ofTyped === place.value || ofTyped === undefined)

/** The input with the first of the values that the codec takes. Neither a blank nor `no` is a day in 1970. */
function firstTaken(input: Input, check: Check, values: readonly unknown[]): Input {
  for (const value of new Set(values)) {
    const verdict = check(value)
    const isMadeUp = verdict.value instanceof Date && (value === null || typeof value === 'boolean')
    if (verdict.complaints.length === 0 && !isMadeUp) return { ...input, value }
  }
  return { ...input, value: values[0], fit: 'wrong' }
}

/** It gets what was written for that very name, and else what that reads as. */
export function leaf(
  { wants, schema }: UnknownShape,
  check: Check | undefined,
  place: Place,
): Input {
  const { text, value } = place
  const written =
    text === undefined || (place.isNested && wants !== 'text')
      ? anything(place)
      : fromText(place, value)
  if (!check || !wants || written.value === undefined) return written
  const expected = `a ${schema} schema is not supported. Bind text, a list or a record, and transform it`
  if (schema) return refused(written, expected)
  const both = [asText(written), written.value]
  const mayDiffer = wants === 'text' && both[0] !== both[1]
  const first = mayDiffer
    ? reformed(written, formFor, ...both.map((each) => check(each).value))
    : written.value
  const forms = [first, ...both]
  if (written.parts || text === undefined) return firstTaken(written, check, forms)
  const items = place.elements()?.places.map((each) => anything(each).value)
  return firstTaken(written, check, [...forms, ...readingsOf(text), text.trim(), items ?? text])
}

/** What the step makes of the value, and the further members that it looked for. */
function watching(step: PreparedShape['step'], value: unknown): [result: unknown, asked: string[]] {
  const asked = new Set<string>()
  const get = (target: object, key: string | symbol): unknown => {
    if (typeof key === 'string' && !(key in target)) asked.add(key)
    return Reflect.get(target, key)
  }
  try {
    return [step?.(isObject(value) ? new Proxy(value, { get }) : value), [...asked]]
  } catch {
    return [undefined, [...asked]]
  }
}

/** The object, with the members that a step may want besides those of its shape: the files', and any that it asks for. */
function withUndeclared(input: Input, step: PreparedShape['step']): Input {
  const { place, parts: own } = input
  if (!own || !step || !input.declared?.length) return input
  const known = new Set([...own.keys()].map(canonical))
  const [, asked] = watching(step, asText(input))
  const further = [...asked, ...place.members(false)].filter((key) => !known.has(canonical(key)))
  const parts = new Map([
    ...further.map((key) => [key, anything(place.member(key))] as const),
    ...own,
  ])
  return { ...input, parts, value: objectFrom(parts) }
}

/** A step gets what was written. The text that it leaves alone gets the type of the shape behind it. */
export function prepared({ step }: PreparedShape, check: Check, inner: Input): Input {
  const { place } = inner
  const text = place.isNested ? undefined : place.text
  const written = text === undefined ? withUndeclared(inner, step) : fromText(place, text)
  if (written.value === undefined) return written
  const both = [asText(written), asTyped(written)]
  const results = both.map((each) => watching(step, each)[0])
  if (text === undefined) {
    const formOf = (part: Input, ofText: unknown, ofTyped: unknown): unknown =>
      leavesAlone(part, ofText, ofTyped) ? part.value : formFor(part, ofText, ofTyped)
    return firstTaken(written, check, [
      reformed(written, formOf, ...results),
      ...both,
      written.value,
    ])
  }
  const isLeftAlone = leavesAlone(written, results[0], results[1])
  const asWritten = firstTaken(written, check, [reformed(written, formFor, ...results), text])
  const isTaken = !isWrong(asWritten) && (!isLeftAlone || isWrong(inner))
  return isTaken || (isWrong(inner) && !isLeftAlone && step) ? asWritten : inner
}
