// npm run bench -- [resolution] [runtimes] [cold] [growth] [footprint] [web] [--scenario regex] [--library regex] [--rounds n] [--write]
import { readFileSync, writeFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { releasedFolder } from '../spec/support/released.js'
import { chart } from './chart.js'
import { cold } from './cold.js'
import { footprint } from './footprint.js'
import { growth } from './growth.js'
import { resolution, runtimes } from './resolution.js'
import { web } from './web.js'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scenario: { type: 'string' },
    library: { type: 'string' },
    rounds: { type: 'string', default: '3' },
    write: { type: 'boolean' },
  },
})
const at = (path) => new URL(path, import.meta.url)

function machine() {
  const { devDependencies } = JSON.parse(readFileSync(at('package.json'), 'utf8'))
  const versions = Object.entries(devDependencies).map((each) => each.join(' '))
  return `Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}. ${versions.join(', ')}.`
}

/** Each gives `targets`, which are only printed, and the parts of performance.md by their marks. */
const SECTIONS = {
  machine: () => ({ machine: machine() }),
  async resolution(options) {
    releasedFolder()
    const { shares, ...parts } = await resolution(options)
    if (options.write) writeFileSync(at('../docs/performance.svg'), chart(shares))
    return parts
  },
  runtimes: (options) => (releasedFolder(), runtimes(options)),
  cold,
  growth,
  footprint,
  web,
}

function write(mark, text) {
  const page = at('../docs/performance.md')
  const marked = new RegExp(`(<!-- ${mark} -->).*?(<!-- end -->)`, 's')
  const replaced = (_, open, close) => `${open}\n\n${text}\n\n${close}`
  writeFileSync(page, readFileSync(page, 'utf8').replace(marked, replaced))
}

for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  if (!Object.hasOwn(SECTIONS, name))
    throw new Error(`The sections are: ${Object.keys(SECTIONS).join(', ')}.`)
  const parts = await SECTIONS[name]({ ...values, rounds: Number(values.rounds) })
  for (const [mark, text] of Object.entries(parts)) {
    console.log(`\n${text}`)
    if (values.write && mark !== 'targets') write(mark, text)
  }
}
