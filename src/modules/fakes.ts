// For tests: a fake that has only some members, and stand-ins for all that a module needs.
import { bean } from '../definition/bean.js'
import type { Definition } from '../definition/builder.js'
import { key, nameOf, type Key } from '../definition/key.js'
import { forwardingProxy, isBuiltIn, isObject, isProbe, memberOf } from '../definition/proxy.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { Needs, Wiring } from '../definition/wiring.js'
import { refuse } from '../errors/error.js'
import { resolverOf } from '../registry/reachable.js'
import { assemble, outermostModules, type BeanDefinitionRegistry } from '../registry/registry.js'
import type { Names } from '../registry/table.js'

/** Test libraries read these from any object that they compare or print. */
const isInspection = (property: string | symbol): boolean =>
  isProbe(property) || typeof property === 'symbol' || /^(asymmetricMatch$|\$\$|@@)/.test(property)

/** A class's method runs on the instance, for its `#private` fields. An own one, such as a spy, stays as it is. */
const memberIn = (given: object, property: string | symbol): unknown =>
  Object.hasOwn(given, property) || property in Object.prototype
    ? Reflect.get(given, property)
    : memberOf(given, property)

function partial({ name, type }: Key, members: object | undefined): object {
  const given = members ?? {}
  const lacks = (what: string): never => refuse(name, `Its fake ${what}. Give that to fake().`)
  const prototype = typeof type === 'function' ? (type.prototype as object) : undefined
  return forwardingProxy({
    // With nothing to go by, it may stand for a function.
    isCallable: typeof members === 'function' || (!members && !prototype),
    inspect: () => given,
    used: () => given,
    get: (_, property): unknown =>
      property in given || isInspection(property)
        ? memberIn(given, property)
        : lacks(`has no member '${String(property)}'`),
    apply: members ? undefined : () => lacks('was called, but is no function'),
    traps: { getPrototypeOf: () => prototype ?? Reflect.getPrototypeOf(given) },
  })
}

/** Without the key's run-time check, which a part of a bean may not pass. */
const holding = ({ name, type }: Key, value: unknown): DefinitionRecord =>
  bean(name).value(value).with({ type, hasKey: true, isFake: true })

/** A bean that has only these members. Using another fails with the bean's and the member's name. */
export function fake<N extends string, T extends object>(
  key: Key<T, N>,
  members?: NoInfer<Partial<T>>,
): Definition<N, T, 'singleton', never>
export function fake(key: Key, members?: object): unknown {
  nameOf(key)
  const isPart = members === undefined || (isObject(members) && !isBuiltIn(members))
  return holding(key, isPart ? partial(key, members) : members)
}

/** A bean for each need of a module in `W` that has none of the names `Known`. */
export type StandIns<W, Known> =
  W extends Wiring<`module(${string})`> ? StandIn<W['facts'], Known> : never

/** The bean for one such need. */
export type StandIn<X, Known> =
  X extends Needs<infer N, infer T>
    ? N extends Known
      ? never
      : Wiring<N, T, 'singleton', never>
    : never

/** A post-processor that meets the needs of modules. */
export interface Filling {
  <W>(registry: BeanDefinitionRegistry<W>): BeanDefinitionRegistry<W | StandIns<W, Names<W>>>
}

/**
 * Gives each need of a module that nothing provides the value of `standIn`, to test the module alone.
 * By default that is a fake without members. Optional needs stay open.
 */
export function fillNeeds(
  standIn: (need: Key) => unknown = (need) => partial(need, undefined),
): Filling {
  return (registry) => {
    const resolver = resolverOf(registry)
    const added = new Map<string, DefinitionRecord>()
    for (const { outside, required } of outermostModules(registry).flatMap(({ face }) => face)) {
      if (!required || added.has(outside) || resolver.candidates(outside).length > 0) continue
      const need = key(outside).of(required.type)
      added.set(outside, holding(need, standIn(need)))
    }
    return assemble([...registry.definitions, ...added.values()], registry.declarations)
  }
}
