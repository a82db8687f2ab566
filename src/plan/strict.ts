// Asks for the strict checks. The compiler's are in strict/, and at run time warnings become problems.
import { refuseArgument } from '../definition/key.js'
import type { Strict } from '../definition/marks.js'
import type { WiringProblem } from '../errors/problem.js'
import { assemble, type BeanDefinitionRegistry, type Declaration } from '../registry/registry.js'
import { isWithin } from '../registry/resolver.js'
import type { LinkedPlan } from './node.js'
import { warningsIn } from './warnings.js'

/** A strict module answers only for its own beans, so that it leaves the application as that asked to be. */
function problemsIn(registry: BeanDefinitionRegistry<unknown>, given: unknown): WiringProblem[] {
  const plan = given as LinkedPlan
  const marks = registry.declarations.filter((each) => each.kind === 'strict')
  const isAskedFor = ({ path: [name = ''], module }: WiringProblem): boolean => {
    const place = module ?? plan.resolver.beans.get(name)?.definition.module
    return marks.some((mark) => mark.module === undefined || isWithin(place, mark.module))
  }
  return warningsIn(registry, plan).filter(isAskedFor)
}

const STRICT: Declaration = { kind: 'strict', problemsIn }

/**
 * The same beans, with more checks. The compiler then also refuses duplicates, ambiguity, cycles, captives, and
 * getting a bean that needs awaiting, an open scope or a supplied value. Most of `warningsOf` stop the start.
 */
export function strict<W>(registry: BeanDefinitionRegistry<W>): BeanDefinitionRegistry<W | Strict> {
  if (registry?.kind !== 'registry') refuseArgument('strict', 'a registry', registry)
  return assemble(registry.definitions, new Set([...registry.declarations, STRICT]))
}
