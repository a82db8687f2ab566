// What is built from the settings for one part of a shape, and how well they fitted it.
import type { Elements, Place } from '../place.js'
import type { Complaint, Shape } from '../shapes/shape.js'
import type { Setting } from '../source.js'

export interface Input {
  readonly place: Place
  /** Undefined if nothing is written for it. */
  readonly value: unknown
  readonly shape?: Shape | undefined
  /** The members or elements, also those that are absent. */
  readonly parts?: ReadonlyMap<string, Input> | undefined
  /** The settings that it accounts for itself, with those that they override. */
  readonly used?: readonly Setting[] | undefined
  /** That of the strongest source among them. */
  readonly rank?: number | undefined
  /** How well what is written suits it, its parts aside. The default is `fits`. */
  readonly fit?: Fit | undefined
  /** For a union, the input for each branch. */
  readonly branches?: readonly Input[] | undefined
  /** For a union, the shape of the branch that was taken. */
  readonly chosen?: Shape | undefined
  /** The members that its shape declares, against which a slip is recognised. */
  readonly declared?: readonly string[] | undefined
  /** Whether it is a blank that would be absent if the whole schema refused it. */
  readonly isOptionalBlank?: boolean
  /** What is wrong with it, though its codec may not notice. */
  readonly fault?: Elements['fault']
  readonly refusals?: readonly (readonly [Place, Complaint])[] | undefined
}

/** From best to worst. A `stretch` is a possible reading but an unlikely one, as of `1` as true. */
export const FITS = ['exact', 'fits', 'stretch', 'wrong', 'wrong literal'] as const

export type Fit = (typeof FITS)[number]

/** Builds the input for a part. It is passed to the builders of wholes, so that they need no circle of imports. */
export type Build = (shape: Shape, place: Place, isRequired: boolean) => Input

/** The input and all that is in it. */
export function within(input: Input, found: Input[] = []): Input[] {
  found.push(input)
  for (const part of input.parts?.values() ?? []) within(part, found)
  return found
}

/** The deepest part that the path leads to, and what is left of the path. */
export function partAt(input: Input, path: Complaint['path']): [Input, Complaint['path']] {
  const part = path.length > 0 ? input.parts?.get(String(path[0])) : undefined
  return part ? partAt(part, path.slice(1)) : [input, path]
}

export const usedBy = (input: Input): Setting[] => within(input).flatMap(({ used = [] }) => used)

export const isWrong = ({ fit }: Input): boolean => fit === 'wrong' || fit === 'wrong literal'

export const fitsThroughout = (input: Input): boolean => !within(input).some(isWrong)

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** The parts that are present, as an object. */
export function objectFrom(parts: ReadonlyMap<string, Input>): object {
  const present: [string, unknown][] = []
  for (const [key, { value }] of parts) if (value !== undefined) present.push([key, value])
  return Object.fromEntries(present)
}

/** An input that is made of the place's own text. */
export const fromText = (place: Place, value: unknown, fit: Fit = 'fits'): Input => ({
  place,
  value,
  shape: undefined,
  fit,
  used: place.ownSettings,
  rank: place.winner?.standing.rank,
})

/** The input as one that the binder refuses, though its codec may not. */
export const refused = (input: Input, expected: string): Input => ({
  ...input,
  fit: 'wrong',
  refusals: [[input.place, { path: [], expected }]],
})

export const fromElements = (place: Place, parts: readonly Input[]): Input => ({
  place,
  value: parts.map(({ value }) => value),
  parts: new Map(parts.map((part, at) => [String(at), part])),
})
