// Finds files on the classpath, and in packages.
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, posix, relative } from 'node:path'
import { refuse } from '../../errors/error.js'
import { basicsOf, isPattern, matchFiles, slashed } from './file-resource.js'
import { defineResource, type Resource } from './resource.js'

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
