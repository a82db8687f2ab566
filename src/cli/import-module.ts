// Imports a user's module, JavaScript or TypeScript.
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { TsConfigJson } from 'get-tsconfig'
import { tsconfigOf } from './tsconfig.js'

export type Exports = Record<string, unknown>

type Options = TsConfigJson.CompilerOptions

interface TypeScript {
  transpileModule?(source: string, options: object): { outputText: string }
}

interface Esbuild {
  transformSync(source: string, options: object): { code: string }
}

const DECORATOR = /(?:^|[;{}(,]|export)\s*@[\p{L}_$(]/mu

/** The package as the file would get it, or as another package of its project would. */
function installed<T>(file: string, ...path: string[]): T | undefined {
  try {
    const found = path.reduce((from, name) => createRequire(from).resolve(name), file)
    return createRequire(file)(found) as T
  } catch {
    return undefined
  }
}

/** The source without decorators and JSX, by the project's own compiler. Undefined if it has none. */
function lowered(source: string, fileName: string, given: Options): string | undefined {
  const jsx = /^react(?!-native)/.test(given.jsx ?? '')
    ? given.jsx
    : given.jsx
      ? 'react-jsx'
      : 'react'
  const hasFields =
    given.useDefineForClassFields ?? !/^es(?:[356]|201\d|202[01])$/i.test(given.target ?? '')
  const compilerOptions = { ...given, jsx, useDefineForClassFields: hasFields, target: 'es2022' }
  const typescript = installed<TypeScript>(fileName, 'typescript')
  if (typescript?.transpileModule) {
    const format = {
      module: 'preserve',
      moduleResolution: 'bundler',
      sourceMap: false,
      importHelpers: false,
    }
    const options = { fileName, compilerOptions: { ...compilerOptions, ...format } }
    return typescript.transpileModule(source, options).outputText
  }
  const esbuild =
    installed<Esbuild>(fileName, 'esbuild') ?? installed<Esbuild>(fileName, 'tsx', 'esbuild')
  const loader = fileName.endsWith('x') ? 'tsx' : 'ts'
  const options = {
    loader,
    target: 'es2022',
    sourcefile: fileName,
    tsconfigRaw: { compilerOptions },
  }
  return esbuild?.transformSync(source, options).code
}

/** The loader takes its `paths` only from a file named tsconfig.json, so another needs a stand-in. */
async function importTypeScript(path: string): Promise<Exports> {
  const tsconfig = tsconfigOf(path)?.path
  if (!tsconfig || basename(tsconfig) === 'tsconfig.json') return importWithLoader(path, tsconfig)
  const folder = await mkdtemp(join(tmpdir(), 'haricot-'))
  try {
    await writeFile(join(folder, 'tsconfig.json'), JSON.stringify({ extends: tsconfig }))
    return await importWithLoader(path, folder)
  } finally {
    await rm(folder, { recursive: true })
  }
}

async function importWithLoader(path: string, tsconfig: string | undefined): Promise<Exports> {
  const { createJiti } = await import('jiti')
  const options = { fsCache: false, nativeModules: ['haricot'], jsx: true }
  const { transform } = createJiti(path, options).options
  return createJiti(path, {
    ...options,
    tsconfigPaths: tsconfig ?? false,
    // The loader knows only the older decorators, and neither their order nor the project's JSX settings.
    transform(request) {
      const { source, filename = path } = request
      const needsLowering = /\.[jt]sx$/.test(filename) || (!!request.ts && DECORATOR.test(source))
      const settings = needsLowering
        ? (tsconfigOf(filename)?.config.compilerOptions ?? {})
        : undefined
      const plain = settings && lowered(source, filename, settings)
      return (transform as NonNullable<typeof transform>)({ ...request, source: plain ?? source })
    },
  }).import<Exports>(path)
}

export async function importModule(path: string): Promise<Exports> {
  if (/\.(?:[cm]?ts|[jt]sx)$/.test(path)) return importTypeScript(path)
  const exported = (await import(pathToFileURL(path).href)) as Exports
  // To Node, all that a CommonJS module exports is its default.
  const whole = Object(exported.default) as Exports
  const isCommonJs = createRequire(path).cache[path]?.exports === whole
  if (!isCommonJs || 'kind' in whole || typeof whole === 'function') return exported
  return whole
}
