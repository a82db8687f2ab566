// The post-processors that change or drop each definition in turn.
import type { Definition } from '../definition/builder.js'
import { refuseArgument } from '../definition/key.js'
import type { AnyNote, Kept, LazyByDefault, Mark, Noting } from '../definition/marks.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { Wiring } from '../definition/wiring.js'
import {
  assemble,
  type BeanDefinitionRegistry,
  type PostProcessor,
  type WiringOf,
} from '../registry/registry.js'
import type { Names } from '../registry/table.js'
import { mapEach, rewrite } from '../registry/traverse.js'

/** The beans among a callback's results that it has named itself. */
export type Added<W> = W extends Wiring
  ? string extends W['name']
    ? never
    : W & Mark<'conditional'>
  : never

/** The beans `W`, which may now have any of the scopes `S` instead of their own. */
export type Rescoped<W, S extends string> = [S] extends [never]
  ? W
  : W extends AnyNote
    ? W
    : W extends Wiring<infer N, infer T, infer Own, infer X>
      ? Wiring<N, T, Own | S, X> & Kept<W>
      : W

/** The scopes that a callback gives to the definitions that it is passed. */
export type GivenScopes<W> = W extends Wiring
  ? string extends W['name']
    ? string extends W['scope']
      ? never
      : W['scope']
    : never
  : never

/** A post-processor that may add the beans `A`, and give any bean one of the scopes `S`. */
export interface Mapping<A, S extends string> {
  <W>(registry: BeanDefinitionRegistry<W>): BeanDefinitionRegistry<Rescoped<W, S> | A>
}

/** Replaces each definition with what the function returns: itself, another, or a list of any length. */
export function mapDefinitions<const R extends readonly DefinitionRecord[] | DefinitionRecord>(
  change: (definition: Definition) => R,
): Mapping<Added<WiringOf<R>>, GivenScopes<WiringOf<R>>> {
  const apply = (definition: Definition): DefinitionRecord[] =>
    ([change(definition)].flat() as DefinitionRecord[]).map((result) => {
      if (result?.kind !== 'bean')
        refuseArgument(
          definition.name,
          'a definition from mapDefinitions, or [] to remove it',
          result,
        )
      const { name, scope, isScopePinned } = definition
      return isScopePinned && result.name === name && result.scope !== scope
        ? result.with({ scope })
        : result
    })
  return ({ definitions, declarations }) =>
    assemble(new Set(definitions.flatMap(apply)), declarations)
}

/** Keeps the definitions that pass the test. The compiler cannot tell which; `plan` can. */
export const filterDefinitions =
  (test: (definition: Definition) => boolean): PostProcessor =>
  ({ definitions, declarations }) =>
    assemble(
      definitions.filter((each) => test(each)),
      declarations,
    )

/** Makes every singleton lazy, except those that say `.lazy(false)`. */
export const lazyByDefault = <W>(
  registry: BeanDefinitionRegistry<W>,
): BeanDefinitionRegistry<W | Noting<W, LazyByDefault<Names<W>>>> =>
  mapEach(registry, (top) =>
    rewrite(top, {
      definition: (each) => (each.isLazy === undefined ? each.with({ isLazy: true }) : each),
    }),
  )

/** Makes the container destroy, at close, the prototypes that it would leave to the caller. */
export const trackPrototypes: PostProcessor = (registry) =>
  mapEach(registry, (each) => (each.scope === 'prototype' ? each.with({ isTracked: true }) : each))
