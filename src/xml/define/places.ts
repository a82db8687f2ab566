// Which of a constructor's places each argument goes to.
import type { Argument } from '../parse/model.js'

export interface Places {
  readonly names: readonly (string | undefined)[]
  /** How many of them an argument may go to by its type. */
  readonly reachable: number
  /** Whether the argument is made for that place, or is made for another. Undefined if nothing tells. */
  readonly suits?: (argument: Argument, at: number) => boolean | undefined
  /** Whether the place is autowired, and so not for that argument. */
  readonly passesOver?: (argument: Argument, at: number) => boolean
}

/**
 * Indexed and named arguments take their places, then those that are out of order by their type, and the rest
 * fill the gaps in order. `astray` are those whose index or name is not known, or is taken.
 */
export function placeArguments(
  args: readonly Argument[],
  { names, reachable, suits, passesOver }: Places,
): { placed: (Argument | undefined)[]; astray: Argument[] } {
  const placed: (Argument | undefined)[] = []
  /** Places each that has a free place, and gives the others. */
  const place = (all: readonly Argument[], placeOf: (argument: Argument) => number): Argument[] =>
    all.filter((argument) => {
      const at = placeOf(argument)
      if (at < 0 || placed[at]) return true
      placed[at] = argument
      return false
    })
  const unplaced = place(args, ({ index, name }) => index ?? (name ? names.indexOf(name) : -1))
  const free = (): number[] => [...Array(reachable).keys()].filter((at) => !placed[at])
  const isInOrder = free().every(
    (at, nth) => !unplaced[nth] || suits?.(unplaced[nth], at) !== false,
  )
  const suited = (argument: Argument): number => free().find((at) => suits?.(argument, at)) ?? -1
  let at = 0
  for (const argument of isInOrder ? unplaced : place(unplaced, suited)) {
    while (placed[at] ?? passesOver?.(argument, at)) at++
    placed[at] = argument
  }
  return { placed, astray: unplaced.filter(({ index, name }) => (index ?? name) !== undefined) }
}
