// The post-processor that replaces beans, as for a test.
import { adopt } from '../definition/bean.js'
import { refuseArgument } from '../definition/key.js'
import type { Condition, DefinitionRecord } from '../definition/record.js'
import type { Wiring } from '../definition/wiring.js'
import { edited, type Draft } from '../registry/draft.js'
import type { BeanDefinitionRegistry, WiringOf } from '../registry/registry.js'
import type { OverrideProblems, Unless } from '../registry/table.js'
import type { Overridden } from './overridden.js'
import { spareHooks } from './spare.js'
import { unknownName } from './unknown-name.js'

/** A value is one instance in any scope. Any other bean lives as the original did, unless it says how. */
const takesScope = ({ form, scope, isScopeChosen }: DefinitionRecord): boolean =>
  form !== 'value' && scope === 'singleton' && !isScopeChosen

/** The replacement, in the original's place among aliases and groups. */
const inPlaceOf = (
  original: DefinitionRecord,
  replacement: DefinitionRecord,
  contract: string | undefined,
): DefinitionRecord =>
  replacement.with({
    ...(takesScope(replacement) && {
      scope: original.scope,
      isScopePinned: original.isScopePinned,
      refusesSingletons: original.refusesSingletons,
    }),
    name: original.name,
    overrides: original.overrides ?? original,
    aliases: [...new Set([...original.aliases, ...replacement.aliases])],
    contracts: [...new Set([...original.contracts, ...replacement.contracts])],
    // They are about the original's contracts, and not those that the replacement adds.
    conditions: original.conditions.map(({ test }) => ({ test: (known) => test(known, original) })),
    hooks: [...replacement.hooks, ...spareHooks(original, replacement, contract)],
    hasKey: original.hasKey,
    module: original.module,
    isPrimary: original.isPrimary || replacement.isPrimary,
    rank: replacement.rank ?? original.rank,
    type: original.type ?? replacement.type,
  })

const when = (definition: DefinitionRecord, more: readonly Condition[]): DefinitionRecord =>
  definition.with({ conditions: [...definition.conditions, ...more] })

const not = (condition: Condition): Condition => ({
  test(known, definition) {
    const answer = condition.test(known, definition)
    return answer === undefined ? undefined : !answer
  },
})

/**
 * The original, for when one of the conditions fails. Each post-processor settles only some kinds of
 * condition, so there is a copy for each that can be the first to fail.
 */
const unless = (original: DefinitionRecord, conditions: readonly Condition[]): DefinitionRecord[] =>
  conditions.map((each, at) => when(original, [...conditions.slice(0, at), not(each)]))

function replace(draft: Draft, replacement: DefinitionRecord): void {
  const { name, conditions } = replacement
  const resolver = draft.resolver()
  const originals = resolver.candidates(name)
  const fake = adopt(replacement).with({ fakes: { name: resolver.canonical(name) } })
  if (originals.length === 0) draft.declarations.push(unknownName(draft, name, 'override'))
  for (const bean of originals) {
    const contract = resolver.contractFor(bean, name)
    draft.split(bean, (listed) => {
      const replaced = bean.changeIn(listed, (original) => inPlaceOf(original, fake, contract))
      return [when(replaced, conditions), ...unless(listed, conditions)]
    })
  }
}

/** The same union without its alias, which a user's declarations could not name. An imported alias would stay. */
export type Each<W> = W extends unknown ? W : never

/** A post-processor that puts the beans `O` in place of others. */
export interface Override<O> {
  <W>(
    registry: Unless<OverrideProblems<W, O>, BeanDefinitionRegistry<W>>,
  ): BeanDefinitionRegistry<Each<Overridden<W, O>>>
  /** For the compiler only. */
  readonly '~overrides'?: O
}

/** Replaces the beans that have these definitions' names or keys, as for a test. The originals never run. */
export function override<
  const D extends readonly (DefinitionRecord & {
    readonly '~wiring': Wiring
    readonly alias: unknown
  })[],
>(...replacements: D): Override<WiringOf<D[number]>>
export function override(...replacements: DefinitionRecord[]): unknown {
  for (const each of replacements)
    if (!each?.form) refuseArgument(undefined, 'a definition that has a factory', each)
  return (registry: BeanDefinitionRegistry) =>
    edited(registry, (draft) => {
      for (const replacement of replacements) replace(draft, replacement)
    })
}
