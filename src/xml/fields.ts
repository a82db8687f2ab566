// Sets a property from a file, in the type that its field already has.
import { accessor, asTypeOf, fieldName, memberOf, write } from '../config/assign.js'
import { refuse } from '../errors/error.js'
import { asList } from './values.js'

/** The value in the type of `current`. Undefined if it is text that cannot be read as that. */
function converted(current: unknown, value: unknown): unknown {
  if (!Array.isArray(current)) return typeof value === 'string' ? asTypeOf(current, value) : value
  const items =
    typeof value !== 'string' ? asList(value) : value.split(',').map((each) => each.trim())
  if (!Array.isArray(items)) return items
  const list = value === '' ? [] : items.map((each) => converted(current[0], each))
  if (list.some((each, at) => each === undefined && items[at] !== undefined)) return undefined
  // A list that needs no change stays the same object, since it may be a bean.
  return value === items && list.every((each, at) => each === items[at]) ? value : list
}

/** Reads a field without running a getter, which may not be ready to answer yet. */
const heldBy = (holder: object, name: string): unknown =>
  (
    Object.getOwnPropertyDescriptor(holder, name) ??
    Object.getOwnPropertyDescriptor(holder, `_${name}`)
  )?.value

function refuseText(name: string, current: unknown): never {
  const type = Array.isArray(current) ? `list of ${typeof current[0]}s` : typeof current
  refuse(
    undefined,
    `The property '${name}' holds a ${type}, and its text is none. Correct it, or give the property a codec.`,
  )
}

/** Whether a setter took the text for the typed value: it kept it, found `false` true, or spread its letters. */
function wasMisled(held: unknown, text: string, value: unknown): boolean {
  if (held === text) return true
  if (typeof value === 'boolean') return held === true && !value
  return (
    Array.isArray(held) && held.length > 1 && held.length === text.length && held.join('') === text
  )
}

/** A setter may parse the text itself, so it gets that first. False if it turns out to want the typed value. */
function takesText(holder: object, name: string, text: string, value: unknown): boolean {
  try {
    write(holder, name, text)
    return !wasMisled(heldBy(holder, name), text, value)
  } catch (error) {
    if (error instanceof TypeError && value !== undefined) return false
    throw error
  }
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
    const current = isTyped ? undefined : heldBy(holder, name)
    const value = converted(current, given)
    if (value === given) return write(holder, name, given)
    if (hasSetter && typeof given === 'string' && takesText(holder, name, given, value)) return
    write(holder, name, value ?? refuseText(name, current))
  }
