// Builds a released commit from the repository's history, to compare today's code with it.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

export const [FIRST_RELEASE, LAST_RELEASE] = ['574e160', 'da0dc9c']
const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** The folder of the built release. Within node_modules, it finds this project's dependencies. */
export function releasedFolder(commit = FIRST_RELEASE) {
  const folder = join(ROOT, 'node_modules/.cache', `haricot-${commit}`)
  if (existsSync(folder)) return folder
  // Its build would take its own files for a library's, if they lay within node_modules.
  const scratch = join(ROOT, 'build', commit)
  rmSync(scratch, { recursive: true, force: true })
  mkdirSync(scratch, { recursive: true })
  const input = execFileSync('git', ['archive', commit], { cwd: ROOT, maxBuffer: 2 ** 26 })
  execFileSync('tar', ['-x'], { cwd: scratch, input })
  execFileSync('npm', ['run', '--silent', 'build'], { cwd: scratch })
  mkdirSync(dirname(folder), { recursive: true })
  renameSync(scratch, folder)
  return folder
}

/** One of the release's entry points, such as `node`; by default, the root. */
export const importReleased = (entry = '.', commit = FIRST_RELEASE) =>
  import(pathToFileURL(join(releasedFolder(commit), 'dist', entry, 'index.js')))
