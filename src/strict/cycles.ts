// A cycle of needs. From all names, step to what they are built from, again and again: without a cycle,
// nothing is left in the end.
import type { IsUnion } from '../registry/table.js'
import type { AnyGraph } from './graph.js'
import type { At, Index, OneOf } from './sets.js'

/** Four steps at once, since the compiler allows only a thousand rounds. */
export type Steps<Table, Names> = At<Table, At<Table, At<Table, At<Table, Names>>>>

/** What is left of the names after any number of steps: the cycles, and what lies beyond them. */
export type Peel<Table, Names, Left = Steps<Table, Names> & Names> = [Names] extends [Left]
  ? Names
  : Peel<Table, Left>

/** The nodes that are one bean each. `['a', 'b'].map(…)` gives one node for both, whose needs are mixed. */
export type Single<Nodes> = Nodes extends { readonly name: infer N }
  ? true extends IsUnion<N>
    ? never
    : Nodes
  : never

/** The names that lead to a cycle, found by peeling the other way. Each has a need among them. */
export type Trapped<Nodes, Left> = Peel<Index<Nodes, 'builtFrom', 'name'>, Left>

/** Follows needs from `N` until one comes again. That one is in a cycle. */
export type Reentered<Table, Among, N, Seen = never, Count extends unknown[] = []> = [N] extends [
  Seen,
]
  ? N
  : Count['length'] extends 200
    ? N
    : Reentered<Table, Among, OneOf<At<Table, N> & Among>, Seen | N, [...Count, N]>

/** The first few needs on the way from `N` back to `First`. */
export type Way<Table, Among, First, N, Count extends unknown[] = []> =
  OneOf<At<Table, N> & Among> extends infer Next extends string
    ? [Next] extends [First]
      ? `'${Next}'`
      : Count['length'] extends 1
        ? '…'
        : `'${Next}' → ${Way<Table, Among, First, Next, [...Count, N]>}`
    : never

/** The message about one cycle among those names. */
export type CycleAmong<Table, Among, First = Reentered<Table, Among, OneOf<Among>>> = [
  Among,
] extends [never]
  ? never
  : `'${First & string}' → ${Way<Table, Among, First, First>} is a cycle: use provider() or inject()`

/** The message about a cycle. Only if there is one is the graph looked at more closely. */
export type Cycles<G extends AnyGraph, Left = Peel<G['builtFrom'], keyof G['builtFrom']>> = [
  Left,
] extends [never]
  ? never
  : CycleAmong<G['builtFrom'], Trapped<Single<G['nodes']>, Left>>
