// The one binder: a decoder's shape, then its input, then one validation, then problems with origins.
import { inputFor } from './input/build.js'
import { guess } from './input/guess.js'
import { fitsThroughout, partAt, within, type Input } from './input/input.js'
import type { Place } from './place.js'
import { withoutValues } from './quoting.js'
import { Reading } from './reading.js'
import { optional, type Check, type Complaint, type Shape, type Verdict } from './shapes/shape.js'
import type { Setting } from './source.js'

/** Making sure that a message quotes no value may take a binding, so only the first get theirs. */
const MAX_QUOTED = 100

const literalsOf = (input: Input | undefined): readonly unknown[] =>
  input?.shape?.structure.kind === 'literal' ? input.shape.structure.values : []

/** Where no branch of a union has the kind that is written, the other members are not to blame. */
function wrongKind({ parts = new Map<string, Input>(), branches = [] }: Input): Complaint[] {
  return [...parts]
    .filter(([, part]) => part.fit === 'wrong literal')
    .map(([key]) => {
      const kinds = new Set(branches.flatMap((each) => literalsOf(each.parts?.get(key))))
      return { path: [key], expected: `expected one of ${[...kinds].map(String).join(', ')}` }
    })
}

/** A complaint of a whole union says little. These are of the branch that the input was meant for. */
function ofChosenBranch(input: Input): readonly Complaint[] {
  const { chosen, parts, branches = [], value } = input
  if (!chosen || !(parts ?? (branches.length === 1 || fitsThroughout(input)))) return []
  const complaints = branches.length > 1 ? wrongKind(input) : []
  if (complaints.length > 0) return complaints
  return chosen.check?.(value).complaints.filter((each) => each.message ?? each.expected) ?? []
}

/** The complaints of each part alone, if one of them is what threw. */
function ofThrowingParts({ parts = new Map<string, Input>() }: Input): readonly Complaint[] {
  const complaints = [...parts].flatMap(([key, { shape, value }]) =>
    (shape?.check?.(value).complaints ?? []).map((each) => ({
      ...each,
      path: [key, ...each.path],
    })),
  )
  return complaints.some(({ isThrown }) => isThrown) ? complaints : []
}

interface Rejection {
  readonly place: Place
  readonly complaint: Complaint
  readonly origin: string | undefined
  readonly isAbsent: boolean
}

function rejectionOf(input: Input, path: Complaint['path'], complaint: Complaint): Rejection {
  // A path into what a codec made of one text names no setting, and may be a part of a secret.
  const rest = !input.parts && typeof input.value === 'string' ? [] : path
  const place = rest.reduce((above, key) => above.member(key), input.place)
  const used = rest.length > 0 ? undefined : within(input).find((each) => each.used?.length)?.used
  const origin = place.origin ?? used?.[0]?.origin
  const isObjectRule =
    rest.length === 0 && !!input.parts && !complaint.isWrongType && !!complaint.message
  return {
    place,
    complaint,
    origin,
    isAbsent: origin === undefined && !isObjectRule && !complaint.isOfSchema,
  }
}

/** Records that the value is absent, or not what its codec wants. */
function reject(
  reading: Reading,
  { place, complaint, origin, isAbsent }: Rejection,
  quote: (complaint: Complaint) => string | undefined,
): void {
  const { name } = place
  const { settings } = reading
  const own = quote(complaint)
  if (isAbsent) {
    const isTelling = own && !complaint.isThrown && !/^(?:Invalid|Required|Expected)\b/.test(own)
    return reading.report(
      name,
      `is not set${isTelling ? `: ${own}` : ''}.${settings.hint(name)}${settings.variableHint(name)}`,
    )
  }
  const verdict = place.text?.trim() === '' ? 'is empty' : 'is not valid'
  const fallback = complaint.isThrown ? 'its codec threw an error' : 'its schema refuses it'
  reading.report(name, `${verdict}: ${own ?? complaint.expected ?? fallback}.`, origin)
}

/** With `isExplained`, the complaints are the better ones for the whole, and none can be better still. */
function explain(whole: Input, complaints: readonly Complaint[], isExplained = false): Rejection[] {
  const explained = new Set<Input>()
  return complaints.flatMap((complaint) => {
    const [input, rest] = partAt(whole, complaint.path)
    const isFinal = rest.length > 0 || (isExplained && input === whole)
    if (!isFinal && explained.has(input)) return []
    const better = isFinal
      ? []
      : complaint.isThrown
        ? ofThrowingParts(input)
        : ofChosenBranch(input)
    if (better.length === 0) return rejectionOf(input, rest, complaint)
    explained.add(input)
    return explain(input, better, true)
  })
}

/** What the binder itself refuses, and then what the decoder does. */
const rejections = (whole: Input, complaints: readonly Complaint[]): Rejection[] => [
  ...within(whole).flatMap(({ refusals = [] }) =>
    refusals.map(([place, it]) => rejectionOf({ place, value: undefined }, [], it)),
  ),
  ...explain(whole, complaints),
]

/** Whether the complaint is of a part of which a JSON Schema said nothing. */
function isOfUnknownPart(whole: Input, { path }: Complaint): boolean {
  const [{ shape, value }] = partAt(whole, path)
  return value !== undefined && shape?.structure.kind === 'unknown' && !shape.structure.wants
}

/** A name that any branch of a union declares is no slip. */
function noteAsked(
  reading: Reading,
  { place, parts, branches = [] }: Input,
  seen: Set<unknown>,
): void {
  reading.noteAsked(place.name)
  if (!parts && branches.length === 0) return
  const isNew = parts && !seen.has(parts)
  seen.add(parts)
  for (const each of [...(isNew ? parts.values() : []), ...branches]) noteAsked(reading, each, seen)
}

function note(reading: Reading, whole: Input): void {
  noteAsked(reading, whole, new Set())
  for (const { place, declared = [], fault } of within(whole)) {
    if (declared.length > 0) reading.declared.push([place, declared])
    if (fault) reading.report(...fault)
  }
}

/** The input and what the decoder makes of it. An optional blank that the whole refuses is then left out. */
function decode(shape: Shape, check: Check, place: Place): Verdict & { readonly input: Input } {
  const input = inputFor(shape, place, true)
  const isLeftOut = input.value === undefined && shape.check === undefined
  const verdict = isLeftOut ? { complaints: [] } : check(input.value)
  const refused = verdict.complaints.map(({ path }) => partAt(input, path)[0])
  const blanks = new Set(
    refused.flatMap((each) => (each.isOptionalBlank ? each.place.ownSettings : [])),
  )
  if (blanks.size === 0) return { ...verdict, input }
  return decode(
    shape,
    check,
    place.filter(({ setting }) => !blanks.has(setting)),
  )
}

/** The decoded value, which means nothing if the reading has problems. A `fallback` is given without a validation. */
export function bind(
  reading: Reading,
  name: string,
  own: Shape & { readonly check: Check },
  fallback: readonly unknown[] = [],
): unknown {
  const shape = fallback.length > 0 ? { structure: optional(own) } : own
  const place = reading.at(name)
  const { input, value, complaints } = decode(shape, own.check, place)
  // Only a Standard Schema has no label, and only one of those may have parts that its shape does not tell.
  if (own.label === undefined && complaints.some((each) => isOfUnknownPart(input, each))) {
    const guessed = guess(own.check, place)
    if (!guessed.refusals) return own.check(guessed.value).value
  }
  const messagesWith = (disguised: Setting[]): unknown[] => {
    const again = decode(
      shape,
      own.check,
      new Reading(reading.settings, undefined, disguised).at(name),
    )
    return rejections(again.input, again.complaints).map(({ complaint }) => complaint.message)
  }
  note(reading, input)
  for (const [at, each] of rejections(input, complaints).entries())
    reject(reading, each, (complaint) =>
      at < MAX_QUOTED ? withoutValues(complaint, reading.values, messagesWith) : undefined,
    )
  return input.value === undefined && fallback.length > 0 ? fallback[0] : value
}
