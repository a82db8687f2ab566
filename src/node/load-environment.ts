import { layered, type Environment, type EnvironmentOptions } from '../config/environment.js'
import type { Source } from '../config/source.js'
import { refuse } from '../errors/error.js'
import { findResources, resource, schemeOf, type Location, type ResourceOptions } from './locate.js'
import { Attempts, readSource } from './read-source.js'
import type { Resource } from './resource.js'

/** How settings files are found, read and combined. `env` defaults to the process's. */
export interface LoadOptions extends EnvironmentOptions, ResourceOptions {
  /** For files without a byte-order mark. The default is UTF-8, or Windows-1252 where that fails. */
  readonly encoding?: string | undefined
}

/** `app.yaml` has `app-prod.yaml`, and `.env` has `.env.prod`. */
const forProfile = (path: string, profile: string): string =>
  /(?:^|[/\\:])\.env$/.test(path)
    ? `${path}.${profile}`
    : path.replace(
        /(\.[^./\\?]+)(\?[^/]*=.*)?$/,
        (_, extension: string, query: string = '') => `-${profile}${extension}${query}`,
      )

async function profileFiles(
  location: Location,
  profile: string,
  options: LoadOptions,
): Promise<Resource[]> {
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.@+-]*$/u.test(profile))
    refuse(
      undefined,
      `The profile '${profile}' cannot be part of a file name. Use letters, digits, - and _.`,
    )
  if (typeof location !== 'string' && !(location instanceof URL)) return []
  const path = String(location)
  const sibling = forProfile(path, profile)
  if (sibling === path) return []
  if (typeof location === 'string')
    return findResources(schemeOf(path) === 'optional' ? sibling : `optional:${sibling}`, options)
  const file = resource(new URL(sibling), options)
  return (await file.exists()) ? [file] : []
}

/** Reads settings files. Later ones win, the files of active profiles over all of them, and `env` over those. */
export async function loadEnvironment(
  locations: Location | readonly Location[],
  options: LoadOptions = {},
): Promise<Environment> {
  const settings = { ...options, env: options.env ?? process.env }
  const all = [locations].flat()
  const attempts = new Attempts()
  const read = async (find: (location: Location) => Promise<Resource[]>): Promise<Source[]> =>
    attempts.each(await attempts.each(all, find), (file) => readSource(file, options.encoding))

  const sources = await read((location) => findResources(location, options))
  const base = layered(sources, settings)
  const { profiles } = base
  const more: Source[] = []
  for (const profile of profiles.length > 0 ? profiles : ['default'])
    more.push(...(await read((location) => profileFiles(location, profile, options))))
  attempts.conclude('load the settings')
  return more.length > 0 ? layered([...sources, ...more], { ...settings, profiles }) : base
}
