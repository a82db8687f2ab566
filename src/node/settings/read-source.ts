// Reads a resource in the format that it has, and collects the problems of many.
import type { Source } from '../../config/source.js'
import { HaricotError, refuse } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import type { Resource } from '../resources/resource.js'
import { Budget } from './budget.js'

type Parse = (text: string, file: string, budget: Budget) => Source | Source[]

/** The format of a settings file. */
export type Format = 'properties' | 'yaml' | 'json' | 'env'

/** Loaded at first use, so that importing `haricot/node` does not load every parser. */
const PARSERS: Readonly<Record<Format, () => Promise<Parse>>> = {
  properties: async () => (await import('./formats/properties.js')).parsePropertiesDocuments,
  yaml: async () => (await import('./formats/yaml.js')).parseYaml,
  json: async () => (await import('./formats/json.js')).parseJson,
  env: async () => (await import('./formats/dotenv.js')).parseDotenv,
}

const NAMES: readonly (readonly [RegExp, Format])[] = [
  [/\.properties$/i, 'properties'],
  [/\.ya?ml$/i, 'yaml'],
  [/\.jsonc?$/i, 'json'],
  [/\.env(?:\.[^/\\]*)?$/i, 'env'],
]

export const formatOf = (name: string): Format | undefined =>
  NAMES.find(([pattern]) => pattern.test(name))?.[1]

/** Reads a file's documents, by default in the format that its name says. */
export async function readSource(
  resource: Resource,
  encoding: string | undefined,
  format = formatOf(resource.description),
  budget = new Budget(),
): Promise<Source[]> {
  const { description } = resource
  const text = await resource.text(encoding)
  if (format === undefined || !Object.hasOwn(PARSERS, format))
    refuse(
      undefined,
      'The format is unknown. Its name must end in .properties, .env, .json, .yaml or .yml, or its location in a hint such as [.yaml].',
      description,
    )
  const parse = await PARSERS[format]()
  budget.beginFile(text, description)
  return [parse(text.replace(/\r\n?/g, '\n'), description, budget)].flat()
}

/** Goes on after a failure, so that the problems of all files come together. */
export class Attempts {
  readonly problems: Problem[] = []

  async each<A, B>(items: readonly A[], action: (item: A) => B | Promise<B | B[]>): Promise<B[]> {
    const results: (B | B[])[] = []
    for (const item of items)
      try {
        results.push(await action(item))
      } catch (error) {
        if (!(error instanceof HaricotError)) throw error
        this.problems.push(...error.problems)
      }
    return results.flat() as B[]
  }

  /** Throws if anything failed. `action` completes "Cannot …". */
  conclude(action: string): void {
    if (this.problems.length > 0) throw new HaricotError(this.problems, action)
  }
}
