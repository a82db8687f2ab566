// The input for a union, which is that of the branch that fits best, and for an intersection.
import type { Place } from '../place.js'
import type { Shape } from '../shapes/shape.js'
import { FITS, isObject, isWrong, objectFrom, usedBy, within } from './input.js'
import type { Build, Input } from './input.js'

interface Candidate {
  readonly input: Input
  readonly shape: Shape
  readonly fits: boolean
  /** That of the strongest source that it uses. */
  readonly rank: number
  /** Whether it is made of the union's own text, and not of members. */
  readonly isText: boolean
  /** The lowest wins, and an earlier number counts before a later. */
  readonly score: readonly number[]
}

function candidateOf(shape: Shape, input: Input): Candidate {
  const all = within(input)
  const { place } = input
  const wrong = all.filter(isWrong).length
  const fits = wrong === 0
  const rank = all.reduce((least, each) => Math.min(least, each.rank ?? Infinity), Infinity)
  const isText = !!place.winner && (!input.parts || !!input.used?.includes(place.winner.own!))
  const unused = -all
    .flatMap(({ used = [] }) => used)
    .filter((each) => each.syntax !== 'literal' || !isText).length
  const isOtherKind = all.some((each) => each.fit === 'wrong literal')
  const fit = FITS.indexOf(input.fit ?? 'fits')
  const stretched = all.filter((each) => each.fit === 'stretch').length
  const score = [Number(!fits), Number(isOtherKind), unused, wrong, fit, stretched]
  return { input, shape, fits, rank, isText, score }
}

const byScore = (a: Candidate, b: Candidate): number =>
  a.score.map((each, at) => each - (b.score[at] as number)).find((each) => each !== 0) ?? 0

/** Where both text and members are written, the stronger source says which of them counts. */
function ofStrongestForm(all: readonly Candidate[]): readonly Candidate[] {
  const rankOf = (isText: boolean): number =>
    Math.min(...all.filter((each) => each.isText === isText).map(({ rank }) => rank))
  const [text, members] = [rankOf(true), rankOf(false)]
  return text === members ? all : all.filter(({ isText }) => isText === text < members)
}

/** Readings of one text may differ in more than their shapes: `50` is text where numbers end at 10. */
function best(ranked: readonly Candidate[]): Candidate | undefined {
  const readings = ranked.filter(({ fits, isText }) => fits && isText)
  if (!readings.includes(ranked[0] as Candidate)) return ranked[0]
  if (new Set(readings.map(({ input }) => input.value)).size < 2) return ranked[0]
  return (
    readings.find(({ shape, input }) => !shape.check?.(input.value).complaints.length) ?? ranked[0]
  )
}

/** Whether it is content with nothing. */
export const mayBeAbsent = ({ structure }: Shape): boolean =>
  structure.kind === 'optional' ||
  (structure.kind === 'prepared' && mayBeAbsent(structure.shape)) ||
  (structure.kind === 'literal' && structure.values.includes(undefined)) ||
  (structure.kind === 'union' && structure.options.some(mayBeAbsent))

export function unionInput(
  options: readonly Shape[],
  place: Place,
  isRequired: boolean,
  build: Build,
): Input {
  const branches = options.map((shape) => build(shape, place, false))
  const declared = branches.flatMap((each) => each.declared ?? [])
  const written = branches.flatMap((input, at) =>
    input.value === undefined ? [] : candidateOf(options[at] as Shape, input),
  )
  const winner = best(ofStrongestForm(written).toSorted(byScore))
  if (!winner) {
    if (!isRequired || options.some(mayBeAbsent)) return { place, value: undefined, declared }
    const empty = options.map((shape) => candidateOf(shape, build(shape, place, true)))
    return (
      empty.find(({ fits }) => fits)?.input ?? { place, value: undefined, declared, fit: 'wrong' }
    )
  }
  const overridden = written
    .filter(({ isText, rank }) => isText !== winner.isText && rank > winner.rank)
    .flatMap(({ input }) => usedBy(input))
  const used = [...(winner.input.used ?? []), ...overridden]
  return { ...winner.input, used, declared, branches, chosen: winner.input.chosen ?? winner.shape }
}

/** Objects are merged. Of anything else, the first that fits is taken. */
function merged(a: Input, b: Input): Input {
  const declared = [...(a.declared ?? []), ...(b.declared ?? [])]
  if (!isObject(a.value) || !isObject(b.value) || !a.parts || !b.parts) {
    const isVague = a.shape?.structure.kind === 'unknown' && !isWrong(b)
    const takesB = b.value !== undefined && (a.value === undefined || isWrong(a) || isVague)
    return { ...(takesB ? b : a), declared }
  }
  const parts = new Map(a.parts)
  for (const [key, part] of b.parts) {
    const other = parts.get(key)
    parts.set(key, other ? merged(other, part) : part)
  }
  const used = [...(a.used ?? []), ...(b.used ?? [])]
  return { place: a.place, value: objectFrom(parts), parts, used, declared }
}

export function intersectionInput(
  options: readonly Shape[],
  place: Place,
  isRequired: boolean,
  build: Build,
): Input {
  const inputs = options.map((shape) => build(shape, place, isRequired))
  return inputs.reduce(merged, { place, value: undefined })
}
