// Builds a decoder's input from the settings, once, by its shape.
import { indexBy } from '../../registry/names.js'
import { canonical, isIndex, isNumbered, segmentsOf, type Segment } from '../names.js'
import type { Place } from '../place.js'
import {
  ANYTHING,
  isOneValue,
  type ListShape,
  type ObjectShape,
  type Shape,
} from '../shapes/shape.js'
import { MAX_NESTING, type Setting } from '../source.js'
import { guess } from './guess.js'
import { fitsThroughout, fromElements, fromText, objectFrom, refused } from './input.js'
import type { Build, Input } from './input.js'
import { leaf, prepared } from './open.js'
import { entriesOf } from './records.js'
import { literal, scalar, unusable } from './scalars.js'
import { intersectionInput, mayBeAbsent, unionInput } from './unions.js'

/** What the files have besides the members. Variables below the name may be meant for anything. */
function besides(members: ObjectShape['members'], place: Place): Place {
  const taken = new Set([...members.keys()].map((name) => canonical(segmentsOf(name)[0]!.text)))
  return place.filter(
    ({ segments }, { depth, isVariables }) =>
      !isVariables && !taken.has(canonical(segments[depth]?.text ?? '')),
  )
}

const longerNames = /* @__PURE__ */ new WeakMap<object, (name: string) => readonly string[]>()

/** The member's place. `POOL_NAME` lies below `pool`, but is meant for a sibling `poolName` if there is one. */
function withoutSiblings(name: string, members: ObjectShape['members'], place: Place): Place {
  const member = place.member(name)
  if (!member.branches.some((each) => each.isVariables && each.members.size > 0)) return member
  if (!longerNames.has(members)) longerNames.set(members, indexBy(members.keys(), beginningsOf))
  const siblings = longerNames.get(members)?.(canonical(name)) ?? []
  const theirs = new Set(siblings.flatMap((each) => place.member(each).allSettings))
  return theirs.size > 0 ? member.filter(({ setting }) => !theirs.has(setting)) : member
}

/** `max` and `max-pool`, for `maxPoolSize`. */
const beginningsOf = (name: string): string[] =>
  [...canonical(name).matchAll(/-/g)].map(({ index, input }) => input.slice(0, index))

/** `PORT=` leaves an optional setting out, unless its codec has a use for empty text. So does a `null` that it does not take. */
function optionalInput(shape: Shape, place: Place, build: Build): Input {
  const input = build(shape, place, false)
  const isBlank =
    place.text?.trim() === '' &&
    !place.isNested &&
    !hasAnything({ ...input, used: [], parts: input.parts ?? new Map() })
  if (!isBlank) return input
  const isUseless = !fitsThroughout(input) || !!shape.check?.(input.value).complaints.length
  const isLostNull = place.type === 'null' && input.value !== null
  return isUseless || isLostNull ? { place, value: undefined } : { ...input, isOptionalBlank: true }
}

const isWrittenAsList = ({ branches }: Place): boolean =>
  branches.some(({ members, depth }) => {
    const first = members.get('0')?.entries[0]?.segments[depth]
    return !!first && isIndex(first)
  })

function objectInput(
  { members, rest }: ObjectShape,
  place: Place,
  isRequired: boolean,
  build: Build,
): Input {
  // A variable such as USER is another program's, and `cache` may be a setting beside `cache.size`.
  // But JSON is meant as the whole object, and so must not be passed over.
  const written = place.winner?.own?.text ?? ''
  const isJson = !place.isNested && /^\s*\{/.test(written)
  const isBeside = place.hasMembers || (!!place.winner?.isVariables && written.trim() !== '')
  const text = isBeside && !isJson ? undefined : place.text
  if (text) return fromText(place, text, 'wrong')
  const isRecord = members.size === 0
  const parts = rest
    ? entriesOf(isRecord ? place : besides(members, place), rest, build, isRecord)
    : new Map<string, Input>()
  for (const [name, shape] of members)
    parts.set(name, build(shape, withoutSiblings(name, members, place), true))

  const input = { place, value: objectFrom(parts), parts, declared: [...members.keys()] }
  if (text === '') return { ...fromText(place, input.value, 'stretch'), ...input }
  const hasParts = [...parts.values()].some(hasAnything)
  if (isWrittenAsList(place) && !isRecord && !hasParts)
    return refused(input, 'expected an object, and not a list')
  if (isWrittenAsList(place)) return { ...input, fit: isRecord ? 'stretch' : 'wrong' }
  if (isRequired || hasParts || (place.isNested && fitsThroughout(input))) return input
  return { place, value: undefined, declared: input.declared }
}

/** A required member that is an object has a value even where nothing is written. */
const hasAnything = ({ value, parts, used }: Input): boolean =>
  value !== undefined && (!parts || !!used?.length || [...parts.values()].some(hasAnything))

/** What weaker sources have for the list, which the winner's replaces as a whole. */
const replacedBy = ({ branches }: Place, rank: number): Setting[] =>
  branches.flatMap(({ entries, depth, standing }) =>
    entries
      .filter(({ segments }) => {
        const next: Segment | undefined = segments[depth]
        return !next || (standing.rank > rank && isNumbered(next.text))
      })
      .map(({ setting }) => setting),
  )

function listInput({ items, rest = ANYTHING }: ListShape, place: Place, build: Build): Input {
  const list = place.elements()
  if (!list) return unusable(place)
  const { places, isPlainList, rank, fault } = list
  const parts = places.map((each, at) => build(items[at] ?? rest, each, true))
  const isShort = items.slice(places.length).some((each) => !mayBeAbsent(each))
  const isLong = items.length > 0 && rest === ANYTHING && places.length > items.length
  const likely = isPlainList ? 'exact' : places.length > 1 ? 'fits' : 'stretch'
  const fit = fault || isShort || isLong ? 'wrong' : likely
  return { ...fromElements(place, parts), used: replacedBy(place, rank), rank, fit, fault }
}

function byStructure(shape: Shape, place: Place, isRequired: boolean, build: Build): Input {
  const { structure, check } = shape
  switch (structure.kind) {
    case 'optional':
      return optionalInput(structure.shape, place, build)
    case 'object':
      return objectInput(structure, place, isRequired, build)
    case 'list':
      return listInput(structure, place, build)
    case 'union':
      return unionInput(structure.options, place, isRequired, build)
    case 'intersection':
      return intersectionInput(structure.options, place, isRequired, build)
    case 'literal':
      return literal(structure.values, place)
    case 'unknown':
      return check && structure.wants === 'trial'
        ? guess(check, place)
        : leaf(structure, check, place)
    case 'prepared':
      return prepared(
        structure,
        check ?? ((value) => ({ value, complaints: [] })),
        build(structure.shape, place, isRequired),
      )
    default:
      return scalar(structure, place)
  }
}

export function inputFor(shape: Shape, given: Place, isRequired: boolean, depth = 0): Input {
  const place = given.narrowed(() => isOneValue(shape))
  const isEmpty = !place.winner && !place.hasMembers
  // This keeps a shape that holds itself from asking for ever longer names.
  if ((isEmpty && !isRequired) || depth > 3 * MAX_NESTING) return { place, value: undefined }
  const build: Build = (part, at, isNeeded) => inputFor(part, at, isNeeded, depth + 1)
  const input = byStructure(shape, place, isRequired, build)
  const isLeftOut = input.value === undefined && (!isRequired || mayBeAbsent(shape))
  if (isLeftOut) return { place, value: undefined, declared: input.declared }
  return shape.check ? Object.assign(input, { shape }) : input
}
