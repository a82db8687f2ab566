// npm run test:mutation -- [--count 300] [--seed 1] [--jobs 2] [--only regex]
// Changes the compiled core in one place at a time, and counts how often the specs notice.
import { execFile } from 'node:child_process'
import { createHash } from 'node:crypto'
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { Instrumenter } from '@stryker-mutator/instrumenter'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const CORE = ['definition', 'registry', 'processors', 'modules', 'plan', 'container', 'events']
/** The quick ones come first, since a run ends at its first failure. */
const SPECS = ['definition', 'processors', 'events', 'modules', 'plan', 'container', 'xml']
/** Those of other folders that try the core, and take only a few seconds. */
const OTHERS = [
  'fp',
  'strict/warnings',
  'jobs/in-scope',
  'config/binding',
  'config/listing',
  'http/fetch',
  'http/scopes',
  'inspect/inspect',
]

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '300' },
    seed: { type: 'string', default: '1' },
    jobs: { type: 'string', default: '2' },
    only: { type: 'string', default: '' },
  },
})

const filesIn = (base, folders, ending) =>
  folders.flatMap((folder) =>
    readdirSync(join(ROOT, base), { recursive: true })
      .filter((name) => name.startsWith(`${folder}/`) && name.endsWith(ending))
      .sort(),
  )

/** All of Stryker's mutants, each with the whole text of its file. */
async function allMutants() {
  const quiet = { debug() {}, info() {}, warn() {}, isDebugEnabled: () => false }
  const files = filesIn('build/js', CORE, '.js').map((name) => ({
    name,
    mutate: true,
    content: readFileSync(join(ROOT, 'build/js', name), 'utf8'),
  }))
  const options = { plugins: null, excludedMutations: [], ignorers: [] }
  const { mutants } = await new Instrumenter(quiet).instrument(files, options)
  return mutants.map(({ fileName, location: { start, end }, replacement, mutatorName }) => {
    const { content } = files.find(({ name }) => name === fileName)
    const lines = content.split('\n')
    const offset = ({ line, column }) => lines.slice(0, line).join('').length + line + column
    const original = content.slice(offset(start), offset(end))
    // Stryker replaces a node of the syntax tree, so an operator keeps its operands together.
    const hasOperator = /^(Logical|Equality|Arithmetic)Operator$|^ArrowFunction$/.test(mutatorName)
    const isArrowBody = mutatorName === 'ObjectLiteral'
    const text = hasOperator || isArrowBody ? `(${replacement})` : replacement
    const short = (code) => code.replace(/\s+/g, ' ').slice(0, 90)
    return {
      fileName,
      content,
      mutated: content.slice(0, offset(start)) + text + content.slice(offset(end)),
      title: `${fileName}: ${short(lines[start.line].trim())}\n    ${short(original)} → ${short(replacement)}`,
    }
  })
}

/** A copy of the project whose package is the compiler's output, one file for each source. */
function sandbox() {
  const folder = mkdtempSync(join(tmpdir(), 'haricot-mutation-'))
  const filter = (path) => !path.includes('node_modules')
  cpSync(join(ROOT, 'build/js'), join(folder, 'dist'), { recursive: true })
  cpSync(join(ROOT, 'spec'), join(folder, 'spec'), { recursive: true, filter })
  cpSync(join(ROOT, 'package.json'), join(folder, 'package.json'))
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction')
  // The skeleton's spec needs declarations, which this copy lacks.
  const isSlow = (name) => /laws|random|scopes|lifecycle|reader|plan\/wiring/.test(name)
  const specs = filesIn('spec', SPECS, '.spec.js')
    .filter((name) => !/skeleton/.test(name))
    .concat(OTHERS.map((name) => `${name}.spec.js`))
    .sort((a, b) => isSlow(a) - isSlow(b))
  writeFileSync(join(folder, 'all.js'), specs.map((name) => `import './spec/${name}'`).join('\n'))
  return folder
}

const run = (cwd, args, timeout) =>
  new Promise((resolve) => {
    const env = { ...process.env, TAP_BAIL: '1', NO_SHRINKING: '1' }
    const options = { cwd, env, timeout, killSignal: 'SIGKILL', maxBuffer: 2 ** 28 }
    execFile(process.execPath, args, options, (error) => resolve(!error))
  })

const mutants = await allMutants()
const rankOf = ({ title }) => createHash('sha256').update(`${values.seed} ${title}`).digest('hex')
const sample = mutants
  .filter(({ title }) => new RegExp(values.only).test(title))
  .map((each) => [rankOf(each), each])
  .sort(([a], [b]) => a.localeCompare(b))
  .slice(0, Number(values.count))
  .map(([, each]) => each)

const folders = Array.from({ length: Number(values.jobs) }, sandbox)
try {
  const began = performance.now()
  if (!(await run(folders[0], ['all.js'], 0))) throw new Error('The specs fail without a mutant.')
  const timeout = Math.round(3 * (performance.now() - began))
  const waiting = [...sample]
  let survivors = 0
  await Promise.all(
    folders.map(async (folder) => {
      for (let mutant = waiting.shift(); mutant; mutant = waiting.shift()) {
        const path = join(folder, 'dist', mutant.fileName)
        writeFileSync(path, mutant.mutated)
        // A mutant that does not parse would count as noticed.
        if (!(await run(folder, ['--check', path], 0))) throw new Error(`Broken: ${mutant.title}`)
        if (await run(folder, ['all.js'], timeout)) {
          survivors++
          console.log(
            `survived (${survivors} of ${sample.length - waiting.length}) ${mutant.title}`,
          )
        }
        writeFileSync(path, mutant.content)
      }
    }),
  )
  const noticed = sample.length - survivors
  const share = ((100 * noticed) / sample.length).toFixed(1)
  console.log(`${noticed} of ${sample.length} noticed (${share}%), of ${mutants.length} mutants`)
  process.exitCode = noticed >= 0.9 * sample.length ? 0 : 1
} finally {
  for (const folder of folders) rmSync(folder, { recursive: true })
}
