// Tries the package as its users get it: installed, on other runtimes and with other compilers.
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import t from 'tap'
import { folderWith, listen, ROOT } from '../support/helpers.js'
import { importReleased } from '../support/released.js'
import { apiReport } from './api-report.js'
import { exercise } from './every-kind.js'
import { checkRecipes } from './recipes.js'
import { checkReport } from './report.js'
import { checkToolchains } from './toolchains.js'
import {
  BUN,
  DENO,
  HERE,
  openPage,
  run,
  serveOnBun,
  serveOnDeno,
  serveOnWorkerd,
  tool,
} from './tools.js'
import { checkWeb } from './web.js'

t.setTimeout(30 * 60_000)
// ONLY=regex runs the checks whose titles match.
const isChosen = (title) => new RegExp(process.env.ONLY ?? '').test(title)
const test = (title, body) => isChosen(title) && t.test(title, { timeout: 15 * 60_000 }, body)

const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const entryPoints = Object.keys(exports)
  .filter((path) => !/\.json$|locations/.test(path))
  .map((path) => path.slice(2))
const WORKS = 'port 5432 Some -cart -db'
const NODE = process.execPath

/** An empty project that has installed the package from there. */
function install(source) {
  const folder = folderWith(t, {
    'package.json': '{"type":"module"}',
    'registry.ts':
      "import { bean, registry } from 'haricot'\nexport default registry(bean('a').factory((): number => 1))",
  })
  for (const file of ['smoke.js', 'server-smoke.js', 'drain-smoke.js', 'hono-app.js'])
    cpSync(join(HERE, file), join(folder, file))
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', source)
  return folder
}

const packed = folderWith(t, {})
const tarball = join(
  packed,
  run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', packed).split('\n').at(-1),
)
const project = install(tarball)

for (const [source, getFolder] of Object.entries({
  'npm pack': () => project,
  'a git URL': () => install(`git+${pathToFileURL(ROOT)}`),
}))
  test(`from ${source}: import, require, the command and an application`, async (t) => {
    const folder = getFolder()
    for (const name of entryPoints.map((each) => (each ? `haricot/${each}` : 'haricot')))
      t.equal(
        run(
          folder,
          NODE,
          '--input-type=commonjs',
          '-e',
          `const it = require('${name}'); import('${name}').then((same) => console.log(Object.keys(same).every((each) => it[each] === same[each])))`,
        ),
        'true',
        name,
      )
    t.equal(
      run(folder, join(folder, 'node_modules/.bin/haricot'), 'check', 'registry.ts'),
      'No problems in 1 bean.',
    )
    t.equal(run(folder, NODE, 'server-smoke.js'), `${WORKS} generated served true`)
    const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8'))
    t.same(
      Object.keys(packages).filter(
        (name) => packages[name].hasInstallScript || /\/(express|fastify|hono)$/.test(name),
      ),
      [],
    )
  })

test('publint and attw pass', async (t) => {
  t.doesNotThrow(() => run(HERE, tool('.bin/publint'), tarball, '--strict'))
  t.doesNotThrow(() => run(HERE, tool('.bin/attw'), tarball))
})

test("consumers' types check, and their declarations emit, on each compiler", async (t) => {
  cpSync(join(ROOT, 'node_modules/expect-type'), join(project, 'node_modules/expect-type'), {
    recursive: true,
  })
  for (const file of ['definitions.ts', 'processors.ts', 'library.ts', 'modules.ts'])
    cpSync(join(ROOT, 'spec/types', file), join(project, 'types', file))
  // No Node types and no skipLibCheck: the root entry point must need neither.
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    strict: true,
    declaration: true,
    types: [],
    rootDir: '.',
    outDir: 'out',
  }
  writeFileSync(
    join(project, 'types/tsconfig.json'),
    JSON.stringify({ compilerOptions, include: ['*.ts'] }),
  )
  for (const file of ['strict.ts', 'lenient.ts'])
    cpSync(join(ROOT, 'spec/types', file), join(project, 'node-types', file))
  const forNode = {
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
    skipLibCheck: true,
  }
  writeFileSync(
    join(project, 'node-types/tsconfig.json'),
    JSON.stringify({ compilerOptions: { ...compilerOptions, ...forNode }, include: ['*.ts'] }),
  )
  for (const compiler of [
    tool('typescript-5'),
    join(ROOT, 'node_modules/typescript'),
    tool('typescript-7'),
  ]) {
    const tsc = (...args) => run(project, NODE, join(compiler, 'bin/tsc'), ...args)
    const output =
      tsc('-p', 'types') + tsc('-p', 'node-types') + tsc('-p', join(ROOT, 'spec/types'))
    t.equal(output, '', tsc('--version'))
  }
})

test('Node 22 and 24, Bun and Deno', async (t) => {
  for (const runtime of [[tool('node-22/bin/node')], [tool('node-24/bin/node')], BUN, DENO])
    t.equal(run(project, ...runtime, 'server-smoke.js'), `${WORKS} generated served true`)
})

test('on Node and Bun, a shutdown sends a reply whole or says that it cut it', async (t) => {
  for (const [command, ...args] of [
    [NODE],
    [tool('node-24/bin/node')],
    [tool('.bin/bun'), '--no-install'],
  ])
    t.equal(
      run(project, command, ...args, 'drain-smoke.js'),
      'whole clean,cut reported,whole clean,cut reported',
      command,
    )
})

async function bundle(code) {
  const stdin = { contents: `import { smoke } from './smoke.js'\n${code}`, resolveDir: project }
  return (await build({ stdin, bundle: true, minify: true, format: 'esm', write: false }))
    .outputFiles[0].text
}

test('a minified bundle', async (t) => {
  writeFileSync(join(project, 'bundle.js'), await bundle('console.log(await smoke())'))
  t.equal(run(project, NODE, 'bundle.js'), `${WORKS} generated`)
})

test('a program that uses no transaction carries none of their code', async (t) => {
  const hasThem = async (names) => {
    const contents = `import { ${names} } from 'haricot/node'; console.log(${names})`
    const options = { stdin: { contents, resolveDir: project }, platform: 'node', format: 'esm' }
    const { outputFiles } = await build({ ...options, bundle: true, minify: true, write: false })
    return /afterCommit|savepoint/i.test(outputFiles[0].text)
  }
  t.strictSame(
    [await hasThem('inScope, listening, run'), await hasThem('transactionsOf')],
    [false, true],
  )
})

test('workerd', async (t) => {
  writeFileSync(
    join(project, 'worker.js'),
    await bundle('export default { test: async () => console.log(await smoke()) }'),
  )
  for (const flags of ['', '"nodejs_compat"']) {
    writeFileSync(
      join(project, 'worker.capnp'),
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (services = [(name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")], compatibilityDate = "2025-06-01", compatibilityFlags = [${flags}]))]);`,
    )
    t.match(run(project, tool('.bin/workerd'), 'test', 'worker.capnp'), `${WORKS} interpreted`)
  }
})

test('Hono and fetchScope on Bun, Deno and workerd leave responses as they are, and finish destroy hooks', async (t) => {
  const folder = folderWith(t, { 'file.txt': '0123456789' })
  const outfile = join(folder, 'worker.js')
  await build({
    entryPoints: [join(project, 'hono-app.js')],
    nodePaths: [join(ROOT, 'node_modules')],
    external: ['node:*'],
    bundle: true,
    format: 'esm',
    outfile,
  })
  for (const serve of [serveOnBun, serveOnDeno, serveOnWorkerd]) {
    const address = await serve(t, folder)
    const ask = async (path) => {
      const response = await fetch(address + path, { headers: { range: 'bytes=0-3' } })
      t.ok(response.ok, path)
      const headers = ['content-type', 'content-length'].map((name) => response.headers.get(name))
      return [response.status, ...headers, await response.text()]
    }
    const kinds = ['text', 'json', 'bytes', 'file', 'empty', 'stream']
    const bare = { scoped: 'plain', nested: 'plain', fetch: 'plain', cors: 'onlyCors' }
    for (const [mode, without] of Object.entries(bare))
      for (const kind of kinds)
        t.same(
          await ask(`/${mode}/${kind}`),
          await ask(`/${without}/${kind}`),
          `${serve.name} ${mode} ${kind}`,
        )
    let log = []
    const expected = Array(4)
      .fill(['streamed in scope', ...kinds.map(() => 'succeeded')])
      .flat()
    while (log.length < expected.length) log = await (await fetch(`${address}/log`)).json()
    t.same(log.sort(), expected.sort())
  }
})

test('Chromium, under a strict policy', async (t) => {
  const script = await bundle(`
    let violations = 0
    document.addEventListener('securitypolicyviolation', () => violations++)
    const answer = await smoke()
    const settled = () => new Promise((resolve) => setTimeout(resolve, 200))
    await settled()
    const caused = violations
    try { new Function('') } catch {}
    await settled()
    document.body.innerHTML = '<p>' + [answer, caused, violations].join(' ')`)
  const address = await listen(
    t,
    createServer(({ url }, response) => {
      const type = url === '/app.js' ? 'text/javascript' : 'text/html'
      response.writeHead(200, {
        'content-type': type,
        'content-security-policy': "default-src 'self'",
      })
      response.end(
        url === '/app.js' ? script : '<body><script type="module" src="/app.js"></script>',
      )
    }),
  )
  const { page } = await openPage(t)
  await page.goto(address)
  t.equal(
    await page.textContent('p'),
    `${WORKS} interpreted 0 1`,
    'no violation, until one is made on purpose',
  )
})

checkReport(test)
checkRecipes(test, project)
checkWeb(test, project)
checkToolchains(test, project)

test("a second copy's keys and definitions work in this one's container", async (t) => {
  const [ours, theirs] = await Promise.all(
    [ROOT, join(project, 'node_modules/haricot')].map(
      (root) => import(pathToFileURL(join(root, 'dist/index.js'))),
    ),
  )
  t.not(ours.bean, theirs.bean)
  const Ping = theirs.event('ping').of()
  const heard = []
  const many = Array.from({ length: 50 }, (_, at) =>
    [ours, theirs][at % 2].bean(`n${at}`).value(at),
  )
  const user = theirs
    .bean('user')
    .needs(theirs.provider(many[0]), theirs.optional(many[1]), ours.publisher(Ping))
    .factory((...got) => got)
    .on(Ping, () => heard.push(1))
  const container = await ours.start(
    ours.registry(theirs.registry(many, user), theirs.scope('job')).pipe(
      theirs.decorate(many[1], (n) => -n),
      ours.lazyByDefault,
    ),
  )
  const [get, optional, publish] = container.openScope('job').get(user)
  await publish()
  t.same([get(), optional, heard], [0, -1, [1]])
  const keys = Array.from({ length: 2000 }, (_, at) =>
    [ours, theirs][at % 2].key(`n${2 + (at % 47)}`).of(),
  )
  t.ok([...keys, ...keys].every((each) => container.get(each) === Number(each.name.slice(1))))
})

test("the released version's definitions work in today's container", async (t) => {
  const ours = await import(pathToFileURL(join(project, 'node_modules/haricot/dist/index.js')))
  const { runInScope } = await import(
    pathToFileURL(join(project, 'node_modules/haricot/dist/node/index.js'))
  )
  const [old, config] = await Promise.all([importReleased(), importReleased('config')])
  const expected = await exercise(old, old, (await importReleased('node')).runInScope, config)
  t.ok(expected.length > 20)
  t.same(await exercise(old, ours, runInScope, config), expected)
})

test('the API is as its report says', async (t) => {
  const path = join(ROOT, 'spec/api/haricot.api.md')
  const report = apiReport(entryPoints)
  if (process.argv.includes('--update')) writeFileSync(path, report)
  t.equal(report, readFileSync(path, 'utf8'))
  t.notMatch(report, /\bany\b/)
})
