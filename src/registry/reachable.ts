// Which beans a dependency leads to, for post-processors that act on a part of a registry.
import { settle } from '../definition/condition.js'
import { isKey } from '../definition/key.js'
import { NONE, type DefinitionRecord, type Dependency } from '../definition/record.js'
import { DraftBean, resolverFor } from './draft.js'
import type { BeanDefinitionRegistry } from './registry.js'
import type { Resolver } from './resolver.js'
import { dependenciesOf } from './traverse.js'

/** The resolver for a registry, without the defaults that are sure to be displaced. */
export function resolverOf({
  definitions,
  declarations,
}: BeanDefinitionRegistry<unknown>): Resolver<DraftBean> {
  const beans = definitions.map((each) => new DraftBean(each))
  const certain = resolverFor(
    beans.filter(({ definition }) => definition.form && definition.conditions.length === 0),
    declarations,
  )
  // A parent may provide more, so a condition must fail with that as well as without.
  const circumstances = [(name: string) => certain.candidates(name).length > 0, () => true]
  const mayExist = ({ definition }: DraftBean): boolean =>
    circumstances.some((isProvided) => settle(definition, { isProvided }))
  return resolverFor(beans.filter(mayExist), declarations)
}

/** The names whose beans would displace a default. */
export function displacersOf(definition: DefinitionRecord): string[] {
  const names: string[] = []
  const isProvided = (name: string): boolean => {
    names.push(name)
    return false
  }
  settle(definition, { isProvided })
  return names
}

/**
 * The beans that the dependencies lead to, directly or not. Where conditions are still open, it
 * follows every bean that they may choose. With `toStandAlone`, it adds what a registry of only
 * those beans must also hold: a factory object's product, and what may displace a default.
 */
export function reachable(
  resolver: Resolver<DraftBean>,
  roots: readonly Dependency[],
  toStandAlone = false,
): Set<DraftBean> {
  const found = new Set<DraftBean>()
  const followed = new Set<string>()

  const followName = (kind: string, name: string, asker?: DraftBean): void => {
    // Many beans ask the same question. Only one that delegates gets an answer of its own.
    const delegates = kind !== 'all' && asker && resolver.contractFor(asker, name) !== undefined
    const question = `${kind} ${name}`
    if (!delegates && followed.has(question)) return
    if (!delegates) followed.add(question)
    const beans =
      kind === 'event'
        ? resolver.listeners.get(name)
        : kind === 'all'
          ? resolver.all(name)
          : resolver.candidates(name, asker)
    for (const each of beans ?? NONE) found.add(each)
  }
  const follow = (dependency: Dependency, asker?: DraftBean): void => {
    if (isKey(dependency)) return followName('key', dependency.name, asker)
    const { kind, target, parts = NONE, definition } = dependency
    if (target !== undefined) followName(kind, target, asker)
    for (const part of parts) follow(part, asker)
    // A fake keeps its original as a spare, which must not bring back what the test left out.
    if (kind === 'spare') return
    for (let inner = definition; inner; inner = inner.factoryDefinition)
      for (const each of dependenciesOf(inner)) follow(each)
  }

  for (const root of roots) follow(root)
  for (const bean of found) {
    for (const each of dependenciesOf(bean.definition)) follow(each, bean)
    if (bean.factory) found.add(bean.factory)
    if (!toStandAlone) continue
    if (bean.product) found.add(bean.product)
    for (const name of displacersOf(bean.definition)) followName('key', name)
  }
  return found
}

/** A test for the definitions that the dependencies lead to. */
export function isReachedFrom(
  registry: BeanDefinitionRegistry<unknown>,
  roots: readonly Dependency[],
): (definition: DefinitionRecord) => boolean {
  const beans = roots.length > 0 ? reachable(resolverOf(registry), roots) : NONE
  const definitions = new Set([...beans].map(({ written }) => written))
  return (definition) => definitions.has(definition)
}
