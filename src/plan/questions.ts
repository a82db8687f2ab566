// Further questions about a container's beans. None builds one. They are functions, and not
// methods, so that a program which does not ask does not bundle them.
import { isKey, nameOf, type Key } from '../definition/key.js'
import { isSubtype, type Class, type RuntimeType } from '../definition/runtime-type.js'
import { planOf } from './build-plan.js'
import { edgesOf } from './edges.js'
import { lookUp } from './look-up.js'
import type { Node } from './node.js'
import type { Plan } from './plan.js'

/** A container, or a plan. */
export type Beans = Pick<Plan, '~survey'>

/** Questions build nothing, so they may also name a module's private bean by its path. */
function beanOf(beans: Beans, nameOrKey: string | Key): Node {
  const plan = planOf(beans)
  return plan.resolver.beans.get(nameOf(nameOrKey)) ?? lookUp(plan, nameOrKey)
}

/** The class or codec that the bean was declared with. A plain factory declares none. */
export const typeOf = (beans: Beans, nameOrKey: string | Key): RuntimeType | undefined =>
  beanOf(beans, nameOrKey).definition.type

/** Whether the bean was declared with that class or codec, or with a subclass. */
export const isTypeMatch = (beans: Beans, nameOrKey: string | Key, type: RuntimeType): boolean =>
  isSubtype(typeOf(beans, nameOrKey), type)

/** The names of the beans that provide a contract or have a class; without either, of all but private ones. */
export function beanNames(beans: Beans, filter?: Key | Class): string[] {
  const { resolver } = planOf(beans)
  const found = isKey(filter)
    ? resolver.all(nameOf(filter))
    : resolver
        .everything()
        .filter((node) => !resolver.hiddenBy(node.name, undefined))
        .filter((node) => !filter || isSubtype(node.definition.type, filter))
  return found.map((node) => node.name)
}

/** The names of the beans that this one refers to directly. */
export const dependenciesOf = (beans: Beans, nameOrKey: string | Key): string[] => [
  ...new Set(edgesOf(beanOf(beans, nameOrKey)).map((edge) => edge.name)),
]

/** The names of the beans that refer to this one directly. */
export function dependentsOf(beans: Beans, nameOrKey: string | Key): string[] {
  const { resolver } = planOf(beans)
  const target = beanOf(beans, nameOrKey)
  return resolver
    .everything()
    .flatMap((node) => (node.factory ? [node, node.factory] : [node]))
    .filter((node) => edgesOf(node).some((edge) => edge.node === target))
    .map((node) => node.name)
}
