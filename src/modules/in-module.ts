// For tests: a definition in the place of a module's private bean.
import type { Definition } from '../definition/builder.js'
import { refuseArgument } from '../definition/key.js'
import type { HasMark, Unmarked } from '../definition/marks.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { NeedMode, Needs, Provides, Wiring } from '../definition/wiring.js'
import { refuse } from '../errors/error.js'
import { assemble, type BeanDefinitionRegistry } from '../registry/registry.js'
import { namesIn } from './face.js'
import { onlyModuleOf } from './imports.js'
import { labelsWithin, relabel } from './relabel.js'
import type { Export, Field, KeyIn, Module, Need } from './types.js'

/**
 * The definition under its name in the module, for `override`: `inModule(users, fake(Repository, { find }))`.
 * It needs what the module's beans would, and any other name from the application.
 */
export function inModule<
  M extends string,
  D extends Need,
  E extends Export,
  Scopes extends string,
  N extends string,
  T,
  S extends string,
  X,
  Marks = Unmarked,
>(
  module: Module<M, D, E, Scopes>,
  definition: { readonly '~wiring': Wiring<N, T, S, X> } & HasMark<Marks>,
): Definition<
  N extends Field<KeyIn<E>, 'name'> ? N : `${M}/${N}`,
  T,
  S,
  Exclude<X, Needs<string, unknown, NeedMode> | Provides<string, unknown>>,
  T,
  Marks
>
export function inModule(given: unknown, written: unknown): unknown {
  const { name, face } = onlyModuleOf(given)
  const definition = written as DefinitionRecord
  if (definition?.kind !== 'bean') refuseArgument(name, 'a definition', definition)
  const within = labelsWithin(name)
  const path = within.answer
  const own = namesIn(given as BeanDefinitionRegistry)
  const isFromOutside = face.some((it) => !it.isExported && it.inside === definition.name)
  if (isFromOutside && !own.has(path(definition.name)))
    refuse(
      definition.name,
      `Module '${name}' takes it from outside, where others may use it too. Override it without inModule().`,
    )
  const known = new Set([...own, ...face.map(({ inside }) => path(inside))])
  const labels = {
    ...within,
    answer: (each: string) =>
      face.find((it) => it.isExported && it.inside === each)?.outside ?? path(each),
    question: (each: string) => (known.has(path(each)) ? path(each) : each),
  }
  return relabel(assemble([definition], []), labels, []).definitions[0]
}
