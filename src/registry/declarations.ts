// Scopes and aliases, as registries to compose with others.
import { nameOf, type Key } from '../definition/key.js'
import type { DeclaresScope, Needs, Wiring } from '../definition/wiring.js'
import { assemble, type BeanDefinitionRegistry } from './registry.js'

/** Where a scope's lifetime lies among the others. */
export interface ScopeOptions {
  /** Scopes that outlive it: its beans may hold theirs. */
  readonly inside?: string | readonly string[]
  /** Scopes that it outlives: their beans may hold its own. */
  readonly around?: string | readonly string[]
}

/** Declares a scope, as a registry to compose with others. */
export const scope = <S extends string>(
  name: S,
  { inside = [], around = [] }: ScopeOptions = {},
): BeanDefinitionRegistry<DeclaresScope<S>> =>
  assemble(
    [],
    [{ kind: 'scope', name: nameOf(name), inside: [inside].flat(), around: [around].flat() }],
  )

/** Gives a further name to a bean or an alias that is defined elsewhere. */
export const alias = <N extends string, T, A extends string>(
  target: Key<T, N>,
  name: A,
): BeanDefinitionRegistry<Wiring<A, T, string, Needs<N, T, 'deferred'>>> =>
  assemble([], [{ kind: 'alias', name: nameOf(name), target: nameOf(target) }])
