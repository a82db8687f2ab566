// Async handlers under Express, whose promises the adapter finds by itself.
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import express from 'express'
import * as h from 'haricot'
import { expressScope } from 'haricot/http'
import { shutDown } from 'haricot/node'
import t from 'tap'
import { boom, gate, listen, listing, node, until } from '../support/helpers.js'

async function serve(t, addRoutes, options) {
  const log = []
  const tx = listing('tx', h.scopeOutcome)
    .scoped('request')
    .destroy(([outcome]) => log.push(outcome().status))
  const container = h.startSync(h.registry(tx))
  const app = express().set('env', 'test').use(expressScope(container, options))
  app.use((request, _, next) => (request.scope.get(tx), next()))
  const acknowledge = async (response) => {
    response.status(202).end()
    await sleep(30)
    log.push('handled')
  }
  addRoutes(app, acknowledge)
  return { container, log, url: await listen(t, createServer(app)) }
}

t.test('a handler keeps its beans until it ends, wherever it stands', async (t) => {
  const places = {
    route: (app, end) => app.get('/a', (_, response) => end(response)),
    middleware: (app, end) => app.use((_, response) => end(response)),
    router: (app, end) =>
      app.use(
        express.Router().get(
          '/a',
          (_, __, next) => next(),
          (_, response) => end(response),
        ),
      ),
    application: (app, end) => app.use(express().get('/a', (_, response) => end(response))),
    param: (app, end) => app.param('id', (_, response) => end(response)).get('/:id', boom()),
    // eslint-disable-next-line no-unused-vars -- Express knows error middleware by its four parameters
    error: (app, end) => app.use(boom()).use((error, _, response, next) => end(response)),
  }
  for (const [place, addRoutes] of Object.entries(places))
    for (const current of [true, false]) {
      const { url, log } = await serve(t, addRoutes, { current, hangUpGrace: 1 })
      t.equal((await fetch(`${url}/a`)).status, 202)
      await until(() => log.length === 2)
      t.strictSame(log, ['handled', 'succeeded'], place)
    }
})

t.test(
  'a shutdown gives up on a handler that never ends after its reply, without an error',
  async (t) => {
    const never = gate()
    const { container, url, log } = await serve(t, (app) =>
      app.use((_, response) => (response.end(), never.then())),
    )
    await fetch(url)
    await sleep(20)
    t.strictSame(log, [])
    await shutDown(container, { timeout: 100 })
    t.strictSame(log, ['succeeded'])
  },
)

/** Runs one request in a process of its own, which prints the outcome and each unhandled rejection. */
async function inProcess(handler) {
  const source = `
    import express from 'express'
    import * as h from 'haricot'
    import { expressScope } from 'haricot/http'
    process.on('unhandledRejection', (error) => console.log('unhandled', error.message))
    const end = (outcome) => setTimeout(() => (console.log(outcome().status), process.exit()), 20)
    const container = h.startSync(h.registry(h.bean('tx').needs(h.scopeOutcome).factory((it) => it).scoped('request').destroy(end)))
    const app = express().use(expressScope(container)).use((request, _, next) => (request.scope.get('tx'), next()))
    app.use(${handler}).use((error, _, response, next) => (console.log('passed on', error.message), response.end()))
    const server = app.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port))
    setInterval(gc, 50)`
  const args = [...process.execArgv, '--expose-gc', '--input-type=module', '-e', source]
  const { stdout, stderr } = await node(args, {
    env: { VERSIONS: process.env.VERSIONS },
    timeout: 20_000,
  })
  return stdout + stderr
}

t.test('a promise that can never settle loses its hold when it is collected', async (t) => {
  t.equal(
    await inProcess('async (_, response) => { await new Promise(() => response.end()) }'),
    'succeeded\n',
  )
})

t.test(
  'a rejection after the reply fails the scope, and goes where it would without the adapter',
  async (t) => {
    const late = `async (_, response) => { response.end(); throw new Error('late') }`
    const isExpress4 = typeof express.query === 'function'
    t.equal(await inProcess(late), `${isExpress4 ? 'unhandled' : 'passed on'} late\nfailed\n`)
    if (!isExpress4) return
    const passedOn = `(request, response, next) => { const it = (${late})(request, response); it.catch(next); return it }`
    t.equal(await inProcess(passedOn), 'passed on late\nfailed\n')
  },
)
