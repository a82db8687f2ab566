// A child container's view of its parent's beans.
import type { AnyNote, Kept } from '../definition/marks.js'
import type { Literal, Needs, Provides, Wiring } from '../definition/wiring.js'
import type { WithParent } from '../registry/checks.js'
import type { InternalName, Names } from '../registry/table.js'
import type { ByStrictness } from './gate.js'
import type { OfParent } from './graph.js'

/** The name, or what the parent's bean is called if the child has that name as its `Own`. */
export type Renamed<N, Own> = N extends Own ? OfParent<N> : N & string

/** The parent's beans keep needing each other, whatever the child has. */
export type RenamedFact<X, Own> = X extends {
  readonly needs: Own & string
  readonly mode: infer Mode extends 'held' | 'optional' | 'deferred'
}
  ? Needs<OfParent<X['needs']>, unknown, Mode> & Kept<X>
  : X extends { readonly provides: Own & string }
    ? Provides<OfParent<X['provides']>, unknown>
    : X

/** Each of the parent's wirings `P`, with other names for what the child shadows. */
export type Inherited<P, Own> = P extends AnyNote
  ? P
  : P extends Wiring
    ? Wiring<Renamed<P['name'], Own>, P['type'], P['scope'], RenamedFact<P['facts'], Own>> &
        Kept<P, `${'holds' | 'via'} ${Own & string}`>
    : never

/** The names of a child's beans. */
export type OwnNames<W> = Exclude<Literal<Names<W>>, InternalName>

/** What a child has. A lenient one simply lacks the beans that it shadows. */
export interface ParentChoice<in out W, in out P> {
  readonly lenient: WithParent<W, P>
  readonly strict: W | Inherited<P, OwnNames<W>>
}

/** The beans of a registry `W`, and those of its parent `P`. It is strict if either of them is. */
export type Visible<W, P> = [P] extends [never] ? W : ByStrictness<W | P, ParentChoice<W, P>>
