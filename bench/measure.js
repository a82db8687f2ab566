// One library in one scenario. It answers each message with the nanoseconds that an operation takes.
import assert from 'node:assert/strict'
import { canRun, LIBRARIES } from './libraries.js'
import { SCENARIOS } from './scenarios.js'

const [libraryName, scenarioName] = process.argv.slice(2)
const library = LIBRARIES[libraryName]
const scenario = SCENARIOS[scenarioName]
const lib = {}
const load = async () => Object.assign(lib, await library.load(scenario))
if (!scenario.countsImport) await load()

/** A class, or for a literal, a factory of the same name. */
function classOf({ name, needs, hooks, isLiteral }) {
  const parameters = needs.map((_, at) => `d${at}`)
  const methods = hooks
    ? ['init() { this.calls++; return this }', 'dispose() { this.calls++ }']
    : ['touch() { this.calls++; return this }']
  if (isLiteral)
    return `const ${name}_ = (${parameters}) => ({ ${[`kind: '${name}_'`, 'calls: 0', ...parameters, ...methods]} });`
  return `class ${name}_ {
    constructor(${parameters}) { this.calls = 0; ${parameters.map((each) => `this.${each} = ${each};`).join('')} }
    ${methods.join(' ')}
  }`
}

/** A function that wires the scenario and gives `run(count)`, which returns its last result. */
function prepare(title, scenario) {
  const { beans, roots, kind } = scenario
  const wiring = library.wire(beans, scenario)
  const isAsync = beans.some((bean) => bean.async)
  const get = (from) => library.get(from, 'keys[at]', isAsync)
  const loop = (body) =>
    `for (let i = 0, at = 0; i < count; i++, at = at + 1 < keys.length ? at + 1 : 0) { ${body} }`
  const close = typeof library.close === 'function' ? library.close(isAsync) : library.close
  const run = {
    get: () => `(count) => { ${loop(`sink = ${get('c')}`)} return sink }`,
    start: () => `(count) => { ${loop(`sink = ${get('c')}`)} return sink }`,
    provider: () =>
      `((provide) => (count) => { ${loop('sink = provide()')} return sink })(${library.provider ?? `() => ${library.get('c', library.key('root'))}`})`,
    proxy: () =>
      `((proxy) => (count) => ${library.proxy.within(`() => { ${loop('sink = proxy.touch()')} return sink }`, beans)})(${library.proxy.value})`,
    // Some libraries close asynchronously, so every 100 requests the promises may catch up.
    request: () => `async (total) => {
      for (let left = total; left > 0; left -= 100) {
        const count = Math.min(left, 100)
        ${loop(`${library.open(beans)}; sink = ${isAsync ? 'await ' : ''}${get('s')}; ${close}`)}
        await null
      }
      return sink
    }`,
    // A peer does by hand what `inScope` and `bracket` do. Its factories find the given beans in `given`.
    job: () =>
      `((inJob) => async (count) => { ${loop('await inJob(new message_(), use)')} return sink })(${
        library.inJob ??
        `async (value, use) => {
        given.message = value
        ${library.open(beans)}
        try {
          return await transact(${library.get('s', library.key('connection'))}, (begun) => {
            given.message = value
            given.transaction = begun
            return use(${library.get('s', library.key('root'))})
          })
        } finally { await ${typeof library.close === 'function' ? library.close(true) : close} }
      }`
      })`,
  }[kind]()
  return new Function(
    'lib',
    `// ${title}
    ${beans.map(classOf).join('\n')}
    const touch = (it) => it.touch()
    const transact = async (connection, use) => await use(new transaction_(connection))
    const use = async (root) => { sink = root }
    const given = {}
    let sink
    ${scenario.runsClassesFirst ? beans.map(({ name }) => `sink = new ${name}_()`).join(';') : ''}
    // In parentheses, so that it is compiled before any clock starts.
    return (${library.isAsync ? 'async ' : ''}function () { ${wiring}; const keys = [${roots.map((name) => library.key(name))}]; return ${run} })`,
  )(lib)
}

/** Two results must have the right classes, and share exactly their singletons. */
function check({ beans }, name, one, two) {
  const bean = beans.find((each) => each.name === name)
  assert.equal(one.kind ?? one.constructor.name, `${name}_`)
  assert.equal(one === two, bean.scope === 'singleton', `sharing of ${name}`)
  if (bean.hooks || bean.intercepted)
    assert.equal(one.calls, bean.hooks ? 2 : 1, `hooks of ${name}`)
  bean.needs.forEach((need, at) => check({ beans }, need, one[`d${at}`], two[`d${at}`]))
}

async function verify(scenario, run) {
  const results = [await run(scenario.roots.length), await run(scenario.roots.length)]
  await new Promise((resolve) => setImmediate(resolve))
  check(scenario, scenario.roots.at(-1), ...results)
}

async function time(action) {
  const before = process.hrtime.bigint()
  await action()
  return Number(process.hrtime.bigint() - before)
}

/** Doubles the count until a batch takes that long. */
async function warm(run, milliseconds) {
  let count = 16
  while ((await time(() => run(count))) < milliseconds * 1e6) count *= 2
  return count
}

// The others run first, so that the library's call sites have seen many shapes. Those that need
// AsyncLocalStorage do not: once it is on, it slows every promise in the process.
for (const [title, other] of Object.entries(SCENARIOS)) {
  if (
    scenario.isFirst ||
    other === scenario ||
    ['start', 'proxy', 'job'].includes(other.kind) ||
    !canRun(library, other)
  )
    continue
  const run = await prepare(title, other)()
  for (let round = 0; round < 10; round++) await run(other.kind === 'request' ? 50 : 500)
}

const wire = prepare(scenarioName, scenario)
let run, count
if (scenario.kind !== 'start') {
  run = await wire()
  // Each root's code needs its own share of calls before the engine optimises it.
  await warm(run, 50 + 2 * scenario.roots.length)
  count = await warm(run, 5)
}

async function sample() {
  if (count) return (await time(() => run(count))) / count
  globalThis.gc()
  return time(async () => {
    if (scenario.countsImport) await load()
    run = wire()
    run(scenario.roots.length)
  })
}

process.on('message', async () => {
  const nanoseconds = await sample()
  await verify(scenario, run)
  process.send(nanoseconds)
})
process.send('ready')
