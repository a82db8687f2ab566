// What a post-processor says of a name that no bean has.
import type { DefinitionRecord } from '../definition/record.js'
import { invalid } from '../errors/problem.js'
import { didYouMean } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { allNames } from '../registry/names.js'
import type { Declaration } from '../registry/registry.js'

/** The problem that a post-processor leaves for `plan` when it is given a name that no bean has. */
export function unknownName(
  { definitions }: { readonly definitions: readonly DefinitionRecord[] },
  name: string,
  verb: string,
  origin?: string,
): Declaration {
  const paths = new Set(definitions.flatMap(allNames).filter((each) => each.endsWith(`/${name}`)))
  const hint =
    paths.size > 0
      ? ` Only a module has it, as '${[...paths].join("' and '")}'. Make a key with that path, or use inModule().`
      : didYouMean(
          suggest(
            name,
            definitions.map((each) => each.name),
          ),
        )
  return {
    kind: 'problem',
    problem: invalid(name, `There is no such bean to ${verb}.${hint}`, origin),
  }
}
