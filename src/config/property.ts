// Settings as dependencies and conditions, and the post-processor that fills them.
import type * as t from 'io-ts'
import { NO_PROFILES, settle } from '../definition/condition.js'
import { injection } from '../definition/dependency.js'
import { nameOf, refuseArgument } from '../definition/key.js'
import type { Condition, DefinitionRecord, Injection, Link, Linker } from '../definition/record.js'
import { HaricotError, refuse } from '../errors/error.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { assemble, type Declaration, type PostProcessor } from '../registry/registry.js'
import { rewrite, sift } from '../registry/traverse.js'
import { bind } from './bind.js'
import { settingsOf, type Environment } from './environment.js'
import { nearMisses } from './near-misses.js'
import { Reading } from './reading.js'
import type { Settings } from './settings.js'
import { shapeOf, type Decoder } from './shapes/shape-of.js'
import { booleanOf } from './text.js'

/** What a dependency reads. A function gives it, so that printing a definition cannot show a default. */
export interface SettingUse {
  readonly name: string
  readonly decoder: Decoder<unknown>
  /** The default, if there is one. */
  readonly fallback: readonly unknown[]
  /** What it was bound to, if it has been. */
  readonly settings?: Settings
}

export interface Binding extends Injection {
  readonly bind?: (reading: Reading) => unknown
  readonly use: () => SettingUse
}

function binding<T>(
  name: string,
  decoder: Decoder<unknown>,
  fallback: unknown[],
): Injection<T, never> {
  if (!decoder || !('~standard' in Object(decoder) || 'decode' in Object(decoder)))
    refuseArgument(undefined, `an io-ts codec or a Standard Schema for '${name}'`, decoder)
  if (typeof fallback[0] === 'string' && (decoder as Partial<t.Mixed>).is?.(fallback[0]) === false)
    refuse(undefined, `The default of '${name}' is not decoded. Give a value of the codec's type.`)
  const fields: Omit<Binding, '~type' | '~facts'> = {
    kind: 'property',
    setting: { name, renamed: (other) => binding(other, decoder, fallback) },
    link: (linker) =>
      linker.report(
        invalid(
          linker.holder.name,
          `Setting '${name}' is not bound. Apply .pipe(placeholders(environment)).`,
          linker.holder.definition.origin,
        ),
      ),
    bind: (reading) => bind(reading, name, shapeOf(decoder), fallback),
    use: () => ({ name, decoder, fallback }),
  }
  return injection(fields)
}

/** One setting, as a dependency. */
export function property<T>(name: string, decoder: Decoder<T>): Injection<T, never>
/** The default applies only where the setting is absent, or blank and refused; a wrong value is still a problem. */
export function property<T, D extends T | undefined>(
  name: string,
  decoder: Decoder<T>,
  fallback: D,
): Injection<T | D, never>
export function property(
  name: string,
  decoder: Decoder<unknown>,
  ...fallback: unknown[]
): Injection {
  return binding(nameOf(name), decoder, fallback)
}

/** The settings below a prefix, as one object. The prefix may be empty, and the codec may be optional. */
export const properties = <T extends object | null | undefined>(
  prefix: string,
  decoder: Decoder<T>,
): Injection<T, never> => binding(nameOf(prefix).replace(/\.$/, ''), decoder, [])

/** Holds if the setting has that text, reads as that boolean, or passes that test. */
export const propertyIs = (
  name: string,
  expected: string | boolean | ((text: string | undefined) => boolean),
): Condition<never> => ({
  test: ({ setting }) => {
    if (!setting) return undefined
    const text = setting(name)
    if (typeof expected === 'function') return !!expected(text)
    if (typeof expected === 'string' || text === undefined) return text === expected
    return (
      (booleanOf(text) ??
        refuse(
          undefined,
          `Setting '${name}' is not valid: expected true, false, yes, no, on or off.`,
        )) === expected
    )
  },
})

/** One profile's settings must not reach another's beans, so a bean that would differ is a problem. */
function unappliedProfiles(
  definitions: readonly DefinitionRecord[],
  { profiles }: Environment,
): Declaration[] {
  const affected = definitions.find(
    (each) => !settle(each, { profiles }) !== !settle(each, NO_PROFILES),
  )
  if (!affected) return []
  const reason = `It depends on the environment's profiles (${profiles.join(', ')}), which are not applied to the beans. Add profiles(...environment.profiles) to the pipe.`
  const problem = invalid(affected.name, reason, affected.origin)
  return [{ kind: 'problem', problem, lacksProfiles: true }]
}

/** The value stays in this closure, where printing a definition cannot show it. */
function filled(
  value: unknown,
  problems: readonly WiringProblem[],
  use: Binding['use'] | undefined,
  settings: Settings,
): Injection {
  const link = (linker: Linker): Link => {
    for (const problem of problems) linker.report({ ...problem, path: [linker.holder.name] })
    return linker.combine('property', [], () => value)
  }
  const fields = { kind: 'property', link, use: use && (() => ({ ...use(), settings })) }
  return injection(fields)
}

function withSettings(
  definitions: readonly DefinitionRecord[],
  settings: Settings,
): DefinitionRecord[] {
  const asked = new Set<string>()
  const readings: Reading[] = []
  const known = new Map<Injection, Injection>()
  const dependency = (each: Injection): Injection => {
    const { bind: bindTo, use } = each as Partial<Binding>
    if (bindTo && !known.has(each)) {
      const reading = new Reading(settings, asked)
      readings.push(reading)
      known.set(each, filled(bindTo(reading), reading.problems, use, settings))
    }
    return known.get(each) ?? each
  }
  const result = definitions.map((each) => rewrite(each, { dependency }))
  const slipsOf = nearMisses(asked)
  for (const reading of readings) for (const slip of slipsOf(reading)) reading.problems.push(slip)
  return result
}

/** Gives a registry its settings. A setting that is absent or wrong is reported when the registry starts. */
export function placeholders(environment: Environment): PostProcessor {
  const settings = settingsOf(environment)
  return ({ definitions, declarations }) => {
    const added: Declaration[] = []
    const kept = definitions.flatMap((definition) => {
      let origin: string | undefined
      const setting = (name: string): string | undefined => {
        added.push({ kind: 'asked', setting: name, bean: definition.name })
        origin = environment.originOf(name)
        return environment.get(name)
      }
      try {
        return sift(definition, { setting }, added)
      } catch (error) {
        if (!(error instanceof HaricotError)) throw error
        for (const each of error.problems as WiringProblem[])
          added.push({
            kind: 'problem',
            problem: { ...each, path: [definition.name], origin: each.origin ?? origin },
          })
        return []
      }
    })
    return assemble(withSettings(kept, settings), [
      ...declarations,
      ...added,
      ...unappliedProfiles(kept, environment),
    ])
  }
}
