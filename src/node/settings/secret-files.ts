// Secrets that are files: a mounted folder of them, and those that a variable points to.
import { readdir, realpath, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { MAX_NESTING, type Setting, type Source } from '../../config/source.js'
import { HaricotError, refuse } from '../../errors/error.js'
import { messageOf } from '../../errors/render.js'
import { fileResource } from '../resources/file-resource.js'
import { cwdOf, type ResourceOptions } from '../resources/locate.js'

/** Links can make a few folders look like very many. */
const MAX_ENTRIES = 10_000

type Options = ResourceOptions & { readonly encoding?: string | undefined }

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
export async function readConfigTree(
  folder: string,
  isOptional: boolean,
  options: Options,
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
      else if (!kind || kind.isFile())
        settings.push(await secretIfText(inner, innerNames.join('.'), options))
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
  // Docker's secrets are often named as variables are: db_password.
  const asVariables = settings
    .filter(({ name }) => /^\w*_\w*$/.test(name))
    .map((each) => ({ ...each, name: each.name.toUpperCase() }))
  return [
    { kind: 'variables', settings: asVariables },
    { kind: 'properties', settings },
  ]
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
  for (const name of names) {
    const pointer = given.get(`${name}_FILE`)
    if (!pointer) continue
    if (given.has(name))
      refuse(undefined, `Both ${name} and ${name}_FILE are set. Remove one.`, pointer.origin)
    const path = resolve(cwdOf(options), pointer.text)
    // The path is not shown, since it may be the secret itself in the wrong variable.
    if (!(await stat(path).catch(() => undefined))?.isFile())
      refuse(undefined, `${name}_FILE names no file. Give the path of one.`, pointer.origin)
    added.push(await secretFrom(path, name, options))
  }
  return { ...source, settings: [...source.settings, ...added] }
}
