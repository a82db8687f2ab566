// The post-processor that keeps a part of a registry.
import { checkDependencies } from '../definition/dependency.js'
import type { Key } from '../definition/key.js'
import type { AnyNote } from '../definition/marks.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { Wiring } from '../definition/wiring.js'
import type { Fixed, Names } from '../registry/table.js'
import { reachable, resolverOf } from '../registry/reachable.js'
import { assemble, type BeanDefinitionRegistry } from '../registry/registry.js'
import { unknownName } from './unknown-name.js'

/** For each name, the names that its beans need. */
export type NeedsByName<W> = {
  [B in Extract<W, Wiring> as Names<B>]: Extract<B['facts'], { readonly needs: string }>['needs']
}

/** The names that the `Frontier` leads to. */
export type Closure<Graph, Frontier, Seen = never> = [Frontier] extends [never]
  ? Seen
  : Closure<Graph, Exclude<Graph[Frontier & keyof Graph], Seen | Frontier>, Seen | Frontier>

/** The beans that answer to one of the names, and the notes. What a strict module said of its private beans may no longer hold. */
export type Answering<W, N> = W extends Wiring
  ? [Names<W> & N] extends [never]
    ? Extract<W, AnyNote>
    : W['name'] extends `module(${string})`
      ? Wiring<W['name'], W['type'], W['scope'], W['facts']>
      : W
  : W

/** A post-processor that keeps what the names `N` lead to. */
export interface Pruning<N extends string> {
  <W>(
    registry: BeanDefinitionRegistry<W>,
  ): BeanDefinitionRegistry<Answering<W, `scope(${string})` | Closure<Fixed<NeedsByName<W>>, N>>>
}

/** Keeps only the roots and the beans that they lead to, such as the part that a test needs. */
export function prune<const K extends readonly Key[]>(...roots: K): Pruning<K[number]['name']> {
  checkDependencies([...roots])
  return (registry) => {
    const resolver = resolverOf(registry)
    const reached = reachable(resolver, roots, true)
    const kept = new Set([...reached].map(({ written }) => written))
    const leadsToRemovedBeans = (name: string): boolean => {
      const beans = resolver.candidates(name)
      return beans.length > 0 && !beans.some((each) => reached.has(each))
    }
    const declarations = registry.declarations.filter(
      (each) => each.kind !== 'alias' || !leadsToRemovedBeans(each.name),
    )
    const problems = roots
      .filter(({ name }) => resolver.candidates(name).length === 0)
      .map(({ name }) => unknownName(registry, name, 'keep'))
    // A duplicate of a kept bean stays too, for the plan to report.
    const isKept = (each: DefinitionRecord): boolean => {
      const twin = each.conditions.length === 0 && resolver.beans.get(each.name)
      return kept.has(each) || (!!twin && reached.has(twin))
    }
    return assemble(registry.definitions.filter(isKept), [...declarations, ...problems])
  }
}
