// No error vanishes, a thrown redirect is no failure, and a wrong argument leaves no scope open.
import { once } from 'node:events'
import { createServer, get, IncomingMessage } from 'node:http'
import websocket from '@fastify/websocket'
import Fastify from 'fastify'
import * as h from 'haricot'
import * as web from 'haricot/http'
import { shutDown } from 'haricot/node'
import { Hono } from 'hono'
import { HTTPException } from 'hono/http-exception'
import t from 'tap'
import { boom, listen, listing, rejection, thrown, tick, until } from '../support/helpers.js'

function shop() {
  const [ended, errors] = [[], []]
  // A supplied bean's hooks run whether or not anything asks for it.
  const marker = h
    .bean('marker')
    .supplied('request')
    .init(() => void ended.push('open'))
  const tx = listing('tx', h.scopeOutcome).scoped('request')
  const container = h.startSync(
    h.registry(
      marker.dependsOn(tx),
      tx.destroy(([outcome]) => ended.push(outcome().status)),
    ),
  )
  const options = { supply: () => [h.supply(marker, 1)], onError: (error) => errors.push(error) }
  const outcome = async () => (await until(() => ended.length > 1), ended.splice(0).join())
  return { container, options, errors, outcome }
}

const request = () => new Request('http://localhost/')
const throwing = (error) => () => Promise.reject(error)

t.test('fetchScope reports an error that it answers with its status', async (t) => {
  const { container, options, errors } = shop()
  const upstream = Object.assign(new Error('Our API key was refused.'), { status: 401 })
  t.equal((await web.fetchScope(container, throwing(upstream), options)(request())).status, 401)
  const reply = new Response('Who are you?', { status: 401 })
  t.equal(await web.fetchScope(container, throwing(reply), options)(request()), reply)
  t.strictSame(errors, [upstream])
})

t.test("it also reports kept-open work that fails, and a stream's failing cancel", async (t) => {
  const { container, options, errors, outcome } = shop()
  const later = (it) => (void web.keepScopeOpen(it, tick().then(boom('work'))), new Response(null))
  await web.fetchScope(container, later, options)(request())
  t.equal(await outcome(), 'open,failed')
  const stream = () => new Response(new ReadableStream({ cancel: boom('cancel') }))
  await (await web.fetchScope(container, stream, options)(request())).body.cancel()
  t.strictSame(
    errors.map(({ message }) => message),
    ['work', 'cancel'],
  )
})

t.test("a framework's thrown redirect is passed on, and the request has succeeded", async (t) => {
  const { container, options, outcome } = shop()
  const next = (digest) => Object.assign(new Error(), { digest })
  for (const [error, status] of [
    [next('NEXT_REDIRECT;replace;/thanks;307;'), 'succeeded'],
    [Response.redirect('http://localhost/thanks'), 'succeeded'],
    [{ status: 303, location: '/thanks' }, 'succeeded'],
    [next('NEXT_HTTP_ERROR_FALLBACK;404'), 'failed'],
    [Object.assign(new Error('Not modified'), { status: 304, location: '/' }), 'failed'],
  ]) {
    t.equal(await rejection(web.fetchScope(container, throwing(error), options)(request())), error)
    t.equal(await outcome(), `open,${status}`)
  }
  const redirect = new HTTPException(302, { res: Response.redirect('http://localhost/thanks') })
  for (const outer of [[], [(_, next) => next()]]) {
    const app = new Hono()
      .use('*', ...outer, web.honoScope(container, options))
      .get('/', throwing(redirect))
    t.strictSame([(await app.request('/')).status, await outcome()], [302, 'open,succeeded'])
  }
})

t.test('a wrong argument is refused, and leaves no scope open', async (t) => {
  const { container, options, outcome } = shop()
  const serve = (handler, ...args) =>
    rejection(web.fetchScope(container, handler, options)(...args))
  const notAwaitable = await serve((it) => web.keepScopeOpen(it, async () => {}), request())
  t.match(
    [notAwaitable.message, await outcome()],
    [/Expected a promise, but got function/, 'open,failed'],
  )
  await serve(boom(), request(), { waitUntil: boom('no context') })
  t.equal(await outcome(), 'open,failed')
  t.match((await serve(boom(), 'http://localhost/')).message, /Expected a Request, but got string/)

  const middleware = web.expressScope(container, options)
  t.match(
    thrown(() => middleware(new IncomingMessage(), {}, boom())).message,
    /adapter for your framework/,
  )
  t.equal(await outcome(), 'open,failed')
  thrown(() => middleware(Object.freeze({}), {}, boom()))
  t.equal(await outcome(), 'open,failed')
  t.match(thrown(() => web.httpScope(container, {})).message, /'httpScope': Expected a function/)

  const wrongReply = web.httpScope(container, (it) => web.keepScopeOpen(it), options)
  t.equal((await fetch(await listen(t, createServer(wrongReply)))).status, 500)
  t.equal(await outcome(), 'open,failed')
  await t.resolves(shutDown(container, { timeout: 100 }))
})

t.test("Fastify: an injected WebSocket's scope lasts until the socket closes", async (t) => {
  const { container, options, outcome } = shop()
  const app = Fastify()
  await app.register(web.fastifyScope(container, options)).register(websocket)
  app.get('/', { websocket: true }, (socket, { scope }) =>
    socket.on('message', () => socket.send(scope.get('tx')[0]().status)),
  )
  await app.ready()
  const socket = await app.injectWS('/')
  socket.send('?')
  t.equal(`${(await once(socket, 'message'))[0]}`, 'open')
  socket.terminate()
  t.equal(await outcome(), 'open,succeeded')
})

t.test(
  'Fastify: a WebSocket that a hook refuses has failed, and was not interrupted',
  async (t) => {
    const { container, options, outcome } = shop()
    const app = Fastify()
    t.teardown(() => app.close())
    await app.register(web.fastifyScope(container, options)).register(websocket)
    const preHandler = async (_, reply) => reply.code(401).send()
    app.get('/', { websocket: true, preHandler }, () => {})
    const url = await app.listen({ port: 0, host: '127.0.0.1' })
    const headers = { connection: 'upgrade', upgrade: 'websocket' }
    const [reply] = await once(get(url, { headers }), 'response')
    t.equal(reply.resume().statusCode, 401)
    t.equal(await outcome(), 'open,failed')
  },
)

t.test('Hono within fetchScope leaves its context alone, and sees the final reply', async (t) => {
  const [outer, inner] = [shop(), shop()]
  const late = async (c, next) => {
    await next()
    t.equal(c.then, undefined)
    c.res = c.text('', 503)
  }
  const app = new Hono()
    .use('*', late, web.honoScope(inner.container, inner.options))
    .get('/', (c) => c.text('ok'))
  await (await web.fetchScope(outer.container, app.fetch, outer.options)(request())).text()
  t.strictSame([await inner.outcome(), await outer.outcome()], ['open,failed', 'open,failed'])
})
