import { refuseArgument } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { Literal, Provides, Wiring } from '../definition/wiring.js'
import type { Names, Table, Unless } from '../registry/checks.js'
import {
  assemble,
  type BeanDefinitionRegistry,
  type Declaration,
  type WiringOf,
} from '../registry/registry.js'
import { finder } from '../registry/traverse.js'
import { unknownName } from './unknown-name.js'

/** A message for each replacement that has no original, or does not have its type. */
export type OverrideProblems<W, O> = O extends Wiring
  ? O['name'] extends keyof Table<W>
    ? [O['type']] extends [(Table<W>[O['name']] & Wiring)['type']]
      ? never
      : `the override of '${O['name']}' does not have that bean's type`
    : Literal<O['name']> extends Names<W>
      ? never
      : `there is no bean '${O['name']}' to override`
  : never

/** The beans without those named `Gone`. One that has such a further name no longer needs anything. */
export type Displaced<W, Gone> =
  W extends Wiring<infer N, infer T, infer S, infer X>
    ? N extends Gone
      ? never
      : [Extract<Names<W>, Gone>] extends [never]
        ? W
        : Wiring<N, T, S, Extract<X, Provides<string, unknown>>>
    : W

/** The same union without its alias, which a user's declarations could not name. */
export type Each<W> = W extends unknown ? W : never

/** The registry with the replacements, which keep their originals' further names, and may keep their scopes. */
export type Overridden<W, O> =
  | Displaced<W, Literal<Extract<O, Wiring>['name']>>
  | (O extends Wiring<infer N, infer T, infer S, infer X>
      ? Wiring<
          N,
          T,
          S | (S extends 'singleton' ? Extract<W, Wiring<N>>['scope'] : never),
          X | Extract<Extract<W, Wiring<N>>['facts'], Provides<string, unknown>>
        >
      : never)

/** A value is one instance in any scope. Any other bean lives as the original did, unless it says how. */
const takesScope = ({ form, scope, isScopeChosen }: DefinitionRecord): boolean =>
  form !== 'value' && scope === 'singleton' && !isScopeChosen

/** The replacement, in the original's place among aliases and groups. */
const inPlaceOf = (original: DefinitionRecord, replacement: DefinitionRecord): DefinitionRecord =>
  replacement.with({
    ...(takesScope(replacement) && {
      scope: original.scope,
      isScopePinned: original.isScopePinned,
      refusesSingletons: original.refusesSingletons,
    }),
    name: original.name,
    overrides: replacement.form === 'supplied' ? undefined : (original.overrides ?? original),
    aliases: [...new Set([...original.aliases, ...replacement.aliases])],
    contracts: [...new Set([...original.contracts, ...replacement.contracts])],
    conditions: [...original.conditions, ...replacement.conditions],
    isPrimary: original.isPrimary || replacement.isPrimary,
    rank: replacement.rank ?? original.rank,
    type: original.type ?? replacement.type,
  })

/** A post-processor that puts the beans `O` in place of others. */
export interface Override<O> {
  <W>(
    registry: Unless<OverrideProblems<W, O>, BeanDefinitionRegistry<W>>,
  ): BeanDefinitionRegistry<Each<Overridden<W, O>>>
}

/** Replaces beans, as for a test. The originals never run. A contract stands for the bean that it would give. */
export function override<
  const D extends readonly (DefinitionRecord & {
    readonly '~wiring': Wiring
    readonly alias: unknown
  })[],
>(...replacements: D): Override<WiringOf<D[number]>>
export function override(...replacements: DefinitionRecord[]): unknown {
  for (const each of replacements)
    if (!each?.form) refuseArgument(undefined, 'a definition that has a factory', each)
  return (registry: BeanDefinitionRegistry) => {
    const find = finder(registry)
    const replaced = new Map<DefinitionRecord, DefinitionRecord>()
    const problems: Declaration[] = []
    for (const replacement of replacements) {
      const originals = find(replacement)
      if (originals.length === 0) problems.push(unknownName(registry, replacement.name, 'override'))
      for (const original of originals) replaced.set(original, inPlaceOf(original, replacement))
    }
    return assemble(
      registry.definitions.map((each) => replaced.get(each) ?? each),
      [...registry.declarations, ...problems],
    )
  }
}
