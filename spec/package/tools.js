import { execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import { ROOT } from '../support/helpers.js'

export const HERE = join(ROOT, 'spec/package')
export const tool = (path) => join(HERE, 'node_modules', path)

/** What the command prints. If it fails, the error holds all of that. */
export function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, {
      cwd,
      encoding: 'utf8',
      stdio: 'pipe',
      timeout: 600_000,
    }).trim()
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')}\n${error.stdout}${error.stderr}`, {
      cause: error,
    })
  }
}

/** A page in the Chromium of the PATH, or of the variable CHROMIUM. */
export async function openPage(t) {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'))
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync)
  if (!executablePath) throw new Error('Put chromium on the PATH, or its path in CHROMIUM.')
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-quic'],
  })
  t.teardown(() => browser.close())
  const page = await browser.newPage()
  const complaints = []
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
  return { page, complaints }
}
