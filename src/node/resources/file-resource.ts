// Resources that are files: by path, by pattern, on the classpath or in a package.
import { existsSync } from 'node:fs'
import { open, stat } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { dirname, isAbsolute, join, posix, relative, resolve, sep } from 'node:path'
import { refuse } from '../../errors/error.js'
import { defineResource, type Resource, type ResourceBasics } from './resource.js'

export const slashed = (path: string): string => path.replaceAll('\\', '/')

export const isPattern = (path: string): boolean => /[*?]|\{[^{}]*,[^{}]*\}/.test(path)

/** Relative to the working directory where it lies within that. */
function describe(path: string): string {
  const short = relative(process.cwd(), path)
  return short.startsWith(`..${sep}`) || isAbsolute(short) ? path : short || '.'
}

/** The files that match, by code unit, so that the order is the same on every machine. */
export async function matchFiles(folder: string, pattern: string): Promise<string[]> {
  const segments = slashed(pattern).split('/')
  const fixed = segments.findIndex(isPattern)
  const cwd = resolve(folder, segments.slice(0, fixed).join('/') + (fixed === 0 ? '' : '/'))
  const rest = segments
    .slice(fixed)
    .join('/')
    .replace(/[()[\]!]/g, '\\$&')
  const { glob } = await import('./glob.js')
  const found = await glob(rest, { cwd, expandDirectories: false })
  return found.sort().map((each) => join(cwd, each))
}

/** Without a stream, whose code takes longer to load than a settings file takes to read. */
async function* chunksOf(path: string): AsyncGenerator<Uint8Array> {
  const file = await open(path)
  try {
    for (;;) {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(2 ** 16))
      if (bytesRead === 0) return
      yield buffer.subarray(0, bytesRead)
    }
  } finally {
    await file.close()
  }
}

const basicsOf = (path: string): ResourceBasics => ({
  description: describe(path),
  chunks: () => chunksOf(path),
  async stat() {
    try {
      const { size, mtime } = await stat(path)
      return { size, lastModified: mtime }
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? ''))
        return undefined
      throw error
    }
  },
})

/** As in Spring, a relative path stays relative even if it begins with a slash. */
export const fileResource = (path: string, maxBytes?: number): Resource =>
  defineResource(
    {
      ...basicsOf(path),
      relative: (other) => fileResource(join(dirname(path), slashed(other)), maxBytes),
      glob: async (pattern) =>
        (await matchFiles(dirname(path), pattern.replace(/^\/+/, ''))).map((each) =>
          fileResource(each, maxBytes),
        ),
    },
    maxBytes,
  )

/** Files by their path within any of some folders. */
export class Classpath {
  private readonly roots: readonly string[]
  private readonly maxBytes: number | undefined

  constructor(roots: readonly string[], maxBytes: number | undefined) {
    this.roots = roots
    this.maxBytes = maxBytes
  }

  /** From the first root that has it. */
  first(path: string): Resource {
    const inner = this.within(path)
    return this.at(
      this.roots.find((root) => existsSync(join(root, inner))) ?? (this.roots[0] as string),
      inner,
    )
  }

  /** Every match, root by root; or with `onlyFirst`, the matches in the first root that has any. */
  async all(path: string, onlyFirst: boolean): Promise<Resource[]> {
    const inner = this.within(path)
    const found: Resource[] = []
    for (const root of this.roots) {
      const files = isPattern(inner)
        ? await matchFiles(root, inner)
        : [join(root, inner)].filter(existsSync)
      found.push(...files.map((file) => this.at(root, slashed(relative(root, file)))))
      if (onlyFirst && found.length > 0) break
    }
    return found
  }

  private at(root: string, path: string): Resource {
    const beside = (other: string): string => posix.join(posix.dirname(path), slashed(other))
    return defineResource(
      {
        ...basicsOf(join(root, path)),
        relative: (other) => this.first(beside(other)),
        glob: (pattern) => this.all(beside(pattern), true),
      },
      this.maxBytes,
    )
  }

  private within(path: string): string {
    const inner = posix.normalize(slashed(path).replace(/^\/+/, ''))
    if (this.roots.length === 0)
      refuse(
        undefined,
        'There is no classpath. Give its folders as the option classpath.',
        `classpath:${path}`,
      )
    if (inner === '..' || inner.startsWith('../'))
      refuse(undefined, 'This path leads out of the classpath.', `classpath:${path}`)
    return inner
  }
}

/** The path of `package/file`, whether or not the package exports that file. */
export function packagePath(specifier: string, cwd: string): string {
  const [, name = '', file = ''] = /^((?:@[^/]+\/)?[^/]+)\/?(.*)$/.exec(slashed(specifier)) ?? []
  const folders = createRequire(join(cwd, 'any.js')).resolve.paths('any-package') ?? []
  return join(
    folders.find((folder) => existsSync(join(folder, name))) ?? join(cwd, 'node_modules'),
    name,
    file,
  )
}
