import { createServer, request as httpCall } from 'node:http'
import { connect } from 'node:net'
import { PassThrough, Readable } from 'node:stream'
import { createAdaptorServer } from '@hono/node-server'
import express from 'express'
import Fastify from 'fastify'
import { bean, registry, scopedProxy, startSync } from 'haricot'
import {
  expressScope,
  fastifyScope,
  honoScope,
  httpRequest,
  httpScope,
  keepScopeOpen,
  scopeOf,
  sessionScopes,
} from 'haricot/http'
import { Hono } from 'hono'
import t from 'tap'
import { boom, gate, listen, thrown, tick, until } from '../support/helpers.js'

/** Express 4.0 has no body parser of its own. */
const readText =
  express.text ??
  (() => (request, _, next) => {
    request.body = ''
    request.on('data', (chunk) => (request.body += chunk)).on('end', next)
  })

/** Each serves `handle(request, body)`, which gives text or a stream, in its framework's own way. */
const FRAMEWORKS = {
  'node:http': (container, options, handle) =>
    createServer(
      httpScope(
        container,
        async (request, response) => {
          const result = await new Promise((resolve, reject) => {
            let body = ''
            request
              .on('data', (chunk) => (body += chunk))
              .on('end', () => handle(request, body).then(resolve, reject))
          })
          if (result.pipe) result.pipe(response)
          else response.end(result)
        },
        options,
      ),
    ),
  Express: (container, options, handle) =>
    createServer(
      express()
        .set('env', 'test')
        .use(expressScope(container, options))
        .use(readText())
        .use((request, response, next) =>
          handle(request, request.body).then(
            (result) => void (result.pipe ? result.pipe(response) : response.send(result)),
            next,
          ),
        ),
    ),
  async Fastify(container, options, handle) {
    const app = Fastify()
    await app.register(fastifyScope(container, options))
    await app.post('/', (request) => handle(request, request.body)).ready()
    return app.server
  },
  Hono: (container, options, handle) =>
    createAdaptorServer({
      fetch: hono(container, options, handle).fetch,
      overrideGlobalObjects: false,
    }),
}

const hono = (container, options, handle) =>
  new Hono()
    .onError((_, c) => c.text('', 500))
    .use(honoScope(container, options))
    .post('/', async (c) => {
      const result = await handle(c, await c.req.text())
      return c.body(result.pipe ? Readable.toWeb(result) : result)
    })

function shop() {
  const closed = []
  let count = 0
  const cart = bean('cart')
    .needs(httpRequest())
    .factory((request) => ({ id: ++count, request }))
    .scoped('request')
    .destroy(({ id, fails }) => (closed.push(id), fails && boom('hook')()))
  const user = bean('user')
    .factory(() => ({ id: ++count }))
    .scoped('session')
    .destroy(({ id }) => closed.push(`user ${id}`))
  const container = startSync(
    registry(
      httpRequest(),
      cart,
      user,
      bean('proxy')
        .needs(scopedProxy(cart))
        .factory((it) => it),
    ),
  )
  return { container, closed, cart: container.get('proxy') }
}

const post = (address, body = 'x', more = {}) => fetch(address, { method: 'POST', body, ...more })

for (const [name, serve] of Object.entries(FRAMEWORKS)) {
  const setUp = async (t, handle, options = () => ({})) => {
    const it = { ...shop(), errors: [] }
    const onError = (error) => it.errors.push(error.message)
    it.address = await listen(
      t,
      await serve(it.container, { onError, ...options(it) }, (request, body) =>
        handle(it, request, body),
      ),
    )
    return it
  }

  t.test(
    `${name}: overlapping requests have their own current scope, also after a slow body`,
    async (t) => {
      const both = gate()
      let arrived = 0
      const { address, closed } = await setUp(t, async ({ cart, container }, request, body) => {
        cart.note = body
        if (++arrived === 2) both.open()
        await both
        return `${cart.note} ${cart.request === request && scopeOf(container, request).get('cart').id === cart.id}`
      })
      const slowly = (text) =>
        new Promise((resolve) => {
          const call = httpCall(
            address,
            { method: 'POST', headers: { 'content-type': 'text/plain' } },
            async (response) => resolve((await response.toArray()).join('')),
          )
          call.write(text)
          setTimeout(() => call.end('!'), 20)
        })
      t.same(await Promise.all(['a', 'b'].map(slowly)), ['a! true', 'b! true'])
      await until(() => closed.length === 2)
      t.same(closed.sort(), [1, 2])
    },
  )

  t.test(`${name}: a scope closes after an error, and a failing hook is reported`, async (t) => {
    const { address, closed, errors } = await setUp(
      t,
      async ({ cart }) => ((cart.fails = true), boom()()),
    )
    t.equal((await post(address)).status, 500)
    await until(() => errors.some((each) => each.includes("Destroying 'cart' failed: hook")))
    t.same(closed, [1])
  })

  t.test(`${name}: a scope lasts until its stream has ended, or its reader has left`, async (t) => {
    let stream
    const { address, closed } = await setUp(
      t,
      async ({ cart }) => ((stream = new PassThrough()).write(`${cart.id}`), stream),
    )
    for (const [at, finish] of [() => stream.end(), (reader) => reader.cancel()].entries()) {
      const reader = (await post(address)).body.getReader()
      await reader.read()
      t.equal(closed.length, at)
      await finish(reader)
      await until(() => closed.length > at)
    }
    t.same(closed, [1, 2])
  })

  t.test(`${name}: a hang-up destroys nothing under the handler`, async (t) => {
    const [entered, resume] = [gate(), gate()]
    const server = await setUp(t, async ({ cart }, request) => {
      entered.open([cart.id, request.env?.incoming ?? request.raw ?? request])
      await resume
      return `${(server.seen = cart.id)}`
    })
    const controller = new AbortController()
    post(server.address, 'x', { signal: controller.signal }).catch(() => {})
    const [, { socket }] = await entered
    controller.abort()
    await until(() => socket.closed)
    await tick()
    t.same(server.closed, [])
    resume.open()
    await until(() => server.closed.length > 0)
    t.same([server.seen, server.closed], [1, [1]])
  })

  t.test(`${name}: pipelined requests whose client leaves all close`, async (t) => {
    const resume = gate()
    const ids = []
    const { address, closed } = await setUp(
      t,
      async ({ cart }) => (ids.push(cart.id), await resume, 'ok'),
    )
    const socket = connect(new URL(address).port, '127.0.0.1')
    socket.write(
      'POST / HTTP/1.1\r\nhost: x\r\ncontent-type: text/plain\r\ncontent-length: 1\r\n\r\nx'.repeat(
        3,
      ),
    )
    await until(() => ids.length === 3)
    socket.destroy()
    resume.open()
    await until(() => closed.length === 3)
    t.same(closed.sort(), [1, 2, 3])
  })

  t.test(`${name}: sessions, work after the reply, and no current scope`, async (t) => {
    const work = gate()
    const it = await setUp(
      t,
      async ({ cart, container }, request, body) => {
        const scope = scopeOf(container, request)
        if (body === 'late') keepScopeOpen(request, work)
        return `${scope.get('user').id} ${thrown(() => cart.id).problems[0]._tag}`
      },
      (it) => ({
        current: false,
        session: {
          scopes: (it.scopes = sessionScopes(it.container)),
          id: (request) => request.headers?.sid ?? request.req.header('sid'),
        },
      }),
    )
    const visit = async (sid, body) => (await post(it.address, body, { headers: { sid } })).text()
    t.same(
      [await visit('a', 'late'), await visit('b'), await visit('a')],
      [1, 2, 1].map((id) => `${id} ScopeNotActive`),
    )
    it.scopes.invalidate('a')
    t.same([await visit('a'), it.closed], ['3 ScopeNotActive', []])
    work.open()
    await until(() => it.closed.length > 0)
    t.same(it.closed, ['user 1'])
  })
}

t.test('Express: after a hang-up, a handler that never replies has only so long', async (t) => {
  const { container, cart, closed } = shop()
  const controller = new AbortController()
  const address = await listen(
    t,
    createServer(
      express()
        .use(expressScope(container, { hangUpGrace: 10 }))
        .use(() => controller.abort(cart.id)),
    ),
  )
  await post(address, 'x', { signal: controller.signal }).catch(() => {})
  await until(() => closed.length > 0)
  t.same(closed, [1])
})

t.test('Fastify: an injected request closes its scope', async (t) => {
  const { container, cart, closed } = shop()
  const app = Fastify()
    .register(fastifyScope(container))
    .get('/', (request) => `${request.scope.get('cart').id}${cart.id}`)
  t.equal((await app.inject('/')).body, '11')
  await until(() => closed.length > 0)
  t.match(thrown(() => scopeOf(container, {})).message, 'Register the adapter')
})

t.test("Hono: without Node's server, the body says when the scope ends", async (t) => {
  const { container, cart, closed } = shop()
  let stream
  const app = hono(container, {}, async (c, body) =>
    body
      ? `${cart.id}${c.var.scope.get('cart').id}`
      : ((stream = new PassThrough()).write(`${cart.id}`), stream),
  )
  const unread = await app.request('/', { method: 'POST', body: 'x' })
  await until(() => closed.length === 1)
  t.equal(await unread.text(), '11')
  const controller = new AbortController()
  for (const [at, finish] of [
    () => stream.end(),
    (body) => body.cancel(),
    () => controller.abort(),
  ].entries()) {
    const { body } = await app.request('/', { method: 'POST', signal: controller.signal })
    await tick()
    t.equal(closed.length, at + 1)
    await finish(body)
    await until(() => closed.length === at + 2)
  }
})

t.test('sessions expire and have a cap, but none ends while it is in use', async (t) => {
  const { container, closed } = shop()
  const sessions = sessionScopes(container, { max: 2, idleTimeout: 30 })
  const enter = (id) => {
    const visit = sessions.enter(id)
    visit.scope.get('user')
    return visit
  }
  const busy = enter('busy')
  enter('old').leave()
  const visits = [enter('new'), enter('newer')]
  t.same([closed, sessions.size], [['user 2'], 3])
  for (const visit of [...visits, ...visits]) visit.leave()
  t.same([closed, sessions.size], [['user 2', 'user 3'], 2])
  await until(() => closed.length === 3)
  t.same([closed.at(-1), busy.scope.get('user').id], ['user 4', 1])
  await container.close()
  busy.leave()
  t.same([closed.slice(3), sessions.size], [['user 1'], 0])
})

t.test(
  'Fastify: after a hang-up, the hooks that follow the handler still have the scope',
  async (t) => {
    const { container, cart, closed } = shop()
    const controller = new AbortController()
    const app = Fastify()
    let seen
    await app.register(fastifyScope(container))
    app.addHook('onSend', async () => void (await tick(), (seen = [cart.id, ...closed])))
    await app
      .post(
        '/',
        async ({ raw }) => (
          controller.abort(cart.id),
          await until(() => raw.socket.closed),
          'late'
        ),
      )
      .ready()
    await post(await listen(t, app.server), 'x', { signal: controller.signal }).catch(() => {})
    await until(() => closed.length > 0)
    t.same(seen, [1])
  },
)
