import * as http2 from 'node:http2'
import * as h from 'haricot'
import * as node from 'haricot/node'
import { createServer } from 'node:http'
import { expectTypeOf } from 'expect-type'
import express, { type Request } from 'express'
import Fastify, { type FastifyRequest } from 'fastify'
import { bean, registry, start, supply } from 'haricot'
import {
  expressScope,
  fastifyScope,
  fetchScope,
  fromRequest,
  honoScope,
  httpRequest,
  httpScope,
  scopeOf,
  sessionScopes,
} from 'haricot/http'
import { graphOf, timedStart } from 'haricot/inspect'
import { closeOnSignals } from 'haricot/node'
import { readXml } from 'haricot/xml'
import { Hono, type Context } from 'hono'
import * as t from 'io-ts'
import { app, Cart, cart, Clock, container, Db } from './definitions.js'

const scopes = sessionScopes(container)
express()
  .use(expressScope(container))
  .use(expressScope(container, { session: { scopes, id: (request: Request) => request.ip } }))
  .get(
    '/',
    (request) => void expectTypeOf(scopeOf(container, request).get(cart)).toEqualTypeOf<Cart>(),
  )
const fastify = Fastify()
await fastify.register(
  fastifyScope(container, { session: { scopes, id: (request: FastifyRequest) => request.ip } }),
)
new Hono()
  .use(honoScope(container))
  .use(honoScope(container, { supply: (c: Context) => [supply(Clock, c.get('clock'))] }))
const server = createServer(
  httpScope(container, (_request, _response, scope) =>
    expectTypeOf(scope.get('db')).toEqualTypeOf<Db>(),
  ),
)
closeOnSignals(container, { servers: [server, fastify.server] })

export const path = bean('path')
  .needs(httpRequest<Request>())
  .factory((request) => request.path)
  .scoped('request')
// @ts-expect-error bean 'path' needs 'httpRequest', which no bean provides
start(registry(path))

graphOf(app)
expectTypeOf((await timedStart(app)).container.get('db')).toEqualTypeOf<Db>()
await start(
  registry(
    cart,
    await readXml('beans.xml', {
      classes: { Db, Cart: { class: Cart, args: { size: t.number, clock: Clock } } },
    }),
  ),
)

// A server as a bean, a job, and a whole main.
const plainServer = h.bean('plain').factory(() => createServer())
const secondServer = h.bean('second').factory(() => http2.createServer())
const fastifyServer = h.bean('fastify').factory(() => Fastify())
const address = h.bean('address').value({ port: 80 })
export const served = h.registry(
  [plainServer, secondServer, fastifyServer, address, node.readiness()],
  node.listening(plainServer, { port: 80, host: 'localhost' }),
  node.listening(secondServer, address),
  node.listening(fastifyServer, { path: '/socket' }),
)
const running = await node.run(served, { timeout: 1000 })
expectTypeOf(running.get('plain.listening').port).toEqualTypeOf<number | undefined>()
expectTypeOf(
  await node.withScope(running, 'request', async (it) => it.get(address).port),
).toBeNumber()
http2.createServer(httpScope(running, (request) => request.stream.id))
node.shutDown(running, { servers: [Fastify(), http2.createServer()] })
// @ts-expect-error bean 'plain.listening' needs 'address', which no bean provides
node.run(h.registry(plainServer, node.listening(plainServer, address)))
// @ts-expect-error is not assignable
node.withScope(running, 'reqest', () => 1)

// A plain key does not know a bean's arguments, so a recursive provider names them.
const Tree = h.key('tree').of<{ size: number }>()
export const tree = h
  .bean(Tree)
  .needs(h.provider<typeof Tree, [depth: number]>(Tree))
  .takes<[depth: number]>()
  .factory((make, depth) => ({ size: depth && make(depth - 1).size + 1 }))

export const worker = h
  .bean('worker')
  .needs(node.requestShutdown)
  .factory((end) => ({ end }))
  .background((it, signal) => {
    expectTypeOf(signal).toEqualTypeOf<AbortSignal>()
    it.end(3)
  })

// Handlers and jobs.
const Message = h.key('message').of<string>()
const message = h.bean(Message).supplied('request')
const length = h
  .bean('length')
  .needs(Message)
  .factory((text) => text.length)
  .scoped('request')
const consumer = h
  .bean('consumer')
  .needs(
    node.inScope('request', length, Message),
    fromRequest(h.struct({ length })),
    h.current(length),
  )
  .factory((inJob, beansOf, current) => {
    expectTypeOf(inJob).toEqualTypeOf<node.InScope<number, [string]>>()
    expectTypeOf(inJob('text', async (it) => [it])).toEqualTypeOf<Promise<number[]>>()
    expectTypeOf(beansOf({})).toEqualTypeOf<Promise<{ length: number }>>()
    expectTypeOf(current()).toEqualTypeOf<number | undefined>()
    // @ts-expect-error is not assignable
    void inJob(7, () => {})
  })
await start(registry(message, length, consumer))
// @ts-expect-error bean 'consumer' needs 'length', which no bean provides
start(registry(message, consumer))
const stepper = h.bean('stepper').needs(node.inScope('step', h.ownName)).value(1)
await start(registry(h.scope('step'), h.defineModule('steps', {}, registry(stepper))))
await start(registry(h.scope('step'), stepper))
// @ts-expect-error bean 'stepper' opens the unknown scope 'step'
start(registry(stepper))
// @ts-expect-error module 'jobs': bean 'consumer' needs 'length', which it neither holds nor lists
h.defineModule('jobs', {}, registry(message, consumer))

declare function transaction<T>(work: (sql: { run(): void }) => Promise<T>): Promise<T>
expectTypeOf(
  h.bean('tx').bracket<{ run(): void }>((use) => transaction(use))['~type'],
).toEqualTypeOf<{ run(): void }>()
// @ts-expect-error is not assignable
h.bean(Message).bracket((use) => transaction(use))

const fetched = fetchScope(running, (_request, id: number) => Response.json(id))
expectTypeOf(fetched).returns.toEqualTypeOf<Promise<Response>>()
