// The compiler against the container: strict refuses a call exactly if it fails.
// RUNS=5000 makes it a long run, and SEED another one.
import { join } from 'node:path'
import fc from 'fast-check'
import t from 'tap'
import ts from 'typescript'
import { compile } from '../support/compiler.js'
import { ROOT } from '../support/helpers.js'
import { linesOf, PRELUDE, programSpec } from '../support/random-program.js'

const { RUNS = 200, SEED = 1 } = process.env
t.setTimeout(process.env.RUNS ? 0 : 180_000)

async function load(source) {
  const { outputText } = ts.transpileModule(source, {
    compilerOptions: { target: 'es2022', module: 'es2022' },
  })
  const resolved = outputText.replace(/(?<=from ')haricot[^']*/g, (it) => import.meta.resolve(it))
  return import(`data:text/javascript,${encodeURIComponent(resolved)}`)
}

/** The error of the action, if any. Each has a container of its own, so that none builds a bean for another. */
async function failureOf(start, action = () => {}) {
  let container
  try {
    container = await start()
    await action(container)
  } catch (error) {
    return error.message
  } finally {
    await (container?.parent ?? container)?.close()
  }
}

/** For each line that counts, what the compiler and the container say. */
async function verdictsOf(specs) {
  const programs = specs.map(linesOf)
  const lines = [...PRELUDE, ...programs.flat()]
  const source = lines.join('\n')
  const path = join(ROOT, 'spec/types/random.ts')
  const { errors } = compile(new Map([[path, source]]), { declaration: false })
  const loaded = await load(source)

  const verdicts = []
  for (const [id, own] of programs.entries()) {
    const { start, startSync, calls } = loaded[`program${id}`]
    const first = lines.indexOf(own[0]) + 1
    const note = (at, failure) => {
      const refusal = errors.find(({ line }) => line === first + at)?.message
      verdicts.push({ program: own[0], line: own[at].slice(-150), refusal, failure })
      return refusal ?? failure
    }
    if (note(0, await failureOf(start))) continue
    note(1, await failureOf(startSync))
    for (const [at, call] of calls.entries()) note(2 + at, await failureOf(start, call))
  }
  return verdicts
}

t.test('strict accepts no call that fails, and refuses none that succeeds', async (t) => {
  const specs = fc.sample(programSpec, {
    seed: Number(SEED),
    numRuns: Number(RUNS),
    unbiased: true,
  })
  const verdicts = []
  while (specs.length > 0) verdicts.push(...(await verdictsOf(specs.splice(0, 250))))

  const differing = verdicts.filter(({ refusal, failure }) => !refusal !== !failure)
  t.same(differing.slice(0, 12), [], `${differing.length} of ${verdicts.length} differ`)
  const accepted = verdicts.filter(({ refusal }) => !refusal)
  t.ok(accepted.length > verdicts.length / 3, `${accepted.length} are accepted`)
  for (const kind of [
    'two beans are named',
    'several beans provide',
    'is a cycle',
    '-scoped bean by its need',
    'without awaiting',
    'inScope()',
    'needs awaiting during the start',
    'use getAsync()',
    'needs an open',
    'needs a value for',
    'is no supplied bean',
  ])
    t.ok(
      verdicts.some(({ refusal }) => refusal?.includes(kind)),
      kind,
    )
})
