// The adapter for handlers that take a web Request and give a Response.
import { checkFunction } from '../../definition/bean.js'
import { refuseArgument } from '../../definition/key.js'
import { isObject } from '../../definition/proxy.js'
import { statusOf } from '../../errors/status.js'
import type { Container } from '../../index.js'
import { enclosingLeaseOf, LEASE, type Scoped } from '../lease.js'
import { leasing } from '../leasing.js'
import { report, type RequestScopeOptions } from '../options.js'
import { Exchange } from './exchange.js'

/**
 * Gives each call of a fetch handler a scope: for Bun.serve, Deno.serve, Workers and Next's route
 * handlers. The handler gets the same arguments, and its error is passed on.
 * An error with a status of 4xx is answered with that status instead, and goes to `onError`.
 */
export function fetchScope<
  R extends Request,
  Rest extends unknown[],
  Reply extends Response | undefined,
>(
  container: Container,
  handler: (request: R, ...rest: Rest) => Reply | PromiseLike<Reply>,
  options?: RequestScopeOptions<NoInfer<R>>,
): (request: R, ...rest: Rest) => Promise<Reply extends Response ? Response : undefined>
export function fetchScope(
  container: Container,
  handler: (request: Request, ...rest: unknown[]) => Response | PromiseLike<Response>,
  options: RequestScopeOptions<Request> = {},
): (request: Request, ...rest: unknown[]) => Promise<Response | undefined> {
  const open = leasing(container, options)
  checkFunction(handler, 'fetchScope')
  const scoped = async (
    request: Request & Scoped,
    ...rest: unknown[]
  ): Promise<Response | undefined> => {
    if (!isObject(request)) refuseArgument('fetchScope', 'a Request', request)
    request[LEASE] = enclosingLeaseOf(request)
    let exchange: Exchange<Request> | undefined
    try {
      const opened = open({ request, message: request })
      const { lease, isNew } = opened instanceof Promise ? await opened : opened
      if (isNew) exchange = Exchange.of(lease, request, rest)
      if (isNew) lease.innerExchanges = []
      const response = await lease.run(() => handler(request, ...rest))
      return exchange ? await exchange.respond(response) : response
    } catch (error) {
      await exchange?.fail(error)
      const status = statusOf(error) ?? 500
      if (status >= 500) throw error
      if (error instanceof Response) return error
      report(options, error, request)
      return new Response(null, { status })
    }
  }
  // Deno passes only as many arguments as a handler declares.
  return Object.defineProperty(scoped, 'length', { value: Math.max(handler.length, 1) })
}
