import { checker } from '../definition/bean.js'
import { nameOf, typeToCheck, type Key } from '../definition/key.js'
import { isSubtype, type Class, type RuntimeType } from '../definition/runtime-type.js'
import { raise, refuse } from '../errors/error.js'
import { preferPrimary, type Directory } from '../plan/directory.js'
import type { Node } from '../plan/node.js'

export type Query = string | Key | Class

/** The one bean that a name, a key or a class stands for. */
export function lookUp(directory: Directory, query: Query): Node {
  const isClass = typeof query === 'function'
  const name = isClass ? query.name : nameOf(query)
  const named = isClass ? undefined : directory.beans.get(name)
  if (named) return named
  const found = isClass ? ofClass(directory, query) : directory.candidates(name)
  return found.length === 1 ? (found[0] as Node) : raise(directory.problem([name], found))
}

function ofClass(directory: Directory, type: Class): readonly Node[] {
  const own = [...directory.beans.values()].filter((node) => isSubtype(node.definition.type, type))
  return own.length === 0 && directory.parent ? ofClass(directory.parent, type) : preferPrimary(own)
}

export interface Entry {
  readonly key: unknown
  readonly node: Node
  /** A singleton's instance. */
  readonly value: unknown
}

/**
 * A table from keys to nodes, indexed by a key's id. Its length is a power of two. A key that is
 * not the one in its place is simply looked up by name, so ids need not be unique.
 */
export type Cache = Entry[]

const MISS = { key: {}, node: undefined as unknown as Node, value: undefined }

/** Keys that are made together have neighbouring ids, so with this much room few of them collide. */
export const newCache = (beans: number): Cache =>
  new Array<Entry>(2 ** (32 - Math.clz32(2 * beans + 256))).fill(MISS)

/** Takes the place of a closing scope's cache, which spares `get` a check. */
export const NO_CACHE: Cache = /* @__PURE__ */ new Array<Entry>(1).fill(MISS)

export function remember(cache: Cache, key: Key, node: Node): void {
  cache[key.id & (cache.length - 1)] = { key, node, value: node.value }
}

export const argumentsFor = (node: Node, args: unknown[]): unknown[] | undefined =>
  node.definition.takesArguments ? args : undefined

/** Whether getting it involves no arguments and no check. */
export function isDirect(node: Node, query: Query): boolean {
  return !node.definition.takesArguments && !typeToCheck(query as Key, node.definition.type)
}

/** The value, checked against the class or codec that the caller gave, if any. */
export function checkResult(value: unknown, node: Node, query: Query, args: unknown[]): unknown {
  const given = typeof query === 'string' && !node.definition.takesArguments && args.length > 0
  const type = given ? (args[0] as RuntimeType) : typeToCheck(query as Key)
  if (given && typeof type !== 'function' && !type?.is)
    refuse(node.name, 'It takes no arguments. Define it with .takes(), or pass a class or a codec.')
  return type ? checker(node.name, type)(value) : value
}
