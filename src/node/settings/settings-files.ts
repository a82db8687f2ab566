// Finds and reads the files that a location of settings stands for, each only once.
import type { Source } from '../../config/source.js'
import { refuse } from '../../errors/error.js'
import {
  findResources,
  resource,
  schemeOf,
  withoutOptional,
  type Location,
  type ResourceOptions,
} from '../resources/locate.js'
import { Budget } from './budget.js'
import { Attempts, formatOf, readSource, type Format } from './read-source.js'
import type { Resource } from '../resources/resource.js'
import { readMounts, withSecretFiles } from './secret-files.js'

/** How settings files are read. */
export interface FileOptions extends ResourceOptions {
  /** For files without a byte-order mark. The default is UTF-8, or Windows-1252 where that fails. */
  readonly encoding?: string | undefined
  /** For files whose name does not tell it. A location may also end in a hint, as `app.conf[.yaml]` does. */
  readonly format?: Format | undefined
  /** Variables that may be given as a file: with `DB_PASSWORD`, `DB_PASSWORD_FILE` holds its path. */
  readonly secretFiles?: readonly string[] | undefined
}

export interface SettingsFile {
  /** A folder of secrets has none. */
  readonly resource?: Resource
  readonly documents: readonly Source[]
}

/** `app.yaml` has `app-prod.yaml`, and `.env` has `.env.prod`. A host's name is no file's, so it stays as it is. */
function forProfile(path: string, profile: string): string {
  if (/^(?:optional:)?https?:[/\\]*[^/\\?#]*(?:[?#].*)?$/is.test(path)) return path
  if (/(?:^|[/\\:])\.env$/.test(path)) return `${path}.${profile}`
  return path.replace(
    /(\.[^./\\?]+)(\?[^/]*=.*)?$/,
    (_, extension: string, query: string = '') => `-${profile}${extension}${query}`,
  )
}

/** Spring Boot looks for a profile's file in each of its formats. The one that wins comes last. */
function inSpringsFormats(location: Location): Location[] {
  const isText = typeof location === 'string' || location instanceof URL
  const stem = isText && /^(.*)\.(?:ya?ml|properties)$/s.exec(String(location))?.[1]
  if (!stem) return [location]
  const paths = ['yaml', 'yml', 'properties'].map((extension) => `${stem}.${extension}`)
  return location instanceof URL ? paths.map((each) => new URL(each)) : paths
}

function checkFitsFileName(profile: string): void {
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.@+-]*$/u.test(profile))
    refuse(
      undefined,
      `The profile '${profile}' cannot be part of a file name. Use letters, digits, - and _.`,
    )
}

type Options = FileOptions & {
  readonly springBoot?: boolean | undefined
  readonly envPrefix?: string | undefined
}

export class SettingsFiles {
  readonly attempts = new Attempts()
  private readonly options: Options
  private readonly budget = new Budget()
  private readonly known = new Map<unknown, Promise<SettingsFile[]>>()

  constructor(options: Options) {
    this.options = options
  }

  /**
   * The files at a location or, given a profile, those beside them for it. A plain path starts from
   * the `importer`'s folder. Problems go to `attempts`.
   */
  at(location: Location, profile?: string, importer?: Resource): Promise<SettingsFile[]> {
    const isText = typeof location === 'string' || location instanceof URL
    if (!isText && profile !== undefined) return Promise.resolve([])
    const id = isText ? JSON.stringify([location, profile, importer?.description]) : location
    if (!this.known.has(id))
      this.known.set(
        id,
        this.attempts.each([location], (each) => this.read(each, profile, importer)),
      )
    return this.known.get(id) as Promise<SettingsFile[]>
  }

  isMount(location: Location): boolean {
    const isConfigTree =
      typeof location === 'string' && /^(?:optional:)?configtree:/i.test(location)
    return isConfigTree && !this.options.schemes?.configtree
  }

  private async read(
    given: Location,
    profile: string | undefined,
    importer: Resource | undefined,
  ): Promise<SettingsFile[]> {
    const { options } = this
    if (profile !== undefined) checkFitsFileName(profile)
    const text = typeof given === 'string' ? given : ''
    if (this.isMount(given))
      return profile ? [] : [{ documents: await readMounts(text, options, this.budget) }]

    const [, location = given, hint] = /^(.*)\[(\.\w+)\]$/s.exec(text) ?? []
    const kin =
      profile !== undefined && options.springBoot && !hint ? inSpringsFormats(location) : [location]
    const found = (await Promise.all(kin.map((each) => this.find(each, profile, importer)))).flat()
    return this.attempts.each(found, async (file) => {
      const format = hint ? formatOf(hint) : (formatOf(file.description) ?? options.format)
      const read = await readSource(file, options.encoding, format, this.budget)
      const documents = read.map((each) =>
        withSecretFiles(each, options.secretFiles ?? [], options),
      )
      return { resource: file, documents: await Promise.all(documents) }
    })
  }

  private async find(
    location: Location,
    profile: string | undefined,
    importer: Resource | undefined,
  ): Promise<Resource[]> {
    if (typeof location !== 'string' && (!(location instanceof URL) || profile === undefined))
      return findResources(location, this.options)
    const written = String(location)
    const path = profile === undefined ? written : forProfile(written, profile)
    if (profile !== undefined && path === written) return []
    const bare = withoutOptional(path)
    const isOptional = bare !== path || profile !== undefined
    const isBeside = importer && schemeOf(bare) === undefined && !/^(?:[a-z]:)?[/\\]/i.test(bare)
    if (!isBeside && typeof location === 'string')
      return findResources(isOptional ? `optional:${bare}` : bare, this.options)
    const file = isBeside ? importer.relative(bare) : resource(new URL(path), this.options)
    return isOptional && !(await file.exists()) ? [] : [file]
  }
}
