// A wrapper or a fake for one contract may lack what the bean's other contracts need. Their users
// get an overlay, which takes each member from the wrapper if it can, and otherwise from the original.
import { forwardingProxy, isObject, isProbe, memberOf } from '../definition/proxy.js'
import type { Replacing } from '../definition/record.js'

/** The names of an object's fields and methods, without those that every object or function has. */
export function memberNames(value: object): (string | symbol)[] {
  const common = typeof value === 'function' ? () => undefined : {}
  const names: (string | symbol)[] = []
  for (let each: object | null = value; each; each = Reflect.getPrototypeOf(each))
    names.push(...Reflect.ownKeys(each))
  return names.filter((name) => !(name in common) && name !== 'prototype')
}

export const servesAll = (front: object, original: object): boolean =>
  (typeof front === 'function' || typeof original !== 'function') &&
  memberNames(original).every((name) => name in front)

/** What is in front in each overlay, and for which contract. */
const fronts = /* @__PURE__ */ new WeakMap<object, { front: object; contract?: string }>()

/** The users of the contract itself get the very wrapper or fake. */
export function replacing(contract: string | undefined): Replacing {
  const view = (bean: unknown): unknown => {
    const known = fronts.get(bean as object)
    return known && known.contract === contract ? known.front : bean
  }
  return { contract, view }
}

interface Layers {
  readonly contract: string | undefined
  readonly front: object
  /** Gives the original, for a member that the front lacks. */
  readonly back: (member: string) => unknown
  /** The original, or an object of its class, for `instanceof` and for what can be called. */
  readonly sample: object | undefined
}

export function overlay({ contract, front, back, sample }: Layers): object {
  const holderOf = (property: string | symbol): object => {
    if (property in front || (isProbe(property) && !(sample && property in sample))) return front
    const original = back(String(property))
    return isObject(original) ? original : front
  }
  const result = forwardingProxy({
    isCallable: typeof front === 'function' || typeof sample === 'function',
    inspect: () => front,
    used: () => (typeof front !== 'function' && typeof sample === 'function' ? sample : front),
    seen: () => front,
    get: (_, property) => memberOf(holderOf(property), property),
    traps: {
      set: (_, property, value) => Reflect.set(holderOf(property), property, value),
      has: (_, property) => property in holderOf(property),
      getPrototypeOf: () => Reflect.getPrototypeOf(sample ?? front),
    },
  })
  fronts.set(result, { front, contract })
  return result
}
