// Spring's FactoryBean: an object that makes a bean.
import { bean } from './bean.js'
import type { Definition } from './builder.js'
import { injection } from './dependency.js'
import { key, nameOf, refuseArgument, type Key } from './key.js'
import type { HasMark, Kept, Mark, Unmarked } from './marks.js'
import { NONE, type DefinitionRecord, type Injection } from './record.js'
import type { Provides, Wiring } from './wiring.js'

/** An object whose job is to make a bean. */
export interface FactoryBean<T = unknown> {
  getObject(): T
}

/** The fact that a bean is made by a factory object of type `F`. */
export type MadeBy<N extends string, F> = Provides<`&${N}`, F> & { readonly factory: F }

/** The definition of a factory object. */
export interface FactoryDefinition<N extends string, F, S extends string, X, M> extends HasMark<M> {
  readonly '~wiring': Wiring<N, F, S, X>
}

/** The words of a mark that say nothing of the product. */
export type FactoryOnly = 'primary' | 'runs' | 'supplied' | 'refusesSingletons'

/** The factory object of the bean that asks, under whatever name that bean ends up with. */
export const ownFactory: Injection<unknown, never> = /* @__PURE__ */ injection({
  kind: 'factory',
  link: (linker) => linker.link(key(`&${linker.holder.name}`).of()),
})

/**
 * Takes the definition of an object with a `getObject` method, and defines what that makes: its product.
 * The product is shared and made at first use; `.scoped('prototype')` makes one for each use.
 */
export function factoryBean<
  N extends string,
  F extends FactoryBean,
  S extends string,
  X,
  M = Unmarked,
>(
  factory: FactoryDefinition<N, F, S, X, M>,
): Definition<
  N,
  ReturnType<F['getObject']>,
  S,
  X | MadeBy<N, F>,
  ReturnType<F['getObject']>,
  Kept<M, FactoryOnly>
>
/** With `async`, `getObject` is awaited, and a shared product is made at the start. */
export function factoryBean<
  N extends string,
  F extends FactoryBean,
  S extends string,
  X,
  M = Unmarked,
>(
  factory: FactoryDefinition<N, F, S, X, M>,
  options: { readonly async: true },
): Definition<
  N,
  Awaited<ReturnType<F['getObject']>>,
  S,
  X | MadeBy<N, F>,
  Awaited<ReturnType<F['getObject']>>,
  Kept<M, FactoryOnly> & Mark<'async'>
>
export function factoryBean(given: unknown, options?: { readonly async: true }): unknown {
  const factory = given as DefinitionRecord
  if (!factory?.form) refuseArgument(undefined, 'a definition that has a factory', factory)
  const { name, scope, aliases, conditions, origin } = factory
  return bean(name).with({
    scope,
    aliases,
    conditions,
    origin,
    dependencies: [ownFactory],
    form: options?.async ? 'asyncFactory' : 'factory',
    create: (made: FactoryBean) => made.getObject(),
    isLazy: options?.async ? factory.isLazy : true,
    factoryDefinition: factory.with({ aliases: NONE, conditions: NONE }),
  })
}

/** The type of the factory object behind a key, if the key tells. */
export type FactoryOf<K> = K extends { readonly '~wiring': { readonly facts: infer X } }
  ? Extract<X, { readonly factory: unknown }>['factory']
  : FactoryBean<K extends Key<infer T> ? T : unknown>

/** For a bean from `factoryBean`, the key of the object that makes it. */
export const factoryOf = <K extends Key>(product: K): Key<FactoryOf<K>, `&${K['name']}`> =>
  key(`&${nameOf(product)}` as `&${K['name']}`).of()
