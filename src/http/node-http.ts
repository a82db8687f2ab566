import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Container, Scope } from '../index.js'
import { leasing, report, type Lease, type RequestScopeOptions } from './lease.js'

/** The socket emits these events, so their listeners would run outside the scope, as in a body parser. */
function attach<R extends IncomingMessage>(
  lease: Lease<R>,
  request: R,
  response: ServerResponse,
): void {
  for (const stream of [request, response] as NodeJS.EventEmitter[]) {
    const emit = stream.emit.bind(stream)
    stream.emit = (...args: Parameters<typeof emit>) => lease.run(() => emit(...args))
  }
  lease.watch(response)
}

/** A listener for node:http that gives each request a scope. A handler's error is reported, and answered with 500. */
export function httpScope<W>(
  container: Container<W>,
  handler: (request: IncomingMessage, response: ServerResponse, scope: Scope<W>) => unknown,
  options: RequestScopeOptions<IncomingMessage> = {},
): (request: IncomingMessage, response: ServerResponse) => void {
  const open = leasing(container as unknown as Container, options)
  return (request, response) => {
    const fail = (error: unknown): void => {
      report(options, error, request)
      if (!response.headersSent) {
        for (const name of response.getHeaderNames()) response.removeHeader(name)
        response.writeHead(500).end()
      } else if (!response.writableEnded) response.destroy()
    }
    try {
      const lease = open(request)
      attach(lease, request, response)
      const result = lease.run(() => handler(request, response, lease.scope as unknown as Scope<W>))
      if (result instanceof Promise) lease.holdFor(result.catch(fail), () => true)
    } catch (error) {
      fail(error)
    }
  }
}

/** Express middleware that gives each request a scope, as `request.scope`. */
export function expressScope<R extends IncomingMessage = IncomingMessage>(
  container: Container,
  options: RequestScopeOptions<R> = {},
): (request: R, response: ServerResponse, next: () => void) => void {
  const open = leasing(container, options)
  return (request, response, next) => {
    const lease = open(request)
    attach(lease, request, response)
    lease.run(next)
  }
}
