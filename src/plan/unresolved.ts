// The problem of a name that leads to no bean, or to several.
import { placeOf, type Place, type WiringProblem } from '../errors/problem.js'
import { MAX_SUGGESTIONS, suggest } from '../errors/suggest.js'
import { allNames, asWrittenIn } from '../registry/names.js'
import type { LinkedPlan, Node } from './node.js'

function* knownNames({ resolver, templates, parent }: LinkedPlan): Iterable<string> {
  for (const map of [resolver.beans, resolver.aliases, resolver.providers]) yield* map.keys()
  for (const { name } of templates) yield name
  if (parent) yield* knownNames(parent)
}

/** The module that keeps a bean of that name from the asker, if one does. */
function privateTo(plan: LinkedPlan, name: string, from: string | undefined): string | undefined {
  const { resolver } = plan
  const isHiddenIn = (module: string): boolean =>
    resolver.beans.has(`${module}/${name}`) && !!resolver.hiddenBy(`${module}/${name}`, from)
  return resolver.hiddenBy(name, from) ?? [...resolver.modules.keys()].find(isHiddenIn)
}

/** Why the last name of the path has not exactly one candidate. `place` is the asker's. */
export function unresolved(
  plan: LinkedPlan,
  asked: string[],
  candidates: readonly Node[],
  place: Place = {},
  problemsSoFar = plan.problems.length,
): WiringProblem {
  const { resolver } = plan
  const question = asked.at(-1) as string
  const isHidden = !!resolver.hiddenBy(question, place.module)
  const fullName = isHidden ? question : resolver.outermost(question)
  // A name that stays within a module is shown as it was written there.
  const module = isHidden ? undefined : resolver.moduleOf(fullName)
  const local = (name: string): string => asWrittenIn(module, name)
  const name = local(fullName)
  const about = { path: [...asked.slice(0, -1), name], ...placeOf(place) }
  if (candidates.length > 0)
    return { _tag: 'Ambiguous', ...about, candidates: candidates.map((node) => node.name) }

  const missing = { _tag: 'Missing', ...about, suggestion: undefined } as const
  if (problemsSoFar >= MAX_SUGGESTIONS) return missing
  if (plan.leftOut.some((each) => allNames(each).includes(fullName)))
    return { ...missing, isLeftOut: true }
  const owner = !module && privateTo(plan, name, place.module)
  if (owner) return { ...missing, privateTo: owner }
  const isNear = (each: string): boolean =>
    resolver.moduleOf(each) === module && (each !== fullName || resolver.canonical(each) === each)
  const suggestion = suggest(name, [...knownNames(plan)].filter(isNear).map(local))
  return module ? { ...missing, suggestion, unknownTo: module } : { ...missing, suggestion }
}
