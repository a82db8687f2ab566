// The transactional bean itself: a proxy that finds its target at each use, also for a nested member.
import { isThenable } from '../../definition/promises.js'
import {
  belongsToEveryFunction,
  forwardingProxy,
  isBuiltIn,
  isObject,
  isProbe,
  memberOf,
  type Callable,
} from '../../definition/proxy.js'
import { transactionError } from './errors.js'

export interface Targets {
  /** The bean's name. */
  readonly name: string
  readonly pool: object
  /** The caller's transaction or the pool, to read from. It throws for code whose transaction has ended. */
  forRead(): object
  /** The same, to call a method of. */
  forCall(): object
}

type Path = readonly (string | symbol)[]

/** Data such as a list or a date, and a promise or a query that is about to be awaited, are handed out as they are. */
const isForwarded = (member: unknown): member is object =>
  isObject(member) && !isBuiltIn(member) && !isThenable(member)

function proxyAt(targets: Targets, path: Path, isCallable: boolean): object {
  const { name, pool } = targets
  const title = path.map(String).join('.')
  const lacks = (root: object): never => {
    const lacking = root === pool ? 'pool' : 'transaction'
    throw transactionError(
      name,
      `Its ${lacking} has no member '${title}'. Use only what the pool and a transaction both have.`,
    )
  }
  const follow = (root: object, length = path.length): object => {
    let holder: unknown = root
    for (let at = 0; at < length && isObject(holder); at++)
      holder = Reflect.get(holder, path[at] as string)
    return isObject(holder) ? holder : lacks(root)
  }
  const read = (): object => follow(targets.forRead())
  /** A logger or an `await` may look at the bean at any time, also after a rollback. */
  const look = (): object => {
    try {
      return read()
    } catch {
      return follow(pool)
    }
  }
  /** Kept, so that a member is the same each time that it is read. */
  const members = new Map<string | symbol, object>()
  const get = (_: object, property: string | symbol): unknown => {
    if (typeof property === 'string' && isProbe(property)) return memberOf(look(), property)
    const member: unknown = Reflect.get(isProbe(property) ? look() : read(), property)
    if (!isForwarded(member) || belongsToEveryFunction(property, member)) return member
    const known = members.get(property)
    if (typeof known === typeof member) return known
    const proxy = proxyAt(targets, [...path, property], typeof member === 'function')
    members.set(property, proxy)
    return proxy
  }
  const apply = (self: unknown, args: unknown[]): unknown => {
    const root = targets.forCall()
    if (path.length === 0) return Reflect.apply(root as Callable, self, args)
    // A method runs on its real holder, because `#private` fields refuse a proxy as `this`.
    const holder = follow(root, path.length - 1)
    const method: unknown = Reflect.get(holder, path.at(-1) as string)
    return Reflect.apply(typeof method === 'function' ? method : lacks(root), holder, args)
  }
  const inspect = (): string => `[transactional '${name}']${title && `.${title}`}`
  return forwardingProxy({ isCallable, inspect, used: read, seen: look, get, apply })
}

export const forwardingTo = (targets: Targets): object =>
  proxyAt(targets, [], typeof targets.pool === 'function')
