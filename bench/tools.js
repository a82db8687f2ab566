import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

export const HERE = fileURLToPath(new URL('.', import.meta.url))

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1]

/** What a fresh Node process prints, as JSON. */
export const inProcess = (...args) =>
  JSON.parse(execFileSync(process.execPath, ['--expose-gc', ...args], { cwd: HERE, stdio: 'pipe' }))

export const figure = (value) =>
  value === undefined ? '' : value.toLocaleString('en', { maximumSignificantDigits: 3 })

/** A measured value beside its target. */
export const judged = (value, most, least = -Infinity) =>
  value === undefined || Number.isNaN(value)
    ? ''
    : most === undefined
      ? figure(value)
      : `${figure(value)} (${least > -Infinity ? `≥ ${least}` : `≤ ${most}`}${value <= most && value >= least ? '' : ', **missed**'})`

export const table = (head, rows) =>
  [head, head.map((_, at) => (at ? '--:' : '---')), ...rows]
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n')

/** The package checks install these. */
export const [NODE_24, BUN] = ['node-24/bin/node', '.bin/bun'].map((path) =>
  fileURLToPath(new URL(`../spec/package/node_modules/${path}`, import.meta.url)),
)

export const versionOf = (execPath) =>
  execFileSync(execPath, ['--version'], { encoding: 'utf8' }).trim().replace('v', '')
