// The adapters for node:http, node:http2 and Express.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import { checkFunction } from '../../definition/bean.js'
import { statusOf } from '../../errors/status.js'
import type { Container, Scope } from '../../index.js'
import type { Lease } from '../lease.js'
import { leasing, type Opened } from '../leasing.js'
import { report, type RequestScopeOptions } from '../options.js'
import { attach } from '../streams.js'
import { refuseUnknownExpress, scopeLayers } from './express-internals.js'

function answerWithError(response: ServerResponse, error: unknown): void {
  if (!response.headersSent) {
    for (const name of response.getHeaderNames()) response.removeHeader(name)
    response.writeHead(statusOf(error) ?? 500).end()
  } else if (!response.writableEnded) response.destroy()
}

/** A listener for node:http or node:http2 that gives each request a scope. A handler's error is reported, and answered with its `statusCode` or 500. */
export function httpScope<
  W,
  Request extends IncomingMessage | Http2ServerRequest = IncomingMessage,
  Response extends ServerResponse | Http2ServerResponse = ServerResponse,
>(
  container: Container<W>,
  handler: (request: Request, response: Response, scope: Scope<W>) => unknown,
  options?: RequestScopeOptions<NoInfer<Request>>,
): (request: Request, response: Response) => void
export function httpScope(
  container: Container,
  handler: (request: IncomingMessage, response: ServerResponse, scope: Scope) => unknown,
  options: RequestScopeOptions<IncomingMessage> = {},
): (request: IncomingMessage, response: ServerResponse) => void {
  const open = leasing(container, options)
  checkFunction(handler, 'httpScope')
  return (request, response) => {
    let leases: Lease[] = []
    const fail = (error: unknown): void => {
      for (const each of leases) each.fail(error)
      report(options, error, request)
      answerWithError(response, error)
    }
    const handle = ({ lease, isNew }: Opened<IncomingMessage>): void => {
      leases = lease.all()
      if (isNew) attach(lease, request, response)
      const result = lease.run(() => handler(request, response, lease.scope))
      if (!(result instanceof Promise)) return
      const handling = result.catch(fail)
      for (const each of leases) each.holdForHandler(handling, () => true)
    }
    try {
      const opened = open({ request, message: request })
      if (opened instanceof Promise) opened.then(handle).catch(fail)
      else handle(opened)
    } catch (error) {
      fail(error)
    }
  }
}

/** Express middleware that gives each request a scope, as `request.scope`. */
export function expressScope<R extends IncomingMessage = IncomingMessage>(
  container: Container,
  options: RequestScopeOptions<R> = {},
): (request: R, response: ServerResponse, next: (error?: unknown) => void) => void {
  const open = leasing(container, options)
  return (request, response, next) => {
    const carryOn = ({ lease, isNew }: Opened<R>): void => {
      if (isNew) attach(lease, request, response)
      lease.run(next)
    }
    if (!scopeLayers(request) && options.current !== false) refuseUnknownExpress()
    const opened = open({ request, message: request })
    if (opened instanceof Promise) opened.then(carryOn).catch((error) => next(asError(error)))
    else carryOn(opened)
  }
}

/** The frameworks take a falsy error for none, and would let the request through. */
export const asError = (thrown: unknown): Error =>
  thrown instanceof Error ? thrown : new Error('The supply option failed.', { cause: thrown })
