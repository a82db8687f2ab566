// The input for a whole schema from a library that tells nothing of its shape. It is found by trial: the
// schema shows which members it reads, and each complaint makes a setting the next thing that it could be.
import { canonical } from '../names.js'
import type { Place } from '../place.js'
import type { Check, Complaint } from '../shapes/shape.js'
import { MAX_NESTING } from '../source.js'
import { readingsOf } from '../text.js'
import { fromElements, fromText, objectFrom, partAt, within, type Input } from './input.js'

const LIST = Symbol('list')
const OBJECT = Symbol('object')

/** What the place could be, the likeliest first. */
function formsOf(place: Place): unknown[] {
  const { text, isNested, hasMembers } = place
  const asList = place.members(true).includes('0') ? [LIST] : []
  const asText = text === undefined ? [] : [text, ...readingsOf(text), LIST]
  if (!hasMembers) return text ? asText : [...asText, undefined, OBJECT]
  return [
    ...new Set([...asList, ...(isNested ? [OBJECT, ...asText] : [...asText, OBJECT, undefined])]),
  ]
}

export function guess(check: Check, root: Place): Input {
  /** By a place's name: the members that the schema has read, and the complaints so far. */
  const read = new Map<string, Map<string, string>>()
  const refused = new Map<string, Complaint[]>()
  let hasNews = true

  const learn = ({ name }: Place, keys: readonly (string | symbol)[]): void => {
    const known = read.get(name) ?? new Map<string, string>()
    read.set(name, known)
    for (const key of keys) {
      if (
        typeof key === 'symbol' ||
        key in Object.prototype ||
        key === 'then' ||
        known.has(canonical(key))
      )
        continue
      known.set(canonical(key), key)
      hasNews = true
    }
  }
  const inputAt = (place: Place, depth = 0): Input => {
    const forms = depth < MAX_NESTING ? formsOf(place) : [undefined]
    const form = forms[Math.min(refused.get(place.name)?.length ?? 0, forms.length - 1)]
    const list = form === LIST ? place.elements() : undefined
    if (list)
      return {
        ...fromText(place, []),
        ...fromElements(
          place,
          list.places.map((each) => inputAt(each, depth + 1)),
        ),
        fault: list.fault,
      }
    if (form !== OBJECT) return fromText(place, form === LIST ? undefined : form)
    const declared = [...(read.get(place.name)?.values() ?? [])]
    const parts = new Map(declared.map((key) => [key, inputAt(place.member(key), depth + 1)]))
    return { place, value: objectFrom(parts), parts, declared }
  }
  const watched = ({ place, value, parts }: Input): unknown => {
    if (!parts) return value
    if (Array.isArray(value)) return [...parts.values()].map(watched)
    const entries = [...parts]
      .map(([key, part]) => [key, watched(part)])
      .filter(([, it]) => it !== undefined)
    const noting = <T>(keys: readonly (string | symbol)[], result: T): T => (
      learn(place, keys),
      result
    )
    return new Proxy(Object.fromEntries(entries) as object, {
      get: (target, key) => noting([key], Reflect.get(target, key) as unknown),
      has: (target, key) => noting([key], key in target),
      ownKeys: (target) =>
        noting(place.members(parts.size === 0 && place.name !== ''), Reflect.ownKeys(target)),
    })
  }
  /** Notes a complaint, if there is another form to try. One about an object's members says nothing of its form. */
  const complain = ({ place, parts, value }: Input, complaint: Complaint): void => {
    const before = refused.get(place.name) ?? []
    const isAboutMembers = !!parts?.size && !Array.isArray(value) && !complaint.isWrongType
    if (isAboutMembers || before.length >= formsOf(place).length - 1) return
    refused.set(place.name, [...before, complaint])
    hasNews = true
  }

  for (;;) {
    hasNews = false
    const input = inputAt(root)
    const { complaints } = check(watched(input))
    if (hasNews) continue
    const blamed = new Map(
      complaints.map((each) => [partAt(input, each.path)[0], each] as const).reverse(),
    )
    for (const [part, complaint] of blamed) complain(part, complaint)
    // An object that the schema did not look into is taken whole. Longer variables alone make none.
    for (const part of within(input).filter(({ declared }) => declared?.length === 0 && !hasNews))
      if (part.place.isNested) learn(part.place, part.place.members(part.place.name !== ''))
      else complain(part, { path: [] })
    if (hasNews) continue
    // The complaint that says most is the one about a form of the right type.
    const refusals = [...blamed].reverse().map(([{ place }, last]) => {
      const all = [...(refused.get(place.name) ?? []), last]
      return [place, all.find(({ isWrongType }) => !isWrongType) ?? (all[0] as Complaint)] as const
    })
    return refusals.length > 0 ? { ...input, fit: 'wrong', refusals } : input
  }
}
