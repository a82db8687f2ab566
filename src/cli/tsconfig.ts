// Finds the tsconfig that a file is compiled with.
import { existsSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { createFilesMatcher, getTsconfig, parseTsconfig, type TsConfigResult } from 'get-tsconfig'

/** The config, or the one among its references, that includes the file. */
function including(
  tsconfig: TsConfigResult,
  file: string,
  seen: Set<string>,
): TsConfigResult | undefined {
  seen.add(tsconfig.path)
  if (createFilesMatcher(tsconfig)(file)) return tsconfig
  for (const reference of tsconfig.config.references ?? []) {
    const target = resolve(dirname(tsconfig.path), reference.path)
    const path =
      existsSync(target) && statSync(target).isDirectory() ? join(target, 'tsconfig.json') : target
    const isNew = existsSync(path) && !seen.has(path)
    const found = isNew && including({ path, config: parseTsconfig(path) }, file, seen)
    if (found) return found
  }
  return undefined
}

export function tsconfigOf(file: string): TsConfigResult | undefined {
  const nearest = getTsconfig(dirname(file))
  return nearest ? (including(nearest, file, new Set()) ?? nearest) : undefined
}
