import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { refuse, type HaricotError } from '../errors/error.js'
import { messageOf } from '../errors/render.js'
import type { BeanDefinitionRegistry } from '../index.js'

type Exports = Record<string, unknown>

const isRegistry = (value: unknown): value is BeanDefinitionRegistry =>
  (value as BeanDefinitionRegistry | undefined)?.kind === 'registry'

async function importModule(path: string): Promise<Exports> {
  if (!/\.[cm]?tsx?$/.test(path)) return (await import(pathToFileURL(path).href)) as Exports
  const { createJiti } = await import('jiti')
  return createJiti(path, {
    fsCache: false,
    interopDefault: false,
    nativeModules: ['haricot'],
    tsconfigPaths: true,
  }).import<Exports>(path)
}

/** The named export, or the default one, or the only registry that the module exports. */
export async function loadRegistry(
  file: string,
  name: string | undefined,
): Promise<BeanDefinitionRegistry> {
  if (!existsSync(file)) refuse(undefined, 'There is no such file.', file)
  const exported = await importModule(resolve(file)).catch((error: unknown) => {
    if ((error as HaricotError | undefined)?.name === 'HaricotError') throw error
    refuse(undefined, `It cannot be imported: ${messageOf(error)}`, file)
  })
  const chosen: unknown = await exported[name ?? 'default']
  if (isRegistry(chosen)) return chosen
  const names = Object.keys(exported).filter((each) => isRegistry(exported[each]))
  if (name === undefined && names.length === 1)
    return exported[names[0] as string] as BeanDefinitionRegistry
  const way =
    names.length > 0
      ? `Choose one with --export: ${names.join(', ')}.`
      : 'Export what registry(...) gives.'
  refuse(
    undefined,
    `${name ? `Its export '${name}' is no registry.` : `It exports ${names.length} registries.`} ${way}`,
    file,
  )
}
