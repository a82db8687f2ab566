// A value for a supplied bean.
import type { Key } from './key.js'
import type { Gives, Mark } from './marks.js'
import type { DefinitionRecord, Link } from './record.js'

/** A value for a supplied bean. */
export interface Supply {
  readonly key: Key
  readonly value: unknown
}

/** A value for the supplied bean `N`. */
export type Giving<N extends string> = Supply & Mark<Gives<N>>

/** A value for a bean that the plan has linked, and that may be private to a module. */
export interface LinkedSupply extends Supply {
  readonly link: Link
}

/** Pairs a supplied bean with its value, for `openScope`. */
export const supply = <T, N extends string = string>(
  key: Key<T, N>,
  value: NoInfer<T>,
): Giving<N> => ({ key, value })

/** The definition that says whether the bean may be supplied. An override with a value leaves that as it was. */
export const asDeclared = (definition: DefinitionRecord): DefinitionRecord =>
  definition.form === 'supplied' ? definition : (definition.overrides ?? definition)
