// The post-processor that chooses the active profiles.
import { checkProfile } from '../definition/condition.js'
import type { Literal } from '../definition/wiring.js'
import { refuse } from '../errors/error.js'
import type { InProfiles } from '../registry/checks.js'
import { assemble, type BeanDefinitionRegistry } from '../registry/registry.js'
import { sift } from '../registry/traverse.js'

/** The active profiles, or `string` where the compiler cannot tell them exactly. */
export type Active<P extends readonly string[]> = P extends readonly []
  ? 'default'
  : number extends P['length']
    ? string
    : P[number] extends infer All extends string
      ? { [I in keyof P]: IsOne<P[I]> }[number] extends true
        ? All
        : string
      : never

/** Whether `S` is one literal, and no union. */
export type IsOne<S extends string, Whole = S> = S extends unknown
  ? [Whole] extends [Literal<S>]
    ? true
    : false
  : never

/** A post-processor under which the profiles `P` are active. */
export interface ProfileChoice<P extends string> {
  <W>(registry: BeanDefinitionRegistry<W>): BeanDefinitionRegistry<InProfiles<W, P>>
}

/** A post-processor that makes these profiles active. Without it, only the profile `default` is. */
export function profiles<const P extends readonly string[]>(
  ...active: P
): ProfileChoice<Active<P>> {
  const known = { profiles: active.map(checkProfile) }
  const negated = active.find((each) => each.startsWith('!'))
  if (negated)
    refuse(
      undefined,
      `'${negated}' is a condition, and no profile. List only those that are active.`,
    )
  return (registry) => {
    const declarations = registry.declarations.filter(
      (each) => each.kind !== 'problem' || !each.lacksProfiles,
    )
    const kept = registry.definitions.flatMap((each) => sift(each, known, declarations))
    return assemble(kept, declarations)
  }
}
