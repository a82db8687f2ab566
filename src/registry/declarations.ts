// Scopes and aliases, as registries to compose with others.
import { nameOf, type Key } from '../definition/key.js'
import type { Mark, Unmarked } from '../definition/marks.js'
import type { DeclaresScope, Needs, Wiring } from '../definition/wiring.js'
import { assemble, type BeanDefinitionRegistry } from './registry.js'

/** Where a scope's lifetime lies among the others. */
export interface ScopeOptions {
  /** Scopes that outlive it: its beans may hold theirs. */
  readonly inside?: string | readonly string[]
  /** Scopes that it outlives: their beans may hold its own. */
  readonly around?: string | readonly string[]
}

/** The scopes that the options list under that name. */
export type Listed<O, Option> = Option extends keyof O
  ? O[Option] extends readonly (infer S)[]
    ? S & string
    : string extends O[Option]
      ? string
      : O[Option] & string
  : never

/** Marks a scope with its place among the others, if the compiler knows that. */
export type OrderMark<Inside extends string, Around extends string> = string extends Inside | Around
  ? Unmarked
  : Mark<'placed' | `inside ${Inside}` | `around ${Around}`>

/** Declares a scope, as a registry to compose with others. */
export function scope<S extends string>(
  name: S,
): BeanDefinitionRegistry<DeclaresScope<S> & Mark<'placed'>>
/** The same, with its place among the other scopes. */
export function scope<S extends string, const O extends ScopeOptions = ScopeOptions>(
  name: S,
  options?: O,
): BeanDefinitionRegistry<DeclaresScope<S> & OrderMark<Listed<O, 'inside'>, Listed<O, 'around'>>>
export function scope(name: string, { inside = [], around = [] }: ScopeOptions = {}): unknown {
  return assemble(
    [],
    [{ kind: 'scope', name: nameOf(name), inside: [inside].flat(), around: [around].flat() }],
  )
}

/** Gives a further name to a bean or an alias that is defined elsewhere. */
export const alias = <N extends string, T, A extends string>(
  target: Key<T, N>,
  name: A,
): BeanDefinitionRegistry<Wiring<A, T, string, Needs<N, T, 'deferred'>> & Mark<'alias'>> =>
  assemble([], [{ kind: 'alias', name: nameOf(name), target: nameOf(target) }])
