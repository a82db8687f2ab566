// Conditions, and how they are settled.
import { refuse } from '../errors/error.js'
import { nameOf, refuseArgument, type Key } from './key.js'
import type { Circumstances, Condition, DefinitionRecord } from './record.js'
import type { When } from './wiring.js'

/** What holds where no `profiles` was applied. */
export const NO_PROFILES: Circumstances = { profiles: [] }

/** A condition for `.when()`: any of these profiles is active. `!name` negates; `default` is active when none is. */
export function profile<P extends string>(...names: [P, ...P[]]): Condition<When<P>> {
  names.forEach(checkProfile)
  return { test: ({ profiles }) => profiles && names.some((name) => profileHolds(name, profiles)) }
}

/** Whether `name` or `!name` holds while those profiles are active. */
export function profileHolds(name: string, profiles: readonly string[]): boolean {
  const active = profiles.length > 0 ? profiles : ['default']
  return name.startsWith('!') ? !active.includes(name.slice(1)) : active.includes(name)
}

export function checkProfile(name: string): string {
  if (typeof name !== 'string')
    refuseArgument(undefined, 'each profile as an argument of its own', name)
  if (!/^!?[^\s,&|()!]+$/.test(name))
    refuse(
      undefined,
      `'${name}' is not one profile's name. Give each on its own; there are no expressions.`,
    )
  return name
}

/**
 * A condition for `.when()`: no other bean provides the key. Without a key, it checks the definition's
 * own name and all that it provides. A library uses it for a bean that applications may replace.
 */
export function notProvided(key?: Key): Condition<When<true>> {
  const names = key && [nameOf(key)]
  return {
    test: ({ isProvided }, { name, contracts }) =>
      isProvided && !(names ?? [name, ...contracts]).some(isProvided),
  }
}

/** Nothing if a condition is false; otherwise the definition, without the conditions that are true. */
export function settle<D extends DefinitionRecord>(
  definition: D,
  known: Circumstances,
): D | undefined {
  if (definition.conditions.length === 0) return definition
  const answers = definition.conditions.map(({ test }) => test(known, definition))
  if (answers.includes(false)) return undefined
  const conditions = definition.conditions.filter((_, at) => !answers[at])
  return answers.includes(true) ? definition.with({ conditions }) : definition
}
