// One small application on each framework: it reads the body, and answers with what `handle` gives.
import * as http from 'node:http'
import * as http2 from 'node:http2'
import { createAdaptorServer } from '@hono/node-server'
import express from 'express'
import Fastify from 'fastify'
import { expressScope, fastifyScope, honoScope, httpScope } from 'haricot/http'
import { Hono } from 'hono'

/** `see(url, where)` is called from every kind of callback that belongs to a request. */
function watch(request, response, see) {
  const { url } = request
  for (const event of ['finish', 'close']) response.on(event, () => see(url, `response ${event}`))
  request.on('close', () => see(url, 'request close'))
}

const readBody = (request, see) =>
  new Promise((resolve) => {
    const { url } = request
    request.on('data', () => see(url, 'data')).on('end', () => resolve(see(url, 'end')))
    request.on('close', resolve).on('error', resolve)
  })

async function answer(request, response, handle, see) {
  const { url } = request
  watch(request, response, see)
  await readBody(request, see)
  const [status, text] = await handle(url, request)
  response.statusCode = status
  response.setHeader('content-length', text.length)
  response.write(text, () => see(url, 'written'))
  response.end()
}

const plain =
  ({ createServer }) =>
  (container, options, handle, see) =>
    createServer(httpScope(container, (...args) => answer(args[0], args[1], handle, see), options))

const fastify = (settings) => (container, options, handle, see) => {
  const app = Fastify({ ...settings })
  app.register(fastifyScope(container, options))
  app.addContentTypeParser('*', ({ raw }) => readBody(raw, see))
  app.addHook('onRequest', async ({ raw }, reply) => watch(raw, reply.raw, see))
  for (const hook of ['preHandler', 'onSend', 'onResponse'])
    app.addHook(hook, async ({ url }) => void (await null, see(url, hook)))
  return app.all('/*', async (request, reply) => {
    const [status, text] = await handle(request.url, request)
    reply.code(status)
    return text
  })
}

/** Express 4.0, which lacks `express.text`, reads an error's `status` and not its `statusCode`. */
const withStatus = (error) =>
  express.text ? error : Object.assign(error, { status: error.statusCode })

export const ADAPTERS = {
  'node:http': plain(http),
  'node:http2': plain(http2),
  Express: (container, options, handle, see) =>
    http.createServer(
      express()
        .set('env', 'test')
        .use(expressScope(container, options))
        .use((request, response, next) =>
          answer(request, response, handle, see).catch((error) => next(withStatus(error))),
        ),
    ),
  Fastify: fastify({}),
  'Fastify on HTTP/2': fastify({ http2: true }),
  Hono: (container, options, handle, see) =>
    createAdaptorServer({
      overrideGlobalObjects: false,
      fetch: new Hono()
        .onError((_, c) => c.text('', 500))
        .use(honoScope(container, options))
        .all('*', async (c) => {
          const { incoming, outgoing } = c.env
          watch(incoming, outgoing, see)
          await readBody(incoming, see)
          const [status, text] = await handle(incoming.url, c)
          return c.text(text, status)
        }).fetch,
    }),
}

export const isHttp2 = (name) => /2/.test(name)

/** Listens on loopback, and gives the port. */
export async function listenOn(server) {
  const address = { port: 0, host: '127.0.0.1' }
  if (server.ready) await server.listen(address)
  else await new Promise((resolve) => server.listen(address, resolve))
  return (server.server ?? server).address().port
}

/** The status and the text of a reply, on a connection of its own. */
export async function call(name, port, path, signal) {
  if (!isHttp2(name)) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { signal })
    return [response.status, await response.text()]
  }
  const session = http2.connect(`http://127.0.0.1:${port}`)
  const stream = session.request({ ':path': path }, { signal })
  let status
  stream.on('response', (headers) => (status = headers[':status']))
  const text = await stream.toArray().finally(() => session.close())
  return [status, text.join('')]
}
