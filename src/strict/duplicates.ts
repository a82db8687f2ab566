// Two beans of one name. In a table from each name to the wirings that take it, that entry is a union.
import type { Literal, When, Wiring } from '../definition/wiring.js'
import type { Fixed, InternalName } from '../registry/table.js'
import type { ExporterIn } from './beans.js'
import type { AnyGraph, Provided } from './graph.js'
import type { At, OneOf } from './sets.js'

/** The names that the wiring surely takes: its own and its aliases. An export may be a contract, unless it says otherwise. */
export type Taken<B> = B extends Wiring
  ? B['name'] extends InternalName
    ? never
    : [Extract<B['facts'], When<string | true>> | (keyof B & '#conditional')] extends [never]
      ? [ExporterIn<B['facts']>] extends [never]
        ? Literal<B['name']> | Provided<Extract<B['facts'], { readonly alias: true }>>
        : '#own' extends keyof B
          ? B['name']
          : never
      : never
  : never

/** The plain wirings by name. */
export type PlainTakers<B, Name extends keyof B = 'name' & keyof B> = {
  [Each in B as Each[Name] & string]: Each
}

/** The other wirings by the names that they take, but for those of a `flag ? a : b`. */
export type OtherTakers<B, Either> = Fixed<{ [Each in B as Exclude<Taken<Each>, Either>]: Each }>

/** The name `N`, if it has several wirings. Two that differ only in their marks fit each other. */
export type IfSeveral<N, B, All = B> = B extends { readonly name: unknown; readonly '~'?: never }
  ? All extends B
    ? never
    : N
  : [All, keyof B] extends [B, keyof All]
    ? never
    : N

/** The names for which the table has several wirings. */
export type Shared<Table> = { [N in keyof Table]: IfSeveral<N, Table[N]> }[keyof Table]

/** The names that several wirings take. */
export type DuplicateNames<G extends AnyGraph, Others = OtherTakers<G['unusual'], G['either']>> =
  Shared<PlainTakers<G['plain']>> | Shared<Others> | (At<G['plain'], 'name'> & keyof Others)

/** The message about one of them. */
export type Duplicates<G extends AnyGraph> =
  `two beans are named '${OneOf<DuplicateNames<G>>}': rename one, or use override()`
