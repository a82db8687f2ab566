// Makes and checks dependencies.
import { isKey, refuseArgument, type Key } from './key.js'
import type { Dependency, Injection } from './record.js'
import type { Needs } from './wiring.js'

/** The values that a list or a record of dependencies gives. */
export type ValuesOf<D> = {
  -readonly [I in keyof D]: D[I]['~type' & keyof D[I]]
}

/** What the compiler should know about a union of dependencies. */
export type FactsOf<D> = D extends Key ? Needs<D['name'], D['~type']> : D['~facts' & keyof D]

export function injection<T, X>(fields: Omit<Injection, '~type' | '~facts'>): Injection<T, X> {
  return Object.freeze(fields) as Injection<T, X>
}

/** Checks and freezes a list that the caller owns. */
export function checkDependencies(list: Dependency[], owner?: string): readonly Dependency[] {
  for (let at = 0; at < list.length; at++) {
    const each = list[at]
    if (!isKey(each) && !(each?.link && each.kind))
      refuseArgument(owner, `a key as dependency ${at + 1}`, each)
  }
  return Object.freeze(list)
}
