// The kinds of scope, which outlives which, and what a bean may therefore hold.
import { invalid, type WiringProblem } from '../errors/problem.js'
import { suggest } from '../errors/suggest.js'
import type { Declaration } from '../registry/registry.js'
import { pathTo, reach } from './graph.js'
import { EMPTY, namesOf, type Lifetime, type Node } from './node.js'

type Lifetimes = ReadonlyMap<string, Lifetime>

const BUILT_IN: Lifetime[] = [
  { name: 'singleton', outlivedBy: new Set(), size: 0 },
  { name: 'session', outlivedBy: new Set(), size: 0 },
  { name: 'request', outlivedBy: new Set(['session']), size: 0 },
]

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
export function lifetimesOf(
  declarations: readonly Declaration[],
  parent: Lifetimes | undefined,
  problems: WiringProblem[],
): Lifetimes {
  const lifetimes = new Map<string, Lifetime & { outlivedBy: Set<string> }>()
  for (const { name, outlivedBy, size } of parent?.values() ?? BUILT_IN)
    lifetimes.set(name, {
      name,
      outlivedBy: new Set(outlivedBy),
      size: name === 'singleton' ? 0 : size,
    })

  const scopes = declarations.filter((each) => each.kind === 'scope')
  if (scopes.length > 0) declare(scopes, lifetimes, problems)
  return lifetimes
}

function declare(
  scopes: readonly Extract<Declaration, { kind: 'scope' }>[],
  lifetimes: Map<string, Lifetime & { outlivedBy: Set<string> }>,
  problems: WiringProblem[],
): void {
  for (const { name } of scopes)
    if (!lifetimes.has(name)) lifetimes.set(name, { name, outlivedBy: new Set(), size: 0 })
  for (const { name, inside, around } of scopes) {
    for (const outer of inside) lifetimes.get(name)?.outlivedBy.add(outer)
    // Nothing outlives a singleton, whatever a scope says.
    for (const inner of around)
      if (inner !== 'singleton') lifetimes.get(inner)?.outlivedBy.add(name)
  }
  // A set's iteration takes in what is added meanwhile, so this follows chains of any length.
  for (const { outlivedBy } of lifetimes.values())
    for (const outer of outlivedBy)
      for (const further of lifetimes.get(outer)?.outlivedBy ?? EMPTY) outlivedBy.add(further)

  for (const { name, inside, around } of scopes) {
    for (const other of [...inside, ...around])
      if (!lifetimes.has(other)) problems.push(unknownScope(lifetimes, other, [name]))
    if (name === 'prototype' || name === 'singleton' || lifetimes.get(name)?.outlivedBy.has(name))
      problems.push(invalid(name, 'This scope is reserved, or would outlive itself.'))
  }
}

/** Reports each bean that a shared `holder` would keep for too long, also through prototypes. */
export function findCaptives(holder: Node, problems: WiringProblem[]): void {
  const { scope, origin } = holder.definition
  const held = reach([holder], (node) =>
    node === holder || !node.lifetime ? node.links.filter((link) => link.mayBeCaptive) : EMPTY,
  )
  for (const node of held.keys()) {
    const heldScope = node.lifetime?.name ?? 'prototype'
    const isCaptive = node.lifetime
      ? heldScope !== scope && !holder.lifetime?.outlivedBy.has(heldScope)
      : holder.isSingleton && !node.kind && node.definition.refusesSingletons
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
