// Dependencies that are computed from other beans when their holder is built.
import { invalid } from '../errors/problem.js'
import { checkDependencies, injection, type FactsOf } from './dependency.js'
import { nameOf, refuseArgument, type Key } from './key.js'
import type { Mark } from './marks.js'
import type { DefinitionRecord, Dependency, Injection } from './record.js'
import type { NeedMode, Needs } from './wiring.js'

const identity = (value: unknown): unknown => value

/** The bean, or `undefined` if nothing provides it. */
export function optional<N extends string, T>(
  key: Key<T, N>,
): Injection<T | undefined, Needs<N, T, 'optional'>> {
  const target = nameOf(key)
  return injection({
    kind: 'optional',
    target,
    key,
    link: (linker) =>
      linker.combine('optional', linker.has(target) ? [linker.link(key)] : [], identity),
  })
}

/** Every bean that provides the key, sorted by `order`. The holder itself is left out. */
export function all<N extends string, T>(
  key: Key<T, N>,
): Injection<T[], Needs<N, T, 'optional'> & Mark<'group'>> {
  const target = nameOf(key)
  return injection({
    kind: 'all',
    target,
    key,
    link: (linker) => linker.combine('all', linker.all(target), (...values) => values),
  })
}

/** Like `all`, as a map from each bean's name. */
export function allByName<N extends string, T>(
  key: Key<T, N>,
): Injection<Map<string, T>, Needs<N, T, 'optional'> & Mark<'group'>> {
  const target = nameOf(key)
  return injection({
    kind: 'all',
    target,
    key,
    link: (linker) => {
      const members = linker.all(target)
      const short = members.map((each) => linker.nameOf(each))
      // A module's own member keeps its path, where its short name is also another's.
      const isTaken = (name: string): boolean => short.indexOf(name) < short.lastIndexOf(name)
      const hasClash = new Set(short).size < short.length
      const names = short.map((name, at) => (hasClash && isTaken(name) ? members[at]?.name : name))
      return linker.combine(
        'all',
        members,
        (...values) => new Map(names.map((name, at) => [name, values[at]])),
      )
    },
  })
}

/** A value computed from other dependencies, anew for each holder. */
export const computed = <T, X>(
  kind: string,
  parts: Dependency[],
  compute: (...values: unknown[]) => T,
): Injection<T, X> =>
  injection({
    kind,
    parts: checkDependencies(parts),
    link: (linker, self) =>
      linker.combine(
        kind,
        (self.parts ?? []).map((part) => linker.link(part)),
        compute,
      ),
  })

/** An object of dependencies, for a factory that takes named arguments. */
export function struct<D extends Readonly<Record<string, Dependency>>>(
  fields: D,
): Injection<{ -readonly [F in keyof D]: D[F]['~type'] }, FactsOf<D[keyof D]>> {
  const names = Object.keys(fields)
  for (const name of names)
    if (!fields[name]) refuseArgument(undefined, `a key as field '${name}'`, fields[name])
  return computed(
    'struct',
    Object.values(fields),
    (...values) => Object.fromEntries(names.map((name, at) => [name, values[at]])) as never,
  )
}

/** A bean that has no name in the registry, and lives and dies with its holder. */
export function inner<T, X>(
  definition: DefinitionRecord<T> & { readonly '~wiring': { readonly facts: X } },
): Injection<T, Extract<X, Needs<string, unknown, NeedMode>>> {
  if (!definition?.form) refuseArgument(undefined, 'a definition that has a factory', definition)
  return injection({
    kind: 'inner',
    definition,
    link: (linker, self) => linker.inner(self.definition ?? definition),
  })
}

/** The parent container's bean, also where this container has one of the same name. */
export function inherited<N extends string, T>(
  key: Key<T, N>,
): Injection<T, Needs<N, T, 'inherited'>> {
  nameOf(key)
  return injection({
    kind: 'inherited',
    link: (linker) => linker.combine('inherited', [linker.inherited(key)], identity),
  })
}

/** The name of the bean that asks. */
export const ownName: Injection<string, never> = /* @__PURE__ */ injection({
  kind: 'ownName',
  link: (linker) => {
    const { name } = linker.holder
    return linker.combine('ownName', [], () => name)
  },
})

/** For an inner bean, the name of the bean that holds it. A logger can use it as its label. */
export const consumerName: Injection<string, never> = /* @__PURE__ */ injection({
  kind: 'consumerName',
  link: (linker) => {
    const { consumer, holder } = linker
    const reason = 'Only an inner bean has one consumer. Let its users ask for inner(definition).'
    return consumer
      ? linker.combine('consumerName', [], () => consumer.name)
      : linker.report(invalid(holder.name, reason, holder.definition.origin))
  },
})

/** Aborted when the start fails, or when the container or scope that holds the bean closes. */
export const abortSignal: Injection<AbortSignal, never> = /* @__PURE__ */ injection({
  kind: 'abortSignal',
  link: (linker) => linker.defer('abortSignal', [], (site) => site.signal()),
})
