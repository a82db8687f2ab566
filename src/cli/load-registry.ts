// Finds the registry, and its parent, among a module's exports.
import { existsSync, realpathSync } from 'node:fs'
import { HaricotError, refuse } from '../errors/error.js'
import { invalid } from '../errors/problem.js'
import { messageOf } from '../errors/render.js'
import type { BeanDefinitionRegistry } from '../index.js'
import { importModule } from './import-module.js'

const isRegistry = (value: unknown): value is BeanDefinitionRegistry =>
  (value as BeanDefinitionRegistry | undefined)?.kind === 'registry'

/** What a user's module threw, with the frames of its stack that are the user's. */
export class ModuleFailure extends HaricotError {
  readonly frames: readonly string[]

  constructor(file: string, what: string, cause: unknown) {
    super([invalid(undefined, `${what}: ${messageOf(cause)}`, file)])
    const all = String((cause as Error | undefined)?.stack).match(/^ +at .*/gm) ?? []
    this.frames = all.filter(
      (each) => !/[\\/]jiti[\\/]|node:internal|[\\/]cli[\\/]main\.js/.test(each),
    )
  }
}

/** Haricot's own errors say where they come from already. */
const failing =
  (file: string, what: string) =>
  (error: unknown): never => {
    throw (error as Error | undefined)?.name === 'HaricotError'
      ? error
      : new ModuleFailure(file, what, error)
  }

/** The named or default export if it is a registry, or else the only registry, or else what that export gives when it is called. */
export async function loadRegistry(
  file: string,
  name: string | undefined,
): Promise<BeanDefinitionRegistry> {
  if (!existsSync(file)) refuse(undefined, 'There is no such file.', file)
  const exported = await importModule(realpathSync(file)).catch(
    failing(file, 'It cannot be imported'),
  )
  const chosen: unknown = await exported[name ?? 'default']
  if (isRegistry(chosen)) return chosen
  const names = Object.keys(exported).filter((each) => isRegistry(exported[each]))
  if (name === undefined && names.length === 1)
    return exported[names[0] as string] as BeanDefinitionRegistry
  if (typeof chosen === 'function') {
    const call = Promise.resolve().then(() => (chosen as () => unknown)())
    const made = await call.catch(failing(file, `Calling its export '${name ?? 'default'}' failed`))
    if (isRegistry(made)) return made
  }
  const way =
    names.length > 0
      ? `Choose one with --export: ${names.join(', ')}.`
      : 'Export what registry(...) gives, or name a function that gives it with --export.'
  refuse(
    undefined,
    `${name ? `Its export '${name}' is no registry.` : `It exports ${names.length} registries.`} ${way}`,
    file,
  )
}

/** `file`, or `file#export`. */
export function loadParent(location: string): Promise<BeanDefinitionRegistry> {
  const [, file = location, name] = (!existsSync(location) && /^(.*)#([^#]+)$/.exec(location)) || []
  return loadRegistry(file, name)
}
