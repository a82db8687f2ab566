// Sets a property from a file, in the type that its field already has.
import { accessor, fieldName, memberOf, write } from '../../config/assign.js'
import { refuse } from '../../errors/error.js'
import { convert, inWords, wantedByField } from './convert.js'

/** Reads a field without running a getter, which may not be ready to answer yet. */
const heldBy = (holder: object, name: string): unknown =>
  (
    Object.getOwnPropertyDescriptor(holder, name) ??
    Object.getOwnPropertyDescriptor(holder, `_${name}`)
  )?.value

const itemsOf = (held: unknown): unknown[] =>
  Array.isArray(held) || held instanceof Set ? [...(held as Iterable<unknown>)] : []

/** Whether a setter took the text for the typed value: it kept it, found `false` true, or spread its letters. */
function wasMisled(held: unknown, text: string, value: unknown): boolean {
  if (held === text) return true
  if (typeof value === 'boolean') return held === true && !value
  const items = new Set(itemsOf(held))
  return text.length > 1 && [...text].every((letter) => items.has(letter))
}

/** A setter may parse the text itself, so it gets that first. False if it turns out to want the typed value. */
function takesText(holder: object, name: string, text: string, value: unknown): boolean {
  const before = heldBy(holder, name)
  const { length } = itemsOf(before)
  try {
    write(holder, name, text)
    if (!wasMisled(heldBy(holder, name), text, value)) return true
  } catch (error) {
    if (!(error instanceof TypeError) || value === undefined) throw error
  }
  // It may have added the letters to its collection.
  if (Array.isArray(before) && before.length > length) before.length = length
  if (before instanceof Set) for (const each of itemsOf(before).slice(length)) before.delete(each)
  return false
}

/** With `isTyped` the value needs no conversion, and with `isListed` the entry has this very spelling. */
export const assigner =
  (isTyped: boolean, isListed: boolean): typeof write =>
  (holder, written, given) => {
    const name = isListed ? written : fieldName(holder, written)
    const hasSetter =
      !!memberOf(holder, accessor('set', name)) || (name in holder && !Object.hasOwn(holder, name))
    // Nothing tells which spelling the class reads, so it gets both.
    if (name !== written && !isTyped && !hasSetter && !(name in holder))
      write(holder, written, given)
    const wanted = wantedByField(isTyped ? undefined : heldBy(holder, name))
    const value = convert(given, wanted)
    if (value === given) return write(holder, name, given)
    if (hasSetter && typeof given === 'string' && takesText(holder, name, given, value)) return
    const reason = `The property '${name}' holds a ${inWords(wanted)}, and its text is none. Correct it, or give the property a codec.`
    write(holder, name, value ?? refuse(undefined, reason))
  }
