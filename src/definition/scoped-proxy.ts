// The dependency that forwards each use to the current scope's bean.
import type { HaricotError } from '../errors/error.js'
import type { Key } from './key.js'
import { deferred, type GetsLater } from './provider.js'
import {
  forwardingProxy,
  isBare,
  isProbe,
  memberOf,
  IS_SCOPED_PROXY,
  isMethod,
  type Callable,
} from './proxy.js'
import type { DefinitionRecord, Injection } from './record.js'
import { isInstance, isSubtype, type RuntimeType } from './runtime-type.js'

const admitsFunctions = (type: RuntimeType | undefined): boolean =>
  !type || isSubtype(type, Function) || isInstance(() => undefined, type)

/** Only a value, a class or a codec tells beforehand that a bean is no function. */
const mayBeFunction = ({ form, create, type }: DefinitionRecord): boolean =>
  form === 'value' ? typeof (create as () => unknown)() === 'function' : admitsFunctions(type)

/** The quick part of `isBare`: it is no class, and nothing has been assigned to it. */
const seemsBare = (member: unknown): member is Callable =>
  isMethod(member) && !member.prototype && Object.keys(member).length === 0

function proxyTo(name: string, isCallable: boolean, current: () => object): object {
  const label = (): string => `[scoped proxy of '${name}']`
  const placeholder = { toString: label }
  /** The methods that only need binding. Looking for hidden properties each time would triple a call's time. */
  const bareNames = new Set<string | symbol>()
  /** Reflection and probes work outside a scope too. */
  const targetFor = (property?: string | symbol): object => {
    try {
      return current()
    } catch (error) {
      const tag = (error as HaricotError).problems?.[0]?._tag
      const isOutside = tag === 'ScopeNotActive' || tag === 'Closed'
      if (isOutside && (property === undefined || isProbe(property))) return placeholder
      throw error
    }
  }
  const get = (_: object, property: string | symbol): unknown => {
    if (property === IS_SCOPED_PROXY) return true
    const target = targetFor(property)
    const member = (target as Record<string | symbol, unknown>)[property]
    if (bareNames.has(property) && seemsBare(member)) return member.bind(target)
    // JSON leaves a function out, even one that stands for an object.
    if (isCallable && property === 'toJSON' && !(property in target)) return () => target
    const isOfObject = typeof target === 'object' && property !== 'constructor'
    if (isOfObject && seemsBare(member) && isBare(member)) bareNames.add(property)
    return memberOf(target, property, undefined, member)
  }
  return forwardingProxy({
    isCallable,
    inspect: label,
    used: current,
    seen: targetFor,
    get,
  })
}

/** An object or a function that forwards each use to the current scope's instance of the bean. */
export const scopedProxy = <N extends string, T extends object>(
  key: Key<T, N>,
): Injection<T, GetsLater<N, T>> =>
  deferred('scopedProxy', key, (site, target) => {
    const isCallable = admitsFunctions(key.type) && mayBeFunction(target.definition)
    return proxyTo(key.name, isCallable, () => site.get(target) as object)
  })
