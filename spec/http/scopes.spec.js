// How a request's scope is opened, what it is told, and who sees it.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import express from 'express'
import Fastify from 'fastify'
import * as h from 'haricot'
import { bean, registry, startSync, supply } from 'haricot'
import * as web from 'haricot/http'
import { bindScope, runInScope, shutDown } from 'haricot/node'
import t from 'tap'
import { ADAPTERS, call, listenOn } from '../support/adapters.js'
import { boom, gate, listen, listing, ref, tick, until } from '../support/helpers.js'

const user = bean('user').supplied('request')
const urlOf = (request) => request.env?.incoming.url ?? request.url

function shop(...more) {
  const ended = []
  let count = 0
  const tx = bean('tx')
    .needs(h.scopeOutcome)
    .factory((outcome) => ({ id: ++count, outcome }))
    .scoped('request')
    .destroy(({ outcome }) => ended.push(outcome()))
  const container = startSync(registry(user, tx, listing('who', h.provider(tx)), more))
  const [current] = container.get('who')
  return { container, ended, current }
}

for (const [name, serve] of Object.entries(ADAPTERS)) {
  const setUp = async (t, it, options, handle) => {
    const server = serve(it.container, { onError() {}, ...options }, handle, () => {})
    const port = await listenOn(server)
    t.teardown(() => shutDown(it.container, { servers: [server] }))
    return (path, signal) => call(name, port, path, signal)
  }

  t.test(`${name}: a scope is told how its request ended`, async (t) => {
    const [it, leaving] = [shop(), new AbortController()]
    const get = await setUp(t, it, {}, async (url) => {
      it.current()
      if (url === '/throw') boom()()
      if (url === '/leave') await sleep(30, leaving.abort())
      return [Number(url.slice(1)) || 200, 'text']
    })
    for (const [at, path] of ['/200', '/409', '/throw', '/leave'].entries()) {
      await get(path, leaving.signal).catch(() => {})
      await until(() => it.ended.length > at)
    }
    t.match(it.ended, [
      { status: 'succeeded' },
      { status: 'failed', error: { message: 'The reply had the status 409.' } },
      { status: 'failed', error: { message: name === 'Express' ? '500' : 'boom' } },
      { status: 'interrupted' },
    ])
  })

  t.test(`${name}: supply may be async, and its failure is an error reply`, async (t) => {
    const it = shop()
    const options = {
      async supply(request) {
        await tick()
        return urlOf(request) === '/ann' ? [supply(user, 'ann')] : Promise.reject()
      },
    }
    const get = await setUp(t, it, options, () => [200, it.container.get(user)])
    t.match([await get('/ann'), await get('/nobody')], [[200, 'ann'], [500]])
  })

  t.test(`${name}: a request opens within its session, within its tenant`, async (t) => {
    let count = 0
    const counted = (name, scope, ...needs) =>
      bean(name)
        .needs(...needs)
        .factory((...got) => [...got, ++count].join('.'))
        .scoped(scope)
    const it = shop(
      h.scope('tenant', { around: 'session' }),
      bean('id').supplied('tenant'),
      counted('db', 'tenant', ref('id')),
      counted('cart', 'session', ref('db')),
    )
    const tenants = web.keyedScopes(it.container, 'tenant', {
      max: 2,
      supply: (id) => [supply(ref('id'), id)],
    })
    const sessions = web.sessionScopes(it.container)
    const part = (at) => (request) => urlOf(request).split('/')[at]
    const options = {
      within: [{ scopes: tenants, id: part(1) }],
      session: { scopes: sessions, id: part(2) },
    }
    const get = await setUp(t, it, options, () => [200, it.container.get('cart')])
    const carts = []
    for (const path of ['/a/x', '/b/x', '/a/y', '/a/x', '/c/x', '/b/x']) {
      carts.push((await get(path))[1])
      await sleep(5)
    }
    t.same(carts, ['a.1.2', 'b.3.4', 'a.1.5', 'a.1.2', 'c.6.7', 'b.8.9'])
    t.same([tenants.size, sessions.size], [2, 2])
  })
}

t.test('a request opens within a longer scope that is current, and in no other', async (t) => {
  const { container } = shop(
    h.scope('tenant', { around: 'session' }),
    h.scope('job'),
    listing('db').scoped('tenant'),
  )
  const [tenant, job, gone] = ['tenant', 'job', 'tenant'].map((name) => container.openScope(name))
  const scopes = { tenant, job, gone }
  await Promise.all([job.close(), gone.close()])
  const handle = web.httpScope(
    container,
    (_, response, scope) => response.end(`${scope.get('db') === tenant.get('db')}`),
    {
      onError: (error, request) => seen.push(`${request.url} ${error.problems[0]._tag}`),
    },
  )
  const seen = []
  const server = createServer((...args) =>
    runInScope(scopes[args[0].url.slice(1)], () => handle(...args)),
  )
  const address = await listen(t, server)
  t.equal(await (await fetch(`${address}/tenant`)).text(), 'true')
  for (const path of ['/job', '/gone']) await fetch(address + path)
  t.same(seen, ['/job ScopeNotActive', '/gone ScopeNotActive'])
})

t.test('requests that use no session bean evict no session, and do not pile up', async (t) => {
  const { container } = shop(listing('cart').scoped('session'))
  const sessions = web.sessionScopes(container, { max: 2 })
  const cartOf = (id) => {
    const visit = sessions.enter(id)
    const cart = visit.scope.get('cart')
    visit.leave()
    return cart
  }
  const carts = ['ann', 'bob'].map(cartOf)
  const anonymous = Array.from({ length: 10 }, (_, at) => sessions.enter(`probe ${at}`))
  for (const visit of anonymous) visit.leave()
  t.equal(sessions.size, 2)
  t.ok(cartOf('ann') === carts[0] && cartOf('bob') === carts[1])
  cartOf('cy')
  t.ok(cartOf('bob') === carts[1] && cartOf('ann') !== carts[0])
})

t.test('an adapter that is mounted again shares the scope, and may add to it', async (t) => {
  const { container, current, ended } = shop()
  const seen = []
  const note = (request, _, next) => (seen.push(current().id, request.scope.get('tx').id), next())
  const as = (name) => web.expressScope(container, { supply: () => [supply(user, { name })] })
  const reply = (_, response) => response.json(container.get(user))
  const app = express()
    .use(web.expressScope(container))
    .use(note)
    .use(web.expressScope(container))
    .use(note)
    .use(as('ann'))
    .use(as('ann'))
    .use(note)
    .get('/same', reply)
    .get('/other', as('bob'), note, reply)
  const address = await listen(t, createServer(app))
  t.same(await (await fetch(`${address}/same`)).json(), { name: 'ann' })
  t.same(seen.splice(0), [1, 1, 1, 1, 1, 1])
  t.same(await (await fetch(`${address}/other`)).json(), { name: 'bob' })
  t.same(seen.slice(4), [2, 2, 3, 3], 'another value needs another scope')
  await until(() => ended.length === 3)
})

t.test('two containers each serve one request, and middleware can supply later', async (t) => {
  const [one, two] = [shop(), shop()]
  const work = gate()
  const app = express().use(web.expressScope(one.container)).use(web.expressScope(two.container))
  app.post('/', (request, response) => {
    h.supplyTo(web.scopeOf(one.container, request), supply(user, 'ann'))
    web.keepScopeOpen(request, work)
    request.resume().on('end', () => {
      const isOwn = (it) => web.scopeOf(it.container, request).get('tx') === it.current()
      response.json([isOwn(one), isOwn(two), one.container.get(user)])
    })
  })
  const response = await fetch(await listen(t, createServer(app)), { method: 'POST', body: 'a' })
  t.same([await response.json(), one.ended, two.ended], [[true, true, 'ann'], [], []])
  work.open()
  await until(() => one.ended.length + two.ended.length === 2)
})

t.test("Fastify: a long poll's hooks see its own scope, whoever answers it", async (t) => {
  const { container, current, ended } = shop()
  const [app, waiting, seen] = [Fastify(), gate(), []]
  app.register(web.fastifyScope(container))
  app.register(web.fastifyScope(container))
  const see = (hook) => (request) => seen.push(`${request.url} ${hook} ${current().id}`)
  app.addHook('preSerialization', async (request) => void see('preSerialization')(request))
  app.addHook('onResponse', (request, _, done) =>
    setTimeout(() => done(void see('callback')(request)), 5),
  )
  app.addHook('onResponse', async (request) => (await sleep(5), void see('async')(request)))
  app.addHook('onResponse', (request) => void see('last')(request))
  app.get('/poll', (_, reply) => waiting.open([reply, current()]))
  app.get('/post', async () => (current(), (await waiting)[0].send({}), 'sent'))
  const address = await app.listen({ port: 0, host: '127.0.0.1' })
  const polling = fetch(`${address}/poll`)
  await waiting
  await Promise.all([fetch(`${address}/post`), polling])
  await shutDown(container, { servers: [app] })
  t.same(seen.sort(), [
    ...['async', 'callback', 'last', 'preSerialization'].map((hook) => `/poll ${hook} 1`),
    ...['async', 'callback', 'last'].map((hook) => `/post ${hook} 2`),
  ])
  t.equal(ended.length, 2)
})

t.test('Fastify: an upload sees its scope, and so does the hook for its abort', async (t) => {
  const { container, current } = shop()
  const [app, seen, aborted] = [Fastify(), new Set(), gate()]
  await app.register(web.fastifyScope(container)).register(multipart, { limits: { fileSize: 1e8 } })
  app.addHook(
    'onRequestAbort',
    async ({ raw }) => (await tick(), aborted.open(raw.aborted && current().id)),
  )
  app.post('/', async (request) => {
    const write = (_, __, done) => done(void seen.add(current().id))
    await pipeline((await request.file()).file, new Writable({ write }))
    return 'ok'
  })
  const leaving = new AbortController()
  app.get(
    '/',
    async ({ raw }) => (leaving.abort(current()), await once(raw.socket, 'close'), 'late'),
  )
  const address = await app.listen({ port: 0, host: '127.0.0.1' })
  const body = new FormData()
  body.set('file', new Blob([Buffer.alloc(2e6)]), 'file')
  await fetch(address, { method: 'POST', body })
  await fetch(address, { signal: leaving.signal }).catch(() => {})
  t.same([[...seen], await aborted], [[1], 2])
  await shutDown(container, { servers: [app] })
})

t.test(
  "a callback that carries an earlier scope along gives no request that scope's beans",
  async (t) => {
    for (const name of ['session', 'tenant']) {
      const pool = {}
      const cart = bean('cart')
        .factory(() => void (pool.query = bindScope((done) => done())))
        .scoped(name)
      const { container } = shop(h.scope('tenant', { around: 'session' }), cart)
      const current = container.openScope(name)
      runInScope(current.openScope('request'), () => container.get(cart))
      const app = express()
        .set('env', 'test')
        .use((_, __, next) => pool.query(next))
        .use(web.expressScope(container))
        .use((request, response) => response.json([request.scope.get(cart)]))
      t.equal((await fetch(await listen(t, createServer(app)))).status, 500, name)
    }
  },
)

t.test('a session is not taken for used because a request is running in it', async (t) => {
  const { container } = shop(listing('cart').scoped('session'))
  const sessions = web.sessionScopes(container, { max: 1 })
  const ann = sessions.enter('ann')
  const cart = ann.scope.get('cart')
  ann.leave()
  const probes = ['a', 'b', 'c'].map((id) => {
    const visit = sessions.enter(id)
    return [visit, visit.scope.openScope('request')]
  })
  for (const [visit, request] of probes) await request.close().then(visit.leave)
  t.equal(sessions.enter('ann').scope.get('cart'), cart)
})

t.test(
  'Fastify: an error handler sees its own request, which has failed whatever it replies',
  async (t) => {
    const { container, current, ended } = shop()
    const [app, waiting] = [Fastify(), gate()]
    await app.register(web.fastifyScope(container))
    app.setErrorHandler((_, __, reply) => reply.code(200).send(`page for ${current().id}`))
    app.get('/poll', (_, reply) => waiting.open([reply, current()]))
    app.get('/fail', async () => (current(), (await waiting)[0].send(new Error('boom')), 'sent'))
    const address = await app.listen({ port: 0, host: '127.0.0.1' })
    const polling = fetch(`${address}/poll`)
    await waiting
    await fetch(`${address}/fail`)
    t.equal(await (await polling).text(), 'page for 1')
    await shutDown(container, { servers: [app] })
    t.same(ended.map(({ status }) => status).sort(), ['failed', 'succeeded'])
  },
)

t.test('a keyed scope that its user has closed is opened anew', async (t) => {
  const container = startSync(registry())
  t.teardown(() => container.close())
  const sessions = web.keyedScopes(container, 'session')
  const first = sessions.enter('a')
  await first.scope.close()
  first.leave()
  t.not(sessions.enter('a').scope, first.scope)
})
