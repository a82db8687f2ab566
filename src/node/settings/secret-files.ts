// Secrets that are files: a mounted folder of them, and those that a variable points to.
import { readdir, realpath, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { variableNames, variablePrefix } from '../../config/names.js'
import { MAX_NESTING, withoutPrefix, type Setting, type Source } from '../../config/source.js'
import { HaricotError, refuse } from '../../errors/error.js'
import { messageOf } from '../../errors/render.js'
import { fileResource, matchFiles } from '../resources/file-resource.js'
import { cwdOf, type ResourceOptions } from '../resources/locate.js'
import type { Budget } from './budget.js'

/** Links can make a few folders look like very many. */
const MAX_ENTRIES = 10_000

type Options = ResourceOptions & {
  readonly encoding?: string | undefined
  readonly envPrefix?: string | undefined
}

async function secretFrom(path: string, name: string, options: Options): Promise<Setting> {
  const file = fileResource(path, options.maxBytes)
  const text = (await file.text(options.encoding)).replace(/\r?\n$/, '')
  return { name, text, origin: file.description, syntax: 'literal', isSecret: true }
}

/** A mount may also hold what is no text, such as a key store. That matters only if it is asked for. */
const secretIfText = (path: string, name: string, options: Options): Promise<Setting> =>
  secretFrom(path, name, options).catch((failure: unknown) => {
    if (!(failure instanceof HaricotError)) throw failure
    return { name, text: '', origin: fileResource(path).description, isSecret: true, failure }
  })

/** Each file below the folder is a setting: `db/password` and `db.password` are both `db.password`. */
async function readConfigTree(
  folder: string,
  isOptional: boolean,
  options: Options,
  budget: Budget,
): Promise<Source[]> {
  const root = resolve(cwdOf(options), folder)
  const fail = (reason: string): never => refuse(undefined, reason, `configtree:${folder}`)
  const settings: Setting[] = []
  let entries = 0
  const walk = async (path: string, names: string[], around: string[]): Promise<void> => {
    const real = await realpath(path)
    if (around.includes(real))
      fail(`The link ${names.join('/')} leads to a folder around it. Remove it.`)
    if (names.length > MAX_NESTING) fail(`This nests deeper than ${MAX_NESTING}.`)
    // Kubernetes keeps the real files in ..data and ..2030_01_31, and links to them.
    for (const name of (await readdir(path)).filter((each) => !each.startsWith('..')).sort()) {
      entries++
      if (entries > MAX_ENTRIES)
        fail(`It holds more than ${MAX_ENTRIES} files. Give a narrower folder.`)
      const [inner, innerNames] = [join(path, name), [...names, name]]
      // A link to nothing is read as a file, so that its setting says so.
      const kind = await stat(inner).catch(() => undefined)
      if (kind?.isDirectory()) await walk(inner, innerNames, [...around, real])
      else if (!kind || kind.isFile()) {
        const secret = await secretIfText(inner, innerNames.join('.'), options)
        budget.spendOnSetting(secret)
        settings.push(secret)
      }
    }
  }
  try {
    await walk(root, [], [])
  } catch (error) {
    if (error instanceof HaricotError) throw error
    const isAbsent = (error as NodeJS.ErrnoException).code === 'ENOENT' && entries === 0
    if (!isAbsent) fail(`It cannot be read as a folder: ${messageOf(error)}`)
    if (!isOptional) fail('There is no such folder. Check the path, or put optional: before it.')
  }
  // A file's name seldom tells a member from a word, so db-password and dbPassword are read as DB_PASSWORD too.
  const named = settings.map((each) => ({ ...each, name: variableNames(each.name)[0] }))
  const variables: Source = {
    kind: 'variables',
    settings: named.filter((_, at) => /[-_A-Z]/.test(settings[at]?.name ?? '')),
  }
  const prefix = variablePrefix(options.envPrefix)
  const unprefixed =
    prefix === '' ? [] : [withoutPrefix({ kind: 'variables', settings: named }, prefix)]
  return [variables, { kind: 'properties', settings }, ...unprefixed]
}

/** The folders that match, where a `*` stands for any part of one folder's name. */
async function foldersAt(pattern: string, cwd: string): Promise<string[]> {
  const [, before = '', part = '', after = ''] =
    /^((?:[^*]*[/\\])?)([^/\\]*\*[^/\\]*)(.*)$/s.exec(pattern) ?? []
  if (part === '')
    return (await stat(resolve(cwd, pattern)).catch(() => undefined))?.isDirectory()
      ? [pattern]
      : []
  const matches = wildcard(part)
  const names = await readdir(resolve(cwd, before)).catch(() => [])
  const found = names
    .filter((each) => matches.test(each) && !each.startsWith('..') && !each.includes('*'))
    .sort()
  return (await Promise.all(found.map((each) => foldersAt(before + each + after, cwd)))).flat()
}

const wildcard = (pattern: string): RegExp =>
  new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`)

/** The sources at a `configtree:` location. Of the folders that a wildcard matches, later ones win. */
export async function readMounts(
  location: string,
  options: Options,
  budget: Budget,
): Promise<Source[]> {
  const [, optional, pattern = ''] = /^(optional:)?configtree:(.*)$/is.exec(location) ?? []
  if (pattern.includes('**'))
    refuse(undefined, 'A mount is read with all its folders. Leave out the **.', location)
  const found = pattern.includes('*') ? await foldersAt(pattern, cwdOf(options)) : [pattern]
  const isOfFiles =
    found.length === 0 &&
    /\*[^/\\]*$/.test(pattern) &&
    (await matchFiles(cwdOf(options), pattern)).length > 0
  if (found.length === 0 && (!optional || isOfFiles))
    refuse(
      undefined,
      'No folder matches. Name the folder that holds the files, or put optional: before it.',
      location,
    )
  const sources: Source[] = []
  for (const folder of found)
    sources.push(...(await readConfigTree(folder, !!optional, options, budget)))
  return sources
}

/** The variables, with each of those `names` read from the file that `NAME_FILE` gives. */
export async function withSecretFiles(
  source: Source,
  names: readonly string[],
  options: Options,
): Promise<Source> {
  if (source.kind !== 'variables' || names.length === 0) return source
  const given = new Map(source.settings.filter(({ text }) => text).map((each) => [each.name, each]))
  const added: Setting[] = []
  const prefix = variablePrefix(options.envPrefix)
  const patterns = names
    .flatMap((each) => [each, prefix + each])
    .map((each) => wildcard(`${each}_FILE`))
  for (const pointer of given.values()) {
    if (!patterns.some((each) => each.test(pointer.name))) continue
    const name = pointer.name.replace(/_FILE$/, '')
    // It was asked for by name, so it counts though it lacks the prefix. A file with no such line has none applied.
    const lacksPrefix =
      !name.startsWith(prefix) &&
      (pointer.syntax !== 'shell' || source.settings.some((each) => each.name.startsWith(prefix)))
    if (!name.startsWith(prefix) && !names.includes(name)) continue
    if (given.has(name))
      refuse(undefined, `Both ${name} and ${name}_FILE are set. Remove one.`, pointer.origin)
    const path = resolve(cwdOf(options), pointer.text)
    // The path is not shown, since it may be the secret itself in the wrong variable.
    if (!(await stat(path).catch(() => undefined))?.isFile())
      refuse(undefined, `${name}_FILE names no file. Give the path of one.`, pointer.origin)
    const secret = await secretFrom(path, name, options)
    added.push(secret, { ...pointer, isPointer: true })
    if (lacksPrefix && !given.has(prefix + name) && !given.has(prefix + pointer.name))
      added.push({ ...secret, name: prefix + name })
  }
  const replaced = new Set(added.filter((each) => each.isPointer).map(({ name }) => name))
  const kept = source.settings.filter(({ name }) => !replaced.has(name))
  return { ...source, settings: [...kept, ...added] }
}
