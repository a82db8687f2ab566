// From what a caller asks for to a node of the plan, and the checks of what it then gets.
import { checker } from '../definition/bean.js'
import { nameOf, typeToCheck, type Key } from '../definition/key.js'
import { isSubtype, type Class, type RuntimeType } from '../definition/runtime-type.js'
import { raise, refuse } from '../errors/error.js'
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
  if (named && named.definition.module === undefined) return checkNotPrivate(plan, query, named)
  const found = typeof query === 'function' ? ofClass(plan, query) : publicCandidates(plan, name)
  return found.length === 1
    ? checkNotPrivate(plan, query, found[0] as Node)
    : raise(unresolved(plan, [name], found))
}

/** The definition of a module's private bean does not stand for another bean that has its name. */
function checkNotPrivate(plan: LinkedPlan, query: Query, found: Node): Node {
  const { kind, id, name } = query as Key
  const { definition } = found
  if (kind !== 'bean' || definition.id === id || definition.overrides?.id === id) return found
  for (const { name: privateTo, privates } of plan.resolver.modules.values())
    if (privates?.some((each) => each.id === id && each.name === name))
      raise({ _tag: 'Missing', path: [name], suggestion: undefined, privateTo })
  return plan.parent ? checkNotPrivate(plan.parent, query, found) : found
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

export const argumentsFor = (node: Node, args: unknown[]): unknown[] | undefined =>
  node.definition.takesArguments ? args : undefined

/** Whether getting it involves no arguments and no check. */
export function isDirect(node: Node, query: Query): boolean {
  return !node.definition.takesArguments && !typeToCheck(query as Key, node.definition.type)
}

/** Checks the value against the class or codec that the caller gave, if any. */
export function checkResult(value: unknown, node: Node, query: Query, args: unknown[]): void {
  const isGiven = typeof query === 'string' && !node.definition.takesArguments && args.length > 0
  const type = isGiven ? (args[0] as RuntimeType) : typeToCheck(query as Key)
  if (isGiven && typeof type !== 'function' && !type?.is)
    refuse(node.name, 'It takes no arguments. Define it with .takes(), or pass a class or a codec.')
  if (type) checker(node.name, type)(value)
}
