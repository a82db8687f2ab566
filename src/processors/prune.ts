import { checkDependencies } from '../definition/dependency.js'
import type { Key } from '../definition/key.js'
import type { NeedMode, Needs, Wiring } from '../definition/wiring.js'
import type { Fixed, Names } from '../registry/checks.js'
import { assemble, type BeanDefinitionRegistry } from '../registry/registry.js'
import { finder, reachable } from '../registry/traverse.js'
import { unknownName } from './unknown-name.js'

/** For each name, the names that its beans need. */
export type NeedsByName<W> = {
  [B in Extract<W, Wiring> as Names<B>]: Extract<
    B['facts'],
    Needs<string, unknown, NeedMode>
  >['needs']
}

/** The names that the `Frontier` leads to. */
export type Closure<Graph, Frontier, Seen = never> = [Frontier] extends [never]
  ? Seen
  : Closure<Graph, Exclude<Graph[Frontier & keyof Graph], Seen | Frontier>, Seen | Frontier>

/** The beans that answer to one of the names. */
export type Answering<W, N> = W extends Wiring ? ([Names<W> & N] extends [never] ? never : W) : W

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
    const kept = reachable(registry, roots)
    const find = finder(registry)
    const isDangling = (name: string): boolean => {
      const found = find({ kind: 'key', name } as Key)
      return found.length > 0 && !found.some((each) => kept.has(each))
    }
    return assemble(
      registry.definitions.filter((each) => kept.has(each)),
      [
        ...registry.declarations.filter((each) => each.kind !== 'alias' || !isDangling(each.name)),
        ...roots
          .filter((root) => find(root).length === 0)
          .map(({ name }) => unknownName(registry, name, 'keep')),
      ],
    )
  }
}
