// From what a caller asks for to a node, and the table that makes asking again quick.
import { checker } from '../../definition/bean.js'
import { nameOf, typeToCheck, type Key } from '../../definition/key.js'
import { isSubtype, type Class, type RuntimeType } from '../../definition/runtime-type.js'
import { raise, refuse } from '../../errors/error.js'
import { EMPTY, type LinkedPlan, type Node } from '../../plan/node.js'
import { unresolved } from '../../plan/unresolved.js'
import { preferPrimary } from '../../registry/resolver.js'
import type { CacheEntry, NodeState } from '../state/owner.js'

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

const MISS: CacheEntry = { key: {}, state: undefined as never, value: undefined }

/**
 * A table from keys to beans, indexed by a key's id. Its length is a power of two. A key that is not
 * the one in its place is simply looked up by name, so ids need not be unique. Keys that are made
 * together have neighbouring ids, so with this much room few of them collide.
 */
export const newCache = (beans: number): CacheEntry[] =>
  new Array<CacheEntry>(2 ** (32 - Math.clz32(2 * beans + 256))).fill(MISS)

/** Takes the place of a closing scope's cache, which spares `get` a check. */
export const NO_CACHE: CacheEntry[] = /* @__PURE__ */ new Array<CacheEntry>(1).fill(MISS)

/** Sorting out what has no `id` keeps the engine's view of that simple, which is a fifth of a `get`. */
export const entryFor = (cache: CacheEntry[], query: Query): CacheEntry =>
  typeof query === 'string' || query == null
    ? MISS
    : (cache[(query as Key).id & (cache.length - 1)] as CacheEntry)

export function remember(cache: CacheEntry[], key: Key, state: NodeState): void {
  cache[key.id & (cache.length - 1)] = { key, state, value: state.value }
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
