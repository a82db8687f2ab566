import type { ServerResponse } from 'node:http'
import type { Container } from '../index.js'
import { LEASE, leasing, type RequestScopeOptions, type Scoped } from './lease.js'

type Handler = (this: unknown, request: Scoped, reply: unknown) => unknown

/** The part of Fastify that is used, so that these types need no Fastify installed. */
interface Fastify<R> {
  decorateRequest(name: string | symbol, value: null): unknown
  hasRequestDecorator(name: string | symbol): boolean
  addHook(
    name: 'onRequest',
    hook: (request: R, reply: { raw: ServerResponse }, done: () => void) => void,
  ): unknown
  addHook(name: 'onRoute', hook: (route: { handler: Handler }) => void): unknown
}

/** A payload or an error still has Fastify's hooks to pass, even after a hang-up. */
const isNoPayload = (result: unknown): boolean => result === undefined

/** A Fastify plugin that gives each request a scope, as `request.scope`. Await its registration. */
export function fastifyScope<R extends object = object>(
  container: Container,
  options: RequestScopeOptions<R> = {},
): (app: object, options: object, done: () => void) => void {
  const open = leasing(container, options)
  const plugin = (given: object, _: object, registered: () => void): void => {
    const app = given as Fastify<R>
    for (const name of ['scope', LEASE])
      if (!app.hasRequestDecorator(name)) app.decorateRequest(name, null)
    app.addHook('onRequest', (request, reply, done) => {
      const lease = open(request)
      lease.watch(reply.raw)
      lease.run(done)
    })
    app.addHook('onRoute', (route) => {
      const { handler } = route
      route.handler = function (request, reply) {
        const result = handler.call(this, request, reply)
        if (result instanceof Promise) request[LEASE]?.holdFor(result, isNoPayload)
        return result
      }
    })
    registered()
  }
  // Fastify's own way to let a plugin's hooks apply to the routes beside it.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'haricot',
  })
}
