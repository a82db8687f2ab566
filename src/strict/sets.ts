// Sets of names, and tables from a name to such a set. A union of literals is the one large type that
// the compiler passes around for free, and indexing a table by one costs a single step.
import type { Fixed } from '../registry/table.js'

/** What the table has for any of the names. */
export type At<Table, Names> = Table[Names & keyof Table]

/**
 * A table of the records, from each name in the member `From` to what the member `To` has. The keys are
 * worked out beforehand: a `keyof` after the `as` would make the compiler's time quadratic.
 */
export type Index<
  Records,
  From,
  To,
  Key extends keyof Records = From & keyof Records,
  Value extends keyof Records = To & keyof Records,
> = Fixed<{ [Each in Records as Each[Key] & string]: Each[Value] }>

/** The first of the two sets that is not empty. */
export type Or<First, Second> = [First] extends [never] ? Second : First

/** What follows the verb in those words that begin with it: `db`, for `holds db`. */
export type After<Words, Verb extends string> = Words extends `${Verb} ${infer Rest}` ? Rest : never

/** The `Frontier`, and all that the table leads to from there by way of the names `Via`. Each round goes one level. */
export type Spread<Table, Frontier, Via = string, Seen = never> = [Frontier] extends [never]
  ? Seen
  : Spread<Table, Exclude<At<Table, Frontier> & Via, Seen | Frontier>, Via, Seen | Frontier>

/** One member of the set. It makes an overload of each, and the compiler infers from the last. */
export type OneOf<Set> = [Set] extends [never]
  ? never
  : (Set extends unknown ? (overload: () => Set) => void : never) extends (
        overloads: infer All,
      ) => void
    ? All extends () => infer One
      ? One & string
      : never
    : never
