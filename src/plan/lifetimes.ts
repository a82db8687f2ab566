import { invalid, type WiringProblem } from '../errors/problem.js'
import { suggest } from '../errors/suggest.js'
import type { Declaration } from '../registry/registry.js'
import { pathTo, reach } from './graph.js'
import { EMPTY, namesOf, type Lifetime, type Node } from './node.js'

export type Lifetimes = ReadonlyMap<string, Lifetime>

const BUILT_IN: Lifetime[] = [
  { name: 'singleton', inside: [], size: 0 },
  { name: 'session', inside: [], size: 0 },
  { name: 'request', inside: ['session'], size: 0 },
]

/** Whether a scope named `outer` lives longer than one named `inner`. */
export function outlives(lifetimes: Lifetimes, outer: string, inner: string): boolean {
  const outside = (name: string): readonly string[] => lifetimes.get(name)?.inside ?? []
  const lifetime = lifetimes.get(inner)
  return !!lifetime && (lifetime.outlivedBy ??= reach(lifetime.inside, outside)).has(outer)
}

export const unknownScope = (
  lifetimes: Lifetimes,
  scope: string,
  path: string[],
  origin?: string,
): WiringProblem => ({
  _tag: 'UnknownScope',
  path,
  origin,
  scope,
  suggestion: suggest(
    scope,
    ['prototype', ...lifetimes.keys()].filter((name) => name !== scope),
  ),
})

/** A child's scopes begin with its parent's slots, so the parent's beans can live in them. */
export function layOut(
  declarations: readonly Declaration[],
  parent: Lifetimes | undefined,
  problems: WiringProblem[],
): Lifetimes {
  const lifetimes = new Map<string, Lifetime & { inside: string[] }>()
  for (const { name, inside, size } of parent?.values() ?? BUILT_IN)
    lifetimes.set(name, { name, inside: [...inside], size: name === 'singleton' ? 0 : size })

  const scopes = declarations.filter((each) => each.kind === 'scope')
  for (const { name } of scopes)
    if (!lifetimes.has(name)) lifetimes.set(name, { name, inside: [], size: 0 })
  for (const { name, inside, around } of scopes) {
    lifetimes.get(name)?.inside.push(...inside)
    for (const other of around) lifetimes.get(other)?.inside.push(name)
  }
  for (const { name, inside, around } of scopes) {
    for (const other of [...inside, ...around])
      if (!lifetimes.has(other)) problems.push(unknownScope(lifetimes, other, [name]))
    if (name === 'prototype' || name === 'singleton' || outlives(lifetimes, name, name))
      problems.push(invalid(name, 'This scope is reserved, or would outlive itself.'))
  }
  return lifetimes
}

/** Reports each bean that a shared `holder` would keep for too long, also through prototypes. */
export function findCaptives(holder: Node, lifetimes: Lifetimes, problems: WiringProblem[]): void {
  const { scope, origin } = holder.definition
  const held = reach([holder], (node) =>
    node === holder || !node.lifetime ? node.links.filter((link) => link.isBound) : EMPTY,
  )
  for (const node of held.keys()) {
    const heldScope = node.lifetime?.name ?? 'prototype'
    const isCaptive = node.lifetime
      ? heldScope !== scope && !outlives(lifetimes, heldScope, scope)
      : holder.isSingleton && node.definition.refusesSingletons
    if (isCaptive)
      problems.push({
        _tag: 'Captive',
        path: namesOf(pathTo(held, node)),
        origin,
        scope,
        heldScope,
      })
  }
}
