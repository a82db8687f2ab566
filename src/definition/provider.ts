// Dependencies that get their bean later, each time that they are used.
import type { HaricotError } from '../errors/error.js'
import { checker } from './bean.js'
import { injection } from './dependency.js'
import type { Dependency, Injection, Link, Site } from './record.js'
import { isKey, key as untyped, nameOf, typeToCheck, type Key } from './key.js'
import type { Mark } from './marks.js'
import { unbox } from './promises.js'
import type { ArgumentsOf, Needs } from './wiring.js'

/** The key's run-time check, where the bean's declaration does not settle it. */
type Check = ((value: unknown) => unknown) | undefined

export const deferred = <T, X>(
  kind: string,
  key: Key,
  make: (site: Site, target: Link, check: Check) => unknown,
  kindInPlan = kind,
): Injection<T, X> =>
  injection({
    kind,
    target: nameOf(key),
    key,
    link: (linker) => {
      // Without its type, or the plan would put the check between the caller and the bean.
      const target = linker.link(untyped(key.name).of())
      const type = typeToCheck(key, target.definition.type)
      const check: Check = type && checker(key.name, type)
      return linker.defer(kindInPlan, [target], (site) => make(site, target, check))
    },
  })

/** The arguments `A` if the caller named some, and otherwise the key's own. `A` is never inferred. */
export type NamedOr<A extends readonly unknown[], Own> = [A] extends [never]
  ? Own
  : [A][A extends unknown ? 0 : never]

/** The needs among the facts `X` that must be met, as needs that are not held. The mark `M` says how they are got. */
export type Later<X, M = unknown> =
  X extends Needs<infer N, infer T>
    ? Needs<N, T, 'deferred'> & M
    : Extract<X, Needs<string, unknown, 'deferred'>>

/** The fact that a bean gets `N` later, and cannot await it. */
export type GetsLater<N extends string, T> = Needs<N, T, 'deferred'> & Mark<'sync'>

/** A function that gets a bean each time it is called. With `provider(all(key))`, it gets the group. */
export function provider<T, X>(
  dependency: Injection<T, X>,
): Injection<() => T, Later<X, Mark<'sync'>>>
/**
 * A function that gets the bean: a new prototype each time, or the current scope's instance. A plain
 * key does not know the bean's arguments, so name them: `provider<typeof Tree, [depth: number]>(Tree)`.
 */
export function provider<K extends Key, A extends readonly unknown[] = never>(
  key: K,
): Injection<(...args: NamedOr<A, ArgumentsOf<K>>) => K['~type'], GetsLater<K['name'], K['~type']>>
export function provider(given: Dependency): Injection {
  if (!isKey(given) && given?.link !== undefined) return providerOfComputed(given)
  return deferred('provider', given as Key, (site, target, check) => {
    const get = target.definition.takesArguments
      ? (...args: unknown[]) => site.get(target, args)
      : () => site.get(target)
    return check ? (...args: unknown[]) => check(get(...args)) : get
  })
}

const providerOfComputed = (dependency: Injection): Injection =>
  injection({
    kind: 'provider',
    parts: [dependency],
    link: (linker, { parts: [part = dependency] = [] }) => {
      const target = linker.link(part)
      return linker.defer('provider', [target], (site) => () => site.get(target))
    },
  })

/** A provider of a bean that needs awaiting. */
export const asyncProvider = <K extends Key, A extends readonly unknown[] = never>(
  key: K,
): Injection<
  (...args: NamedOr<A, ArgumentsOf<K>>) => Promise<K['~type']>,
  Needs<K['name'], K['~type'], 'deferred'>
> =>
  deferred(
    'provider',
    key,
    (site, target, check) =>
      async (...args: unknown[]) => {
        const box = await site.getAsync(target, target.definition.takesArguments ? args : undefined)
        check?.(box.value)
        return unbox(target.name, box)
      },
    'asyncProvider',
  )

const ABSENT = ['ScopeNotActive', 'NotSupplied', 'Closed']

/** A provider that gives `undefined` where the bean's scope is not open, or was not supplied with it. */
export const current = <N extends string, T>(
  key: Key<T, N>,
): Injection<() => T | undefined, GetsLater<N, T>> =>
  deferred('current', key, (site, target, check) => {
    const isScoped = !/^(singleton|prototype)$/.test(target.definition.scope)
    const targets = [target]
    return () => {
      // A logger asks for each line, and making an error takes longer than writing one.
      if (isScoped && site.scopeFor(targets) === site.container) return undefined
      try {
        return check ? check(site.get(target)) : site.get(target)
      } catch (error) {
        if (ABSENT.includes((error as HaricotError).problems?.[0]?._tag ?? '')) return undefined
        throw error
      }
    }
  })
