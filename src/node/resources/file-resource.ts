// Resources that are files: by path, or by pattern.
import { open, stat } from 'node:fs/promises'
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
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
  // The last segment is matched in any case, so that only a file that exists is found.
  const fixed = segments.findIndex(
    (each, at) => /[*?]|\{[^}]*(?:,|$)/.test(each) || at === segments.length - 1,
  )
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

export const basicsOf = (path: string): ResourceBasics => ({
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
