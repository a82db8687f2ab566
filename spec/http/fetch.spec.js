// fetchScope, and Hono where there is no Node server.
import { setTimeout as sleep } from 'node:timers/promises'
import * as h from 'haricot'
import { fetchScope, fromRequest, honoScope, keepScopeOpen, markFailed } from 'haricot/http'
import { Hono } from 'hono'
import { handle } from 'hono/aws-lambda'
import t from 'tap'
import { boom, gate, listing, node, rejection, tick, until } from '../support/helpers.js'

function shop() {
  const ended = []
  const tx = listing('tx', h.scopeOutcome)
    .scoped('request')
    .destroy(async ([outcome]) => (await sleep(5), ended.push(outcome().status)))
  const container = h.startSync(h.registry(tx, listing('routes', fromRequest(tx))))
  const next = async () => (await until(() => ended.length > 0), ended.shift())
  return { container, ended, next, begin: container.get('routes')[0] }
}

const request = (init) => new Request('http://localhost/', init)

t.test('fetchScope passes arguments and errors on, and tells how the request ended', async (t) => {
  const { container, next, begin } = shop()
  const serve = fetchScope(container, async (it, answer) => (await begin(it), answer(it)))
  const again = request()
  for (const [answer, outcome] of [
    [() => new Response('ok'), 'succeeded'],
    [() => new Response(null, { status: 204 }), 'succeeded'],
    [() => undefined, 'succeeded'],
    [() => new Response('no', { status: 409 }), 'failed'],
    [(it) => (markFailed(it, new Error('in the body')), new Response('{}')), 'failed'],
  ]) {
    await serve(again, answer)
    t.equal(await next(), outcome)
  }
  t.same([(await rejection(serve(again, boom()))).message, await next()], ['boom', 'failed'])
  const denied = await serve(again, () => Promise.reject({ statusCode: 401 }))
  t.same([denied.status, await next()], [401, 'failed'])
})

t.test(
  'after a hang-up, a stream hears of it in its scope, and a handler has the grace',
  async (t) => {
    const { container, next, begin } = shop()
    const serve = fetchScope(container, async (it, answer) => (await begin(it), answer()), {
      hangUpGrace: 20,
    })
    const cancelled = gate()
    const cancel = async () => cancelled.open((await tick(), container.get('tx')[0]().status))
    await (await serve(request(), () => new Response(new ReadableStream({ cancel })))).body.cancel()
    t.same([await cancelled, await next()], ['open', 'interrupted'])
    const leaving = new AbortController()
    void serve(request({ signal: leaving.signal }), () => (leaving.abort(), gate()))
    t.equal(await next(), 'interrupted')
  },
)

t.test(
  'Hono: the outcome is what the middleware around the adapter make of the reply',
  async (t) => {
    const outers = {
      succeeded: [async (_, next) => next(), async (c, next) => (await next(), c.header('a', 'b'))],
      failed: [
        async (_, next) => (await next(), await sleep(20), boom()()),
        async (c, next) => void (await next(), await sleep(20), (c.res = c.text('', 503))),
      ],
    }
    for (const [outcome, middleware] of Object.entries(outers))
      for (const outer of middleware)
        for (const reply of [(c) => c.text('ok'), (c) => c.redirect('/')]) {
          const [one, two] = [shop(), shop()]
          const app = new Hono()
            .onError((_, c) => c.text('sorry', 500))
            .use(
              outer,
              async (_, next) => next(),
              honoScope(one.container),
              honoScope(two.container),
            )
            .get('/', async (c) => (await one.begin(c), await two.begin(c), reply(c)))
          const response = await app.request('/')
          await response.text()
          t.same(
            [await one.next(), await two.next(), response.status < 400],
            [outcome, outcome, outcome === 'succeeded'],
          )
        }
  },
)

t.test('Hono within fetchScope shares its scope', async (t) => {
  const { container, ended, next, begin } = shop()
  const app = new Hono()
    .use(honoScope(container))
    .get('/', async (c) => c.json((await begin(c)) === (await begin(c.req.raw))))
  const serve = fetchScope(container, async (it) => (await begin(it), app.fetch(it)))
  t.same(
    [await (await serve(request())).json(), await next(), await sleep(20, ended)],
    [true, 'succeeded', []],
  )
})

t.test(
  'on Lambda the destroy hooks end before any reply, and a Worker is told to wait',
  async (t) => {
    const { container, ended, begin } = shop()
    const app = new Hono()
      .onError((_, c) => c.text('sorry', 500))
      .use(async (_, next) => void (await next()), honoScope(container))
      .use(async (c, next) => (await begin(c), keepScopeOpen(c, sleep(5)), next()))
      .get('/text', (c) => c.text('ok'))
      .get('/empty', (c) => c.body(null, 204))
      .get('/error', boom())
      .get('/broken', (c) => c.body(new ReadableStream({ pull: boom() })))
    for (const path of ['/text', '/empty', '/error', '/broken']) {
      await handle(app)(
        { httpMethod: 'GET', path, headers: { host: 'localhost' }, requestContext: {} },
        {},
      ).catch(() => {})
      t.equal(ended.splice(0).length, 1, path)
    }
    const waits = []
    const serve = fetchScope(container, async (it) => (await begin(it), new Response(null)))
    await serve(request(), {}, { waitUntil: (it) => waits.push(it) })
    t.same([[...ended], await waits[0].then(() => ended)], [[], ['succeeded']])

    const source = `
    import { bean, registry, startSync } from 'haricot'
    import { fetchScope } from 'haricot/http'
    const commit = () => new Promise((resolve) => setTimeout(resolve, 20)).then(() => console.log('commit'))
    const container = startSync(registry(bean('tx').value(1).scoped('request').destroy(commit)))
    const serve = fetchScope(container, () => Response.json(container.get('tx')))
    console.log(await (await serve(new Request('http://localhost/'))).text())`
    const env = { AWS_LAMBDA_FUNCTION_NAME: 'shop' }
    t.equal((await node(['--input-type=module', '-e', source], { env })).stdout, 'commit\n1\n')
  },
)

t.test('Hono: an error that escapes its handler still closes the scope at once', async (t) => {
  const { container, next, begin } = shop()
  const app = new Hono()
    .onError((error) => Promise.reject(error))
    .use(async (_, next) => (await next(), boom()()), honoScope(container))
    .get('/', async (c) => (await begin(c), c.text('ok')))
  t.same([(await rejection(app.request('/'))).message, await next()], ['boom', 'failed'])
})

t.test('two calls with one Request have a scope each', async (t) => {
  const { container } = shop()
  const serve = fetchScope(container, async (_, ms) =>
    Response.json(await sleep(ms).then(() => container.get('tx')[0]().status)),
  )
  const shared = request()
  for (const reply of await Promise.all([serve(shared, 1), serve(shared, 30)]))
    t.equal(await reply.json(), 'open')
})

t.test("a status that supply throws is the reply's", async (t) => {
  const supply = () => Promise.reject(Object.assign(new Error('Who?'), { statusCode: 401 }))
  const serve = fetchScope(shop().container, () => new Response(), { supply })
  t.equal((await serve(request())).status, 401)
})
