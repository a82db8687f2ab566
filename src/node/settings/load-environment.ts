// Layers settings files: first those that say which profiles are active, and then all that apply.
import { ifActive, isConditional } from '../../config/documents.js'
import { layered, listedIn, settingsOf } from '../../config/environment.js'
import type { Environment, EnvironmentOptions } from '../../config/environment.js'
import { canonical } from '../../config/names.js'
import { MAX_NESTING, variablesOf, type Setting, type Source } from '../../config/source.js'
import { refuse } from '../../errors/error.js'
import { checkLists } from '../../errors/options.js'
import type { Location } from '../resources/locate.js'
import type { Resource } from '../resources/resource.js'
import { withSecretFiles } from './secret-files.js'
import { SettingsFiles, type FileOptions } from './settings-files.js'

/** How settings files are found, read and combined. `env` defaults to the process's. */
export interface LoadOptions extends EnvironmentOptions, FileOptions {
  /** Honours `spring.config.import`, and the profiles that `spring.profiles` chooses. */
  readonly springBoot?: boolean | undefined
}

const IMPORT = 'spring.config.import'

/** Spring Boot's `include`, then `active` or `default`, each followed by the members of its `group`. */
function springProfiles(environment: Environment, given: LoadOptions['profiles']): string[] {
  const listed = (name: string): string[] =>
    listedIn(settingsOf(environment), `spring.profiles.${name}`)
  const active =
    given ?? (environment.profiles.length > 0 ? environment.profiles : listed('active'))
  const chosen = [...listed('include'), ...active]
  const waiting = (chosen.length > 0 ? chosen : listed('default')).reverse()
  const profiles = new Set<string>()
  for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
    if (!profiles.has(next)) waiting.push(...listed(`group.${next}`).reverse())
    profiles.add(next)
  }
  return [...profiles]
}

/** Once the profiles are known, it is too late to choose them. */
function checkChoosesNoProfile({ settings }: Source, { springBoot }: LoadOptions): void {
  const choice = springBoot
    ? /^(?:spring\.)?profiles\.(?:active|default|include|group)\b/
    : /^profiles\.active\b/
  const found = settings.find(({ name }) => choice.test(canonical(name)))
  if (found)
    refuse(
      undefined,
      `A document that depends on a profile cannot set '${found.name}'. Move it to one that does not.`,
      found.origin,
    )
}

/** One pass over the files. Until the profiles are known, it leaves out all that depends on them. */
class Pass {
  readonly sources: Source[] = []
  private readonly imported = new Set<string>()
  private readonly files: SettingsFiles
  private readonly options: LoadOptions
  private readonly profiles: readonly string[] | undefined
  private readonly variables: Source

  constructor(
    files: SettingsFiles,
    options: LoadOptions,
    variables: Source,
    profiles?: readonly string[],
  ) {
    this.files = files
    this.options = options
    this.variables = variables
    this.profiles = profiles
  }

  environment(sources: readonly Source[] = this.sources): Environment {
    const { options, profiles = options.profiles } = this
    return layered(sources, { ...options, profiles }, this.variables)
  }

  async addAll(locations: readonly Location[]): Promise<this> {
    // A mount wins over all that comes before it, the files of profiles too.
    const groups: Location[][] = [[]]
    for (const location of locations)
      if (this.files.isMount(location)) groups.push([location])
      else groups.at(-1)?.push(location)
    for (const group of groups) await this.add(group, undefined, 0)
    if (this.options.springBoot)
      await this.add(listedIn(settingsOf(this.environment([])), IMPORT), undefined, 1)
    return this
  }

  private async add(
    locations: readonly Location[],
    importer: Resource | undefined,
    depth: number,
  ): Promise<void> {
    if (depth > MAX_NESTING)
      refuse(undefined, `Imports nest deeper than ${MAX_NESTING}.`, importer?.description)
    const suffixes = this.profiles?.length === 0 ? ['default'] : (this.profiles ?? [])
    for (const profile of [undefined, ...suffixes])
      for (const location of locations)
        for (const { resource, documents } of await this.files.at(location, profile, importer)) {
          if (resource && depth > 0 && this.imported.has(resource.description)) continue
          if (resource) this.imported.add(resource.description)
          for (const document of documents) {
            if (profile !== undefined && this.options.springBoot)
              checkChoosesNoProfile(document, this.options)
            await this.addDocument(document, resource, depth)
          }
        }
  }

  private async addDocument(
    document: Source,
    file: Resource | undefined,
    depth: number,
  ): Promise<void> {
    const [active] = file ? ifActive(document, this.profiles) : [document]
    if (!active) return
    if (isConditional(document)) checkChoosesNoProfile(active, this.options)
    this.sources.push(active)
    const isImport = ({ name }: { name: string }): boolean => canonical(name).startsWith(IMPORT)
    if (!this.options.springBoot || !active.settings.some(isImport)) return
    // Its placeholders see all that has been read, but the list is the document's own.
    const settings = settingsOf(this.environment())
    const own = settings.layers.findIndex(({ source }) =>
      source.settings.includes(active.settings.find(isImport) as Setting),
    )
    await this.add(listedIn(settings, IMPORT, own), file, depth + 1)
  }
}

/** Reads settings files. Later ones win, the files of active profiles over those up to the next mount, and `env` over all. */
export async function loadEnvironment(
  locations: Location | readonly Location[],
  given: LoadOptions = {},
): Promise<Environment> {
  checkLists(given, 'secretFiles')
  const options = { ...given, env: given.env ?? process.env }
  const secretFiles = options.envMode === 'never' ? [] : (options.secretFiles ?? [])
  const variables = await withSecretFiles(variablesOf(options.env), secretFiles, options)
  const all = [locations].flat()
  const files = new SettingsFiles(options)

  const first = await new Pass(files, options, variables).addAll(all)
  const base = first.environment()
  const profiles = options.springBoot ? springProfiles(base, options.profiles) : base.profiles
  const second = await new Pass(files, options, variables, profiles).addAll(all)
  files.attempts.conclude('load the settings')
  const isSame = second.sources.length === first.sources.length && profiles === base.profiles
  return isSame ? base : second.environment()
}
