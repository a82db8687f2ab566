import { createServer } from 'node:http'
import { expectTypeOf } from 'expect-type'
import express, { type Request } from 'express'
import Fastify, { type FastifyRequest } from 'fastify'
import { bean, registry, start, supply } from 'haricot'
import {
  expressScope,
  fastifyScope,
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
