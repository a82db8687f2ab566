// The HTTP adapters on the versions and the platforms that the docs name.
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import serverlessExpress from '@codegenie/serverless-express'
import express from 'express'
import Fastify from 'fastify'
import serverlessHttp from 'serverless-http'
import supertest from 'supertest'
import { node, ROOT, until } from '../support/helpers.js'
import { begin, BUN, DENO, freePort, HERE, HOST, run } from './tools.js'

/** The newest versions are the project's own, which `npm test` runs. */
const OLDER = [
  'express=express-4.0 fastify=fastify-5.0 hono=hono-4.0',
  'express=express-4 fastify=fastify-5.11',
]
const SUITE = ['adapters', 'errors', 'express', 'fetch', 'requests', 'scopes', 'stress']
  .map((name) => `spec/http/${name}.spec.js`)
  .concat('spec/servers/drain.spec.js')

const importInstalled = (project, entry) =>
  import(pathToFileURL(join(project, 'node_modules/haricot/dist', entry, 'index.js')))

function checkVersions(test) {
  for (const VERSIONS of OLDER)
    test(`the adapters' specs pass with ${VERSIONS}`, async (t) => {
      const hook = pathToFileURL(join(HERE, 'other-versions.js')).href
      const versionOf = "import F from 'fastify'; console.log(F().version)"
      const env = { VERSIONS }
      const { stdout } = await node(['--import', hook, '--input-type=module', '-e', versionOf], {
        env,
      })
      t.ok(
        VERSIONS.includes(`fastify-${/^\d+\.\d+/.exec(stdout)}`),
        'the older version is the one that loads',
      )
      for (const spec of SUITE) {
        const { code, stdout, stderr } = await node(['--import', hook, spec], {
          env: { ...env, TAP_TIMEOUT: 180 },
        })
        t.equal(code, 0, spec, { output: stdout.match(/^ *not ok.*/gm), stderr })
      }
    })
}

function checkStandIns(test, project) {
  test("a scope opens and closes once on Lambda's stand-in streams, and under supertest", async (t) => {
    const [h, web] = await Promise.all(['.', 'http'].map((it) => importInstalled(project, it)))
    const ended = []
    const tx = h
      .bean('tx')
      .needs(h.scopeOutcome)
      .factory((outcome) => outcome)
      .scoped('request')
      .destroy((outcome) => ended.push(outcome().status))
    const container = await h.start(h.registry(tx))
    const statusFor = ({ url }) => (container.get(tx), url === '/bad' ? 409 : 200)
    const onExpress = express()
      .use(web.expressScope(container), express.json())
      .use((request, response) => response.status(statusFor(request)).json(request.body))
    const onFastify = Fastify()
      .register(web.fastifyScope(container))
      .post('/*', async (request, reply) => (reply.code(statusFor(request)), request.body))
    const plain = web.httpScope(container, (request, response) => {
      response.statusCode = statusFor(request)
      request.pipe(response)
    })
    const viaLambda = (handler) => async (path) => {
      const headers = { 'content-type': 'application/json' }
      const requestContext = { http: { method: 'POST', path } }
      const event = {
        version: '2.0',
        rawPath: path,
        rawQueryString: '',
        headers,
        body: '[1]',
        requestContext,
      }
      const { statusCode, body } = await handler(event, {})
      return [statusCode, body]
    }
    const ways = {
      'serverless-express': viaLambda(serverlessExpress({ app: onExpress })),
      'serverless-http with Express': viaLambda(serverlessHttp(onExpress)),
      'serverless-http with Fastify': viaLambda(serverlessHttp(onFastify)),
      'serverless-http with httpScope': viaLambda(serverlessHttp(plain)),
      supertest: (path) =>
        supertest(onExpress)
          .post(path)
          .send([1])
          .then((it) => [it.status, it.text]),
    }
    for (const [name, call] of Object.entries(ways)) {
      t.strictSame(
        [await call('/good'), await call('/bad')],
        [
          [200, '[1]'],
          [409, '[1]'],
        ],
        name,
      )
      await until(() => ended.length >= 2)
      t.strictSame(ended.splice(0), ['succeeded', 'failed'], name)
    }
  })
}

function checkNativeServers(test, project) {
  test('the servers of Bun and Deno shut down cleanly under steady traffic', async (t) => {
    cpSync(join(HERE, 'native-smoke.js'), join(project, 'native-smoke.js'))
    for (const runtime of [BUN, DENO])
      t.strictSame(run(project, ...runtime, 'native-smoke.js').split('\n'), [
        ...Array(3).fill('0 lost, 0 late, refuses true'),
        'were cut off',
      ])
  })
}

function checkNativeOutcomes(test, project) {
  test('on Bun and Deno, a whole reply arrives unchanged and has succeeded', async (t) => {
    cpSync(join(HERE, 'native-replies.js'), join(project, 'native-replies.js'))
    for (const runtime of [BUN, DENO])
      t.strictSame(run(project, ...runtime, 'native-replies.js').split('\n'), [
        '/proxied as without Haricot, succeeded',
        '/sized as without Haricot, succeeded',
        '/socket as without Haricot, succeeded',
      ])
  })
}

/** Next.js compiles only what lies within its root, so the application stands beside its installation. */
function writeNextApp(t, project) {
  const folder = join(HERE, 'next-app')
  const page = readFileSync(join(ROOT, 'docs/next.md'), 'utf8')
  const files = Object.fromEntries(
    [...page.matchAll(/^```tsx? file=(\S+)\n(.*?)^```/gms)].map((it) => it.slice(1)),
  )
  files['package.json'] = '{ "private": true }'
  files['next.config.mjs'] = `export default { turbopack: { root: ${JSON.stringify(ROOT)} } }`
  files['app/layout.tsx'] =
    'export default ({ children }: { children: React.ReactNode }) => <html><body>{children}</body></html>'
  files['app/slow/page.tsx'] = `export const dynamic = 'force-dynamic'
    export default async function Page() {
      console.log('rendering')
      await new Promise((resolve) => setTimeout(resolve, 1000))
      return <p>rendered</p>
    }`
  const remove = () => rmSync(folder, { recursive: true, force: true })
  remove()
  t.teardown(remove)
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
  cpSync(join(project, 'node_modules'), join(folder, 'node_modules'), { recursive: true })
  return folder
}

function checkNext(test, project) {
  test('Next.js: one container serves the instrumentation, a page and the routes', async (t) => {
    const folder = writeNextApp(t, project)
    const next = [process.execPath, join(HERE, 'node_modules/next/dist/bin/next')]
    run(folder, 'env', 'NEXT_TELEMETRY_DISABLED=1', ...next, 'build')
    const port = `${await freePort()}`
    const service = begin(
      t,
      folder,
      { NEXT_TELEMETRY_DISABLED: '1', NEXT_MANUAL_SIG_HANDLE: 'true' },
      ...next,
      'start',
      '-H',
      HOST,
      '-p',
      port,
    )
    await service.says('opened')
    const call = (path, init) =>
      fetch(`http://${HOST}:${port}${path}`, { redirect: 'manual', ...init })
    const posted = await call('/notes', { method: 'POST', body: 'milk' })
    t.strictSame([posted.status, posted.headers.get('location')], [307, '/'])
    t.match(await (await call('/', { headers: { 'x-user': 'ann' } })).text(), /Notes of ann: milk/)
    const about = await call('/about')
    t.strictSame([await about.json(), about.headers.get('x-nextjs-cache')], [{ notes: 0 }, 'HIT'])
    const slow = call('/slow').then((it) => it.text())
    await service.says('rendering')
    t.equal(await service.stop(), 0)
    t.match(await slow, /<p>rendered/, 'a page that has no scope is drained too')
    t.strictSame(service.out.match(/^(opened|closed|request).*/gm), [
      'opened the store',
      'request of guest succeeded',
      'request of ann succeeded',
      'closed the store',
    ])
  })
}

export function checkWeb(test, project) {
  checkVersions(test)
  checkStandIns(test, project)
  checkNativeServers(test, project)
  checkNativeOutcomes(test, project)
  checkNext(test, project)
}
