// From a location, such as `classpath:app.yaml`, to its resources.
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { withoutCredentials } from '../../config/secrets.js'
import { refuseArgument } from '../../definition/key.js'
import { refuse } from '../../errors/error.js'
import { checkLists } from '../../errors/options.js'
import { didYouMean } from '../../errors/render.js'
import { suggest } from '../../errors/suggest.js'
import { Classpath, packagePath } from './classpath.js'
import { fileResource, isPattern, matchFiles, slashed } from './file-resource.js'
import { httpResource } from './http-resource.js'
import type { Resource } from './resource.js'

/** A path, a URL, a pattern, any of them after `optional:`, or a resource. */
export type Location = string | URL | Resource

/** How locations are found and read. */
export interface ResourceOptions {
  /** What relative paths start from. The default is the working directory. */
  readonly cwd?: string | URL | undefined
  /** The folders that `classpath:` searches, in order. */
  readonly classpath?: readonly (string | URL)[] | undefined
  /** Further schemes, by name. Each gets the whole location. */
  readonly schemes?: Readonly<Record<string, (location: string) => Resource>> | undefined
  /** Milliseconds for an HTTP request. The default is 10,000. */
  readonly timeout?: number | undefined
  /** The most that is read at once. The default is 32 MiB. */
  readonly maxBytes?: number | undefined
}

const SCHEMES = ['file', 'classpath', 'classpath*', 'npm', 'http', 'https', 'optional']

/** One letter is a Windows drive, and no scheme. */
export const schemeOf = (location: string): string | undefined =>
  /^([a-z][a-z\d+.-]+\*?):/i.exec(location)?.[1]?.toLowerCase()

export const withoutOptional = (location: string): string => location.replace(/^optional:/i, '')

const pathOf = (path: string | URL): string =>
  path instanceof URL || schemeOf(path) === 'file' ? fileURLToPath(path) : path
export const cwdOf = ({ cwd = '' }: ResourceOptions): string => resolve(pathOf(cwd))
function classpathOf(options: ResourceOptions): Classpath {
  checkLists(options, 'classpath')
  const roots = (options.classpath ?? []).map((root) => resolve(cwdOf(options), pathOf(root)))
  return new Classpath(roots, options.maxBytes)
}

/** The path that the location has on this machine, relative to `cwd` or absolute, if it has one. */
function localPath(location: string, options: ResourceOptions): string | undefined {
  const scheme = schemeOf(location)
  const rest = location.slice((scheme?.length ?? 0) + 1)
  if (scheme === 'npm') return packagePath(rest, cwdOf(options))
  if (scheme === 'file')
    try {
      return rest.startsWith('//')
        ? fileURLToPath(location.replace(/[?#]|%(?![\da-f]{2})/gi, encodeURIComponent))
        : slashed(rest)
    } catch {
      refuse(
        undefined,
        'This is no file URL for this machine. Write file:///path, or a plain path.',
        location,
      )
    }
  if (existsSync(resolve(cwdOf(options), location))) return location
  return scheme === undefined ? slashed(location) : undefined
}

/** The one resource at a location. It need not exist. */
export function resource(location: Location, options: ResourceOptions = {}): Resource {
  if (location instanceof URL)
    return location.protocol === 'file:'
      ? fileResource(fileURLToPath(location), options.maxBytes)
      : resource(location.href, options)
  if (typeof location !== 'string')
    return typeof location?.bytes === 'function'
      ? location
      : refuseArgument(undefined, 'a location', location)
  const scheme = schemeOf(location) ?? ''
  const { schemes = {} } = options
  if (Object.hasOwn(schemes, scheme)) return resource(schemes[scheme]?.(location) as Resource)
  const rest = location.slice(scheme.length + 1)
  if (scheme === 'optional') return resource(rest, options)
  if (scheme === 'classpath' || scheme === 'classpath*') return classpathOf(options).first(rest)
  const origin = withoutCredentials(location)
  if (scheme === 'http' || scheme === 'https')
    return URL.canParse(location)
      ? httpResource(new URL(location), options.timeout, options.maxBytes)
      : refuse(undefined, 'This is not a valid URL.', origin)
  const path = localPath(location, options)
  if (path !== undefined) return fileResource(resolve(cwdOf(options), path), options.maxBytes)
  const hint = didYouMean(suggest(scheme, [...SCHEMES, ...Object.keys(schemes)]))
  refuse(
    undefined,
    `The scheme '${scheme}' is unknown.${hint || ' Add it with the option schemes.'}`,
    origin,
  )
}

/** The matches of a pattern or of `classpath*:`; undefined for any other location. */
async function matches(
  location: string,
  options: ResourceOptions,
): Promise<Resource[] | undefined> {
  const scheme = schemeOf(location) ?? ''
  const rest = location.slice(scheme.length + 1)
  if (Object.hasOwn(options.schemes ?? {}, scheme)) return undefined
  if (scheme === 'classpath*' || (scheme === 'classpath' && isPattern(rest)))
    return classpathOf(options).all(rest, scheme === 'classpath')
  const path = localPath(location, options)
  if (path === undefined || !isPattern(path) || existsSync(resolve(cwdOf(options), path)))
    return undefined
  return (await matchFiles(cwdOf(options), path)).map((each) =>
    fileResource(each, options.maxBytes),
  )
}

/** The resources at a location, in a stable order. None is an error, unless it is `optional:`. */
export async function findResources(
  location: Location,
  options: ResourceOptions = {},
): Promise<Resource[]> {
  if (typeof location !== 'string') return [resource(location, options)]
  const bare = withoutOptional(location)
  const isOptional = bare !== location
  const found = await matches(bare, options)
  if (found?.length === 0 && !isOptional)
    refuse(undefined, 'No file matches. Check the pattern, or put optional: before it.', location)
  if (found) return found
  const one = resource(bare, options)
  return isOptional && !(await one.exists()) ? [] : [one]
}
