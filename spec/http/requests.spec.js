// A request's beans and outcome, whoever calls back and however the client leaves.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import express from 'express'
import Fastify from 'fastify'
import * as h from 'haricot'
import { bean, registry, startSync, supply } from 'haricot'
import * as web from 'haricot/http'
import { bindScope, inScope, runInScope, shutDown, withScope } from 'haricot/node'
import { Hono } from 'hono'
import { HTTPException } from 'hono/http-exception'
import t from 'tap'
import { ADAPTERS, call, listenOn } from '../support/adapters.js'
import { boom, gate, listen, listing, rejection, tick, until } from '../support/helpers.js'

const user = bean('user').supplied('request')

function shop(...more) {
  const ended = []
  const tx = listing('tx', h.scopeOutcome)
    .scoped('request')
    .destroy(([outcome]) => ended.push(outcome().status))
  const routes = listing('routes', web.fromRequest(h.struct({ tx, user })))
  const container = startSync(registry(user, tx, routes, more))
  const stranger = container.openScope('request', supply(user, 'stranger'))
  return {
    container,
    beansOf: container.get(routes)[0],
    options: { supply: () => [supply(user, 'ann')], onError() {} },
    next: async () => (await until(() => ended.length > 0), ended.shift()),
    /** Calls back as a pool does: later, and in the context of somebody else's request. */
    pool: runInScope(stranger, () => bindScope((callback) => void setTimeout(callback))),
  }
}

for (const [name, serve] of Object.entries(ADAPTERS)) {
  const setUp = async (t, it, options, handle) => {
    const server = serve(it.container, { ...it.options, ...options }, handle, () => {})
    const port = await listenOn(server)
    t.teardown(() => shutDown(it.container, { servers: [server] }))
    return (path, signal) => call(name, port, path, signal)
  }

  t.test(
    `${name}: fromRequest and markFailed go by the request, also with nothing current`,
    async (t) => {
      for (const current of [true, false]) {
        const it = shop()
        const ask = await setUp(t, it, { current }, async (url, request) => {
          const { user } = await new Promise((resolve) =>
            it.pool(() => resolve(it.beansOf(request))),
          )
          if (url === '/bad') web.markFailed(request, new Error('in the body'))
          return [200, user]
        })
        t.same(
          [await ask('/'), await it.next(), await ask('/bad'), await it.next()],
          [[200, 'ann'], 'succeeded', [200, 'ann'], 'failed'],
        )
      }
    },
  )

  t.test(`${name}: a handler that never ends loses its scope after the grace`, async (t) => {
    const [it, leaving] = [shop(), new AbortController()]
    const ask = await setUp(
      t,
      it,
      { hangUpGrace: 20 },
      async (_, request) => leaving.abort(await it.beansOf(request)) ?? gate(),
    )
    await rejection(ask('/', leaving.signal))
    t.equal(await it.next(), 'interrupted')
  })

  if (name === 'Hono') continue
  t.test(`${name}: a bean's 401 is the reply's status, wrapped or not`, async (t) => {
    const denied = Object.assign(new Error('no token'), { statusCode: 401 })
    const auth = bean('auth')
      .asyncFactory(() => Promise.reject(denied))
      .scoped('request')
    const it = shop(auth, listing('guard', web.fromRequest(auth)))
    const ask = await setUp(t, it, {}, async (url, request) => {
      if (url === '/wrapped') await it.container.getAsync(auth)
      t.equal(await rejection(it.container.get('guard')[0](request)), denied)
      throw denied
    })
    t.match([await ask('/wrapped'), await ask('/')], [[401], [401]])
  })
}

t.test("Hono: a bean's HTTPException is the reply", async (t) => {
  const auth = listing('auth')
    .scoped('request')
    .init(() => {
      throw new HTTPException(401, { message: 'no token' })
    })
  const { container } = shop(auth, listing('guard', web.fromRequest(auth)))
  const app = new Hono()
    .use(web.honoScope(container))
    .get('/own', (c) => container.get('guard')[0](c))
    .get('/wrapped', () => container.get(auth))
  // Before 4.5, Hono answers only with an instance of its own class.
  for (const path of process.env.VERSIONS?.includes('hono-4.0') ? ['/own'] : ['/own', '/wrapped']) {
    const response = await app.request(path)
    t.same([response.status, await response.text()], [401, 'no token'])
  }
})

t.test(
  "fromRequest refuses what cannot work, and serves a parent's bean in a child's request",
  async (t) => {
    const { container, beansOf, options } = shop()
    t.match((await rejection(beansOf({}))).message, 'Register the adapter')
    const answer = async (request) => Response.json((await beansOf(request)).user)
    const ask = async (it) =>
      (await web.fetchScope(it, answer, options)(new Request('http://localhost/'))).json()
    t.equal(await ask(startSync(registry(), { parent: container })), 'ann')
    t.match((await rejection(ask(startSync(registry(user))))).message, 'another container')
    const step = listing('step').scoped('step')
    const app = (need) =>
      registry(
        h.scope('step', { inside: 'request' }),
        step,
        listing('routes', web.fromRequest(need)),
      )
    t.match(h.plan(app(step)).left, [{ reason: 'Ask for inScope()' }])
    t.equal(h.plan(app(inScope('step', step)))._tag, 'Right')
  },
)

t.test('Express: each later step is in its own scope, whoever calls next', async (t) => {
  const { container, options, pool } = shop()
  const seen = []
  const step = (label, error) => (_, __, next) => (
    seen.push(`${label} ${container.get(user)}`),
    pool(() => next(error))
  )
  const router = express.Router().param('id', step('param')).param('id', step('second param'))
  router.get('/:id', step('route'), step('handler', new Error('boom')))
  const app = express()
    .use(web.expressScope(container, options))
    .use(step('first'))
    .use('/:part', express().param('at', step('one')).param('at', step('two')).use('/:at', router))
    .use((_, request, response, next) => step('error')(request, response, next))
    .use((_, response) => response.status(404).send(container.get(user)))
  t.equal(await (await fetch(`${await listen(t, createServer(app))}/sub/at/7`)).text(), 'ann')
  t.same(
    seen,
    ['first', 'one', 'two', 'param', 'second param', 'route', 'handler', 'error'].map(
      (it) => `${it} ann`,
    ),
  )
})

t.test("Express: a scope that a middleware opens within the request's stays current", async (t) => {
  const { container, options } = shop(
    h.scope('step', { inside: 'request' }),
    bean('step').value('in step').scoped('step'),
  )
  const app = express()
    .use(web.expressScope(container, options))
    .use((request, _, next) => runInScope(request.scope.openScope('step'), next))
    .use((_, response) => response.send(container.get('step')))
  t.equal(await (await fetch(await listen(t, createServer(app)))).text(), 'in step')
})

t.test('Fastify: the not-found handler is in its own scope, whoever calls for it', async (t) => {
  const { container, options, pool } = shop()
  const app = Fastify().register(web.fastifyScope(container, options))
  const preHandler = (_, __, done) => pool(done)
  app.setNotFoundHandler({ preHandler }, async () => (await tick(), container.get(user)))
  app.get('/gone', (_, reply) => pool(() => reply.callNotFound()))
  for (const path of ['/gone', '/never', '/gone']) t.equal((await app.inject(path)).body, 'ann')
})

t.test('Fastify: a scope outlasts a hook that a tracer has wrapped', async (t) => {
  const { container, options, beansOf, next } = shop()
  const [app, seen] = [Fastify(), []]
  const hook = (_, __, done) => setTimeout(() => done(void seen.push(container.get(user))), 20)
  app.register(web.fastifyScope(container, options))
  app.addHook('onResponse', (...args) => void hook(...args))
  app.addHook('onResponse', () => {})
  app.get('/', async (request) => (await beansOf(request)).user)
  for (let round = 0; round < 2; round++)
    t.same([(await app.inject('/')).body, await next()], ['ann', 'succeeded'])
  t.same(seen, ['ann', 'ann'])
})

t.test(
  'Fastify: an aborted download closes its scope, though the handler never ends',
  async (t) => {
    const { container, options, beansOf, next } = shop()
    const app = Fastify().register(web.fastifyScope(container, { ...options, hangUpGrace: 20 }))
    const file = () => Readable.from(Array(500).fill(Buffer.alloc(100_000)))
    await app
      .get('/', async (request, reply) => (await beansOf(request), reply.send(file())))
      .ready()
    await (await fetch(await listen(t, app.server))).body.cancel()
    t.equal(await next(), 'interrupted')
  },
)

t.test('an adapter refuses a framework whose insides it does not know', async (t) => {
  const { container } = shop()
  for (const name of ['Request', '404ContextKey', 'serverBindings']) {
    const app = Fastify()
    const symbol = Object.getOwnPropertySymbols(app).find(
      (it) => it.description === `fastify.${name}`,
    )
    const plugin = web.fastifyScope(container)
    const lacking = Object.create(app, { [symbol]: { value: undefined } })
    t.match(
      (await new Promise((done) => plugin(lacking, {}, done))).message,
      /cannot find .* in Fastify 5/,
    )
  }
  const app = { set() {}, router: { stack: [{}] } }
  t.throws(
    () => web.expressScope(container)({ app }, {}, boom()),
    /cannot find this Express's layers/,
  )
})

t.test("the response's and the request's last listeners still have their beans", async (t) => {
  for (const isFinished of [true, false]) {
    const { container, options, next } = shop()
    const seen = []
    const server = createServer(
      web.httpScope(
        container,
        (request, response, scope) => {
          for (const stream of [request.resume(), response])
            stream.on('close', () => seen.push(scope.get(user)))
          scope.get('tx')
          response[isFinished ? 'end' : 'write']('hi')
        },
        options,
      ),
    )
    await (await fetch(await listen(t, server))).body.cancel()
    t.same([await next(), seen], [isFinished ? 'succeeded' : 'interrupted', ['ann', 'ann']])
  }
})

t.test('a reply that arrived whole has succeeded, though its end comes later', async (t) => {
  const { container, options, next } = shop()
  const server = createServer(
    web.httpScope(
      container,
      ({ url }, response, scope) => {
        const [status, length, text] = url.slice(1).split('/')
        scope.get('tx')
        response
          .writeHead(Number(status), length ? { 'content-length': length } : {})
          .flushHeaders()
        response.write(text)
      },
      options,
    ),
  )
  const { port } = new URL(await listen(t, server))
  for (const [path, outcome] of Object.entries({
    '/302/0/': 'succeeded',
    '/204//': 'succeeded',
    '/200/2/ab': 'succeeded',
    '/500/2/ab': 'failed',
    '/200/3/ab': 'interrupted',
    '/200//ab': 'interrupted',
  })) {
    const socket = connect(port, '127.0.0.1')
    socket.write(`GET ${path} HTTP/1.1\r\nhost: a\r\n\r\n`)
    await once(socket, 'data')
    socket.end()
    t.equal(await next(), outcome, path)
  }
})

t.test('no tenant or session ends under a job, whether it is evicted or invalidated', async (t) => {
  const closed = []
  const db = listing('db')
    .scoped('tenant')
    .destroy(() => closed.push('db'))
  const cart = listing('cart', inScope('request', db))
    .scoped('session')
    .destroy(() => closed.push('cart'))
  const { container } = shop(h.scope('tenant', { around: 'session' }), db, cart)
  const [tenants, sessions] = ['tenant', 'session'].map((it) =>
    web.keyedScopes(container, it, { max: 1 }),
  )
  const [work, tenant] = [gate(), tenants.enter('a')]
  const session = sessions.enter('ann', tenant.scope)
  const jobs = [
    session.scope.get(cart)[0](() => work),
    withScope(tenant.scope, 'request', () => work),
  ]
  for (const visit of [session, tenant]) visit.leave()
  sessions.invalidate('ann')
  tenants.enter('b').scope.get(db)
  t.same(await sleep(10, closed), [])
  work.open()
  await Promise.all(jobs)
  t.same(closed.sort(), ['cart', 'db'])
})

t.test('a tenant that a middleware makes current is seen by a further adapter', async (t) => {
  const { container, options } = shop(
    h.scope('tenant', { around: 'session' }),
    bean('name').value('acme').scoped('tenant'),
  )
  const enter = (_, __, next) => runInScope(container.openScope('tenant'), next)
  const scoped = web.expressScope(container, options)
  const app = express()
    .use(scoped)
    .use(enter)
    .use(scoped)
    .use((request, response) => response.send(request.scope.get('name')))
  t.equal(await (await fetch(await listen(t, createServer(app)))).text(), 'acme')
})

t.test("Fastify: the error handler is in its own scope, whoever ends a reply's hook", async (t) => {
  const { container, options, pool } = shop()
  const app = Fastify().register(web.fastifyScope(container, options))
  app.setErrorHandler(() => container.get(user))
  app.get('/', { onError: (_, __, ___, done) => pool(done) }, boom())
  app.get(
    '/late',
    { preSerialization: (_, __, ___, done) => pool(() => done(new Error('boom'))) },
    () => ({}),
  )
  for (const path of ['/', '/late']) t.equal((await app.inject(path)).body, 'ann')
})

t.test('a hang-up is noticed after the handler has given its upload up', async (t) => {
  const { container, options, next } = shop()
  const handle = async (request, response, scope) => {
    scope.get('tx')
    for await (const chunk of request) if (chunk) break
    response.write('no')
  }
  const { port } = new URL(await listen(t, createServer(web.httpScope(container, handle, options))))
  const socket = connect(port, '127.0.0.1')
  socket.write('POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 9\r\n\r\nabc')
  await once(socket, 'data')
  socket.destroy()
  t.equal(await next(), 'interrupted')
})
