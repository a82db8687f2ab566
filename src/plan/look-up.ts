// From what a caller asks for to a node of the plan.
import { nameOf, type Key } from '../definition/key.js'
import { isSubtype, type Class } from '../definition/runtime-type.js'
import { raise } from '../errors/error.js'
import { preferPrimary } from '../registry/resolver.js'
import { EMPTY, type LinkedPlan, type Node } from './node.js'
import { unresolved } from './unresolved.js'

export type Query = string | Key | Class

export const nameIn = (query: Query): string =>
  typeof query === 'function' ? query.name : nameOf(query)

/** The beans that a caller outside any module could get for the name. */
export const publicCandidates = ({ resolver }: LinkedPlan, name: string): readonly Node[] =>
  resolver.hiddenBy(name, undefined) ? EMPTY : resolver.candidates(name)

/** The one bean that a name, a key or a class stands for. */
export function lookUp(plan: LinkedPlan, query: Query): Node {
  const name = nameIn(query)
  const named = typeof query === 'function' ? undefined : plan.resolver.beans.get(name)
  if (named && named.definition.module === undefined) return named
  const found = typeof query === 'function' ? ofClass(plan, query) : publicCandidates(plan, name)
  return found.length === 1 ? (found[0] as Node) : raise(unresolved(plan, [name], found))
}

function ofClass({ resolver, parent }: LinkedPlan, type: Class): readonly Node[] {
  const own = [...resolver.beans.values()].filter(
    ({ name, definition }) => isSubtype(definition.type, type) && !resolver.moduleOf(name),
  )
  return own.length === 0 && parent ? ofClass(parent, type) : preferPrimary(own)
}

/** The other names of the one bean that answers to this one. */
export function otherNames(plan: LinkedPlan, asked: string): string[] {
  const [node, another] = publicCandidates(plan, asked)
  if (!node || another) return []
  const names = new Set([node.name])
  for (let each: LinkedPlan | undefined = plan; each; each = each.parent)
    for (const alias of each.resolver.aliases.keys())
      if (publicCandidates(plan, alias)[0] === node) names.add(alias)
  names.delete(asked)
  return [...names]
}
