// Builds a released commit from the repository's history, to compare today's code with it.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

const RELEASED = '574e160'
const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** The folder of the built release. Within node_modules, it finds this project's dependencies. */
export function releasedFolder() {
  const folder = join(ROOT, 'node_modules/.cache', `haricot-${RELEASED}`)
  const stamp = join(folder, 'is-built')
  if (existsSync(stamp)) return folder
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  const input = execFileSync('git', ['archive', RELEASED], { cwd: ROOT, maxBuffer: 2 ** 26 })
  execFileSync('tar', ['-x'], { cwd: folder, input })
  execFileSync('npm', ['run', '--silent', 'build'], { cwd: folder })
  writeFileSync(stamp, '')
  return folder
}

/** One of the release's entry points, such as `node`; by default, the root. */
export const importReleased = (entry = '.') =>
  import(pathToFileURL(join(releasedFolder(), 'dist', entry, 'index.js')))
