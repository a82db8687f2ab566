// A fake for one contract keeps the original as a spare, for the users of the bean's other contracts.
import { injection } from '../definition/dependency.js'
import { isObject } from '../definition/proxy.js'
import type { DefinitionRecord, Hook, Injection } from '../definition/record.js'
import { refuse } from '../errors/error.js'
import { messageOf } from '../errors/render.js'
import { atRest } from '../registry/traverse.js'
import { memberNames, overlay, replacing, servesAll } from './overlay.js'

/** Gives a function that builds the bean when it is first called. */
const spare = (definition: DefinitionRecord): Injection =>
  injection({
    kind: 'spare',
    definition: atRest(definition).with({ isLazy: true }),
    link(linker, self) {
      const target = linker.spare(self.definition ?? definition)
      return linker.defer('spare', [target], (site) => {
        // A shared one is its scope's to keep, and each scope has its own.
        if (definition.scope !== 'prototype') return () => site.get(target)
        let original: unknown
        return () => (original ??= site.get(target))
      })
    },
  })

/** An object with the original's methods, where those are known without building it. */
function sampleOf({ form, create }: DefinitionRecord): object | undefined {
  const sample: unknown =
    form === 'class'
      ? Object.create((create as { prototype?: object }).prototype ?? null)
      : form === 'value' && (create as () => unknown)()
  return isObject(sample) ? sample : undefined
}

/** The contracts of the original that the fake was not written for. A key's name is one too. */
function otherContracts(
  original: DefinitionRecord,
  fake: DefinitionRecord,
  contract: string | undefined,
): string[] {
  const isTypedAsTheBean = contract === undefined && !original.hasKey
  const contracts = original.hasKey ? [original.name, ...original.contracts] : original.contracts
  const served = [contract ?? original.name, ...fake.contracts]
  return isTypedAsTheBean ? [] : contracts.filter((each) => !served.includes(each))
}

/** The hook that lays the fake over the spare, if another contract may need that. */
export function spareHooks(
  original: DefinitionRecord,
  fake: DefinitionRecord,
  contract: string | undefined,
): Hook[] {
  const others = otherContracts(original, fake, contract)
  if (others.length === 0 || original.takesArguments || original.form === 'supplied') return []
  const sample = sampleOf(original)

  const run = (front: unknown, getOriginal: () => unknown): unknown => {
    if (!isObject(front)) return front
    if (sample && memberNames(sample).length > 0 && servesAll(front, sample)) return front
    const back = (member: string): unknown => {
      try {
        return getOriginal()
      } catch (cause) {
        refuse(
          original.name,
          `Its fake lacks '${member}', which a user of '${others.join("' or '")}' asks for. Add that to the fake, since the original cannot stand in: ${messageOf(cause)}`,
        )
      }
    }
    return overlay({ contract, front, back, sample })
  }
  const dependencies = [spare(original)]
  return [{ phase: 'afterInit', run, dependencies, replaces: replacing(contract) }]
}
