// What Haricot's proxies have in common: an object or a function that forwards to another.

export type Callable = (...args: unknown[]) => unknown

export const isObject = (value: unknown): value is object => Object(value) === value

/** Such as a Map, an array or a Date. A proxy of one does not pass for what it is. */
export const isBuiltIn = (value: object): boolean =>
  Array.isArray(value) ||
  ArrayBuffer.isView(value) ||
  [Map, Set, WeakMap, WeakSet, Date, RegExp, Promise].some((type) => value instanceof type)

/** What loggers, `await` and `JSON.stringify` read from any object that they are given. */
export const isProbe = (property: string | symbol): boolean =>
  typeof property === 'symbol'
    ? property !== Symbol.iterator && property !== Symbol.asyncIterator
    : property === 'then' || property === 'toJSON' || property in Object.prototype

/** Whether the member is `call`, `apply` or `bind`, which must act on a function's proxy. */
export const belongsToEveryFunction = (property: string | symbol, member: unknown): boolean =>
  (property === 'call' || property === 'apply' || property === 'bind') &&
  member === Reflect.get(Function.prototype, property)

/** Only a scoped proxy answers true to it. */
export const IS_SCOPED_PROXY = /* @__PURE__ */ Symbol.for('haricot.isScopedProxy')

/** A scoped proxy may be callable and yet stand for an object, so a field that holds one is no method. */
export const isMethod = (member: unknown): member is Callable =>
  typeof member === 'function' &&
  (member as { [IS_SCOPED_PROXY]?: unknown })[IS_SCOPED_PROXY] !== true

/** Only a class's `prototype` cannot be assigned. */
const isClass = (fn: Callable): boolean =>
  Object.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false

/** Whether the function has no properties of its own to keep. */
export const isBare = (fn: Callable): boolean =>
  Reflect.ownKeys(fn).every((each) => each === 'name' || each === 'length')

/**
 * A member of the holder, as a proxy hands it out. A method runs on the holder, because `#private`
 * fields and the methods of a Map refuse a proxy as `this`. With `wrap`, that is called instead.
 * A function keeps its own properties, and a class is left as it is.
 */
export function memberOf(
  holder: object,
  property: string | symbol,
  wrap?: (method: Callable) => Callable,
  member = (holder as Record<string | symbol, unknown>)[property],
): unknown {
  if (!isMethod(member)) return member
  if (property === 'constructor' || belongsToEveryFunction(property, member)) return member
  const call = wrap ? wrap(member) : member.bind(holder)
  if (isBare(member)) return call
  if (isClass(member)) return member
  return forwardingProxy({
    isCallable: true,
    inspect: () => member,
    used: () => member,
    get: (_, inner) => memberOf(member, inner),
    apply: (_, args) => call(...args),
  })
}

interface Forwarding {
  /** A proxy is a function or an object from its birth, whatever it comes to forward to. */
  readonly isCallable: boolean
  /** What Node's console shows in its place. */
  readonly inspect: () => unknown
  /** What it changes and calls. */
  readonly used: () => object
  /** What it shows to reflection, such as `Object.keys`. The default is `used`. */
  readonly seen?: () => object
  readonly get: (standIn: object, property: string | symbol) => unknown
  readonly apply?: (self: unknown, args: unknown[]) => unknown
  readonly traps?: ProxyHandler<object>
}

export function forwardingProxy(how: Forwarding): object {
  const { isCallable, inspect, used, seen = used, get, apply, traps } = how
  // The proxy's own target is a stand-in, since a proxy may not differ from a frozen one. Of all
  // functions, only a bound one can be used with `new` and yet has no fixed `prototype`.
  const standIn = isCallable ? function () {}.bind(undefined) : {}
  Object.assign(standIn, { [Symbol.for('nodejs.util.inspect.custom')]: inspect })
  return new Proxy(standIn, {
    get,
    apply: (_, self, args: unknown[]): unknown =>
      apply ? apply(self, args) : Reflect.apply(used() as Callable, self, args),
    construct: (_, args) => Reflect.construct(used() as Callable, args) as object,
    set: (_, property, value) => Reflect.set(used(), property, value),
    defineProperty: (_, property, rules) => Reflect.defineProperty(used(), property, rules),
    deleteProperty: (_, property) => Reflect.deleteProperty(used(), property),
    has: (_, property) => property in seen(),
    getPrototypeOf: () => Reflect.getPrototypeOf(seen()),
    ownKeys: () => Reflect.ownKeys(seen()),
    getOwnPropertyDescriptor(_, property) {
      const rules = Reflect.getOwnPropertyDescriptor(seen(), property)
      // A proxy may call a property fixed only if its own target has it.
      return rules && { ...rules, configurable: true }
    },
    preventExtensions: () => false,
    ...traps,
  })
}
