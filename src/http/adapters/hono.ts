// The adapter for Hono, on Node's server and on those that take a web Response.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Container } from '../../index.js'
import { enclosingLeaseOf, LEASE, type Lease, type Scoped } from '../lease.js'
import { leasing } from '../leasing.js'
import type { RequestScopeOptions } from '../options.js'
import { isRedirect } from '../redirect.js'
import { attach } from '../streams.js'
import { startTimer } from '../timer.js'
import { Exchange } from './exchange.js'
import { afterOuterMiddleware, onError, outerMiddlewareOf } from './hono-internals.js'

/** The part of Hono's context that is used, so that these types need no Hono installed. */
export interface HonoContext {
  readonly env: unknown
  readonly req: { readonly raw: Request }
  res: Response
  readonly set: unknown
}

interface NodeBindings {
  readonly incoming?: IncomingMessage
  readonly outgoing?: ServerResponse
}

function executionContextOf(context: object): unknown {
  try {
    return (context as { executionCtx?: unknown }).executionCtx
  } catch {
    // Hono throws where the runtime has none.
    return undefined
  }
}

/** Hono turns an error into a response, and keeps it here. */
function noteError<C extends object>(context: C, lease: Lease<C>): void {
  const { error } = context as { error?: unknown }
  if (error && !isRedirect(error)) lease.fail(error)
}

async function respond<C extends HonoContext>(
  context: C,
  lease: Lease<C>,
  exchange: Exchange<C>,
): Promise<void> {
  noteError(context, lease)
  const response = await exchange.respond(context.res)
  if (response && response !== context.res) context.res = response
}

/**
 * The reply is what the middleware around the adapter make of it. If `fetchScope` wraps the application, that
 * sees the final reply. Otherwise the context is watched, and if that middleware never finishes, the scope closes
 * after `hangUpGrace`.
 */
function respondLater<C extends HonoContext>(
  context: C,
  lease: Lease<C>,
  exchange: Exchange<C>,
  outer: number,
): void {
  const around = lease.all().find(({ innerExchanges }) => innerExchanges)?.innerExchanges
  if (around && context.res.status < 400) return void around.push(exchange)
  const timer = startTimer(() => lease.hungUp(false), lease.graceMs)
  // If the error handler throws too, Hono gives no reply at all.
  onError(context, (error) => isRedirect(error) || startTimer(() => void exchange.fail(error), 0))
  afterOuterMiddleware(context, outer, () => {
    clearTimeout(timer)
    return respond(context, lease, exchange)
  })
}

/** Hono middleware that gives each request a scope, as `c.var.scope`. */
export function honoScope<C extends HonoContext = HonoContext>(
  container: Container,
  options: RequestScopeOptions<C> = {},
): (context: C, next: () => Promise<void>) => Promise<void> {
  const open = leasing(container, options)
  return async (context, next) => {
    const { raw } = context.req
    const outer = outerMiddlewareOf(context)
    // Under @hono/node-server the real response can be watched, and the body stays untouched.
    const { incoming, outgoing } = (context.env ?? {}) as NodeBindings
    const isOnNode = !!incoming && !!outgoing
    const message = isOnNode ? incoming : (raw as Request & Scoped)
    if (!isOnNode)
      (message as Scoped)[LEASE] = (context as Scoped)[LEASE] ?? enclosingLeaseOf(raw as Scoped)
    const opened = open({ request: context, message })
    const { lease, isNew } = opened instanceof Promise ? await opened : opened
    const platform = (): unknown[] => [context.env, executionContextOf(context)]
    const exchange = isNew && !isOnNode ? Exchange.of(lease, raw, platform()) : undefined
    try {
      if (isNew && isOnNode) attach(lease, incoming, outgoing)
      const setVariable = context.set as (name: string, value: unknown) => void
      setVariable('scope', lease.scope)
      const handling = lease.run(next).then(() => noteError(context, lease))
      lease.holdForHandler(handling, () => true)
      await handling
      // After an error the outcome is settled, and an outer middleware, such as a timeout, may have gone.
      if (exchange && outer > 0 && !lease.hasFailed) respondLater(context, lease, exchange, outer)
      else if (exchange) await respond(context, lease, exchange)
    } catch (error) {
      if (!isRedirect(error)) lease.fail(error)
      await exchange?.fail(error)
      throw error
    }
  }
}
