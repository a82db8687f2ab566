import type { Source } from '../config/source.js'
import { HaricotError, refuse } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'
import type { Resource } from './resource.js'

type Parse = (text: string, file: string) => Source | Source[]

/** Loaded at first use, so that importing `haricot/node` does not load every parser. */
const FORMATS: readonly (readonly [RegExp, () => Promise<Parse>])[] = [
  [/\.properties$/i, async () => (await import('./formats/properties.js')).parseProperties],
  [/\.ya?ml$/i, async () => (await import('./formats/yaml.js')).parseYaml],
  [/\.json$/i, async () => (await import('./formats/json.js')).parseJson],
  [/\.env(?:\.[^/\\]*)?$/i, async () => (await import('./formats/dotenv.js')).parseDotenv],
]

/** Reads settings in the format that the resource's name says, or else that the `extension` does. */
export async function readSource(
  resource: Resource,
  encoding: string | undefined,
  extension = '',
): Promise<Source[]> {
  const { description } = resource
  const text = await resource.text(encoding)
  const [, load] =
    FORMATS.find(([pattern]) => pattern.test(description)) ??
    FORMATS.find(([pattern]) => pattern.test(extension) && !/\.xml$/i.test(description)) ??
    refuse(
      undefined,
      'The format is unknown. Its name must end in .properties, .env, .json, .yaml or .yml.',
      description,
    )
  return [(await load())(text.replace(/\r\n?/g, '\n'), description)].flat()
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
