// The adapter for Fastify.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Container } from '../../index.js'
import { LEASE } from '../lease.js'
import { leasing, type Opened } from '../leasing.js'
import type { RequestScopeOptions } from '../options.js'
import { attach } from '../streams.js'
import { routeScoping } from './fastify-hooks.js'
import { asError } from './node-http.js'

/** The part of Fastify that is used, so that these types need no Fastify installed. */
interface Fastify<R> {
  decorateRequest(name: string | symbol, value: null): unknown
  hasRequestDecorator(name: string | symbol): boolean
  addHook(
    name: 'onRequest',
    hook: (
      request: R & { raw: IncomingMessage },
      reply: { raw: ServerResponse },
      done: (error?: Error) => void,
    ) => void,
  ): unknown
}

/** A Fastify plugin that gives each request a scope, as `request.scope`. */
export function fastifyScope<R extends object = object>(
  container: Container,
  options: RequestScopeOptions<R> = {},
): (app: object, options: object, done: () => void) => void {
  const open = leasing(container, options)
  const plugin = (given: object, _: object, registered: (error?: Error) => void): void => {
    try {
      register(given as Fastify<R>)
    } catch (error) {
      return registered(error as Error)
    }
    registered()
  }
  const register = (app: Fastify<R>): void => {
    const scopeRoute = routeScoping(app)
    for (const name of ['scope', LEASE])
      if (!app.hasRequestDecorator(name)) app.decorateRequest(name, null)
    app.addHook('onRequest', (request, reply, done) => {
      const carryOn = ({ lease, isNew }: Opened<R>): void => {
        if (isNew) attach(lease, request.raw, reply.raw)
        lease.run(done)
      }
      scopeRoute(request, reply)
      const opened = open({ request, message: request.raw })
      if (opened instanceof Promise) opened.then(carryOn, (error) => done(asError(error)))
      else carryOn(opened)
    })
  }
  // Fastify's own way to let a plugin's hooks apply to the routes beside it.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'haricot',
  })
}
