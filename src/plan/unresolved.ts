// The problem of a name that leads to no bean, or to several.
import type { WiringProblem } from '../errors/problem.js'
import { MAX_SUGGESTIONS, suggest } from '../errors/suggest.js'
import { allNames } from '../registry/names.js'
import type { LinkedPlan, Node } from './node.js'

function* knownNames({ resolver, templates, parent }: LinkedPlan): Iterable<string> {
  for (const map of [resolver.beans, resolver.aliases, resolver.providers]) yield* map.keys()
  for (const { name } of templates) yield name
  if (parent) yield* knownNames(parent)
}

/** Why the last name of the path has not exactly one candidate. */
export function unresolved(
  plan: LinkedPlan,
  path: string[],
  candidates: readonly Node[],
  origin?: string,
  problemsSoFar = plan.problems.length,
): WiringProblem {
  if (candidates.length > 0)
    return { _tag: 'Ambiguous', path, origin, candidates: candidates.map((node) => node.name) }
  const name = path.at(-1) as string
  const missing = { _tag: 'Missing', path, origin, suggestion: undefined } as const
  if (problemsSoFar >= MAX_SUGGESTIONS) return missing
  return plan.leftOut.some((each) => allNames(each).includes(name))
    ? { ...missing, isLeftOut: true }
    : { ...missing, suggestion: suggest(name, knownNames(plan)) }
}
