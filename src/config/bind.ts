// The one binder: a decoder's shape, then its input, then one validation, then problems with origins.
import { inputFor } from './input/build.js'
import { guess } from './input/guess.js'
import { fitsThroughout, within, type Input } from './input/input.js'
import type { Reading } from './reading.js'
import { shapeOf, type Decoder } from './shapes/shape-of.js'
import type { Complaint } from './shapes/shape.js'

/** The deepest part that the path leads to, and what is left of the path. */
function partAt(input: Input, path: Complaint['path']): [Input, Complaint['path']] {
  const part = path.length > 0 ? input.parts?.get(String(path[0])) : undefined
  return part ? partAt(part, path.slice(1)) : [input, path]
}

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

function reject(
  reading: Reading,
  input: Input,
  rest: Complaint['path'],
  complaint: Complaint,
): void {
  const place = rest.reduce((above, key) => above.member(key), input.place)
  const used = rest.length > 0 ? undefined : within(input).find((each) => each.used?.length)?.used
  reading.reject(place, complaint, used?.[0]?.origin)
}

/** With `isExplained`, the complaints are the better ones for the whole, and none can be better still. */
function report(
  reading: Reading,
  whole: Input,
  complaints: readonly Complaint[],
  isExplained = false,
): void {
  const explained = new Set<Input>()
  for (const complaint of complaints) {
    const [input, rest] = partAt(whole, complaint.path)
    const isFinal = rest.length > 0 || (isExplained && input === whole)
    if (!isFinal && explained.has(input)) continue
    const better = isFinal
      ? []
      : complaint.isThrown
        ? ofThrowingParts(input)
        : ofChosenBranch(input)
    if (better.length === 0) reject(reading, input, rest, complaint)
    else {
      explained.add(input)
      report(reading, input, better, true)
    }
  }
}

/** Whether the complaint is of a part of which a JSON Schema said nothing. */
function isOfUnknownPart(whole: Input, { path }: Complaint): boolean {
  const [{ shape, value }] = partAt(whole, path)
  return value !== undefined && shape?.structure.kind === 'unknown' && !shape.structure.guess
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
  for (const { place, declared = [], fault, refusals = [] } of within(whole)) {
    if (declared.length > 0) reading.declared.push([place, declared])
    if (fault) reading.report(...fault)
    for (const [at, complaint] of refusals) reading.reject(at, complaint)
  }
}

/**
 * The decoded value, which means nothing if the reading has problems. A `fallback` is given without a
 * validation if nothing is written.
 */
export function bind(
  reading: Reading,
  name: string,
  decoder: Decoder<unknown>,
  fallback: readonly unknown[] = [],
): unknown {
  const shape = shapeOf(decoder)
  const place = reading.at(name)
  const input = inputFor(shape, place, true)
  note(reading, input)
  if (fallback.length > 0 && !reading.hasFoundAny) {
    reading.problems.length = 0
    return fallback[0]
  }
  const { value, complaints } = shape.check(input.value)
  if ('~standard' in decoder && complaints.some((each) => isOfUnknownPart(input, each))) {
    const guessed = guess(shape.check, place)
    if (!guessed.refusals) return shape.check(guessed.value).value
  }
  report(reading, input, complaints)
  return value
}
