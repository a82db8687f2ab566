// The adapter for Hono, on Node's server and on those that take a web Response.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Container } from '../index.js'
import { LEASE, type Lease, type Scoped } from './lease.js'
import { leasing } from './leasing.js'
import type { RequestScopeOptions } from './options.js'
import { attach } from './streams.js'
import { isStreamed, watchedBody } from './web-response.js'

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

/** A Worker is stopped when its response ends, unless it is told to wait for the destroy hooks. */
function waitUntilClosed<C extends HonoContext>(context: C, lease: Lease<C>): void {
  let execution: { waitUntil?(work: Promise<unknown>): void } | undefined
  try {
    execution = (context as { executionCtx?: typeof execution }).executionCtx
  } catch {
    // Hono throws where the runtime has none.
  }
  execution?.waitUntil?.(new Promise<void>((resolve) => (lease.onClosed = resolve)))
}

/** Holds the scope for as long as the response's body may run the application's code. */
function watchResponse<C extends HonoContext>(context: C, lease: Lease<C>): void {
  const { method, signal } = context.req.raw
  const response = context.res
  if (method !== 'HEAD' && isStreamed(response))
    context.res = new Response(watchedBody(response, lease, signal), response)
  else if (signal.aborted) lease.hungUp(false)
  else lease.answered(response.status)
}

/** Hono middleware that gives each request a scope, as `c.var.scope`. */
export function honoScope<C extends HonoContext = HonoContext>(
  container: Container,
  options: RequestScopeOptions<C> = {},
): (context: C, next: () => Promise<void>) => Promise<void> {
  const open = leasing(container, options)
  return async (context, next) => {
    // Under @hono/node-server the real response can be watched, and the body stays untouched.
    const { incoming, outgoing } = (context.env ?? {}) as NodeBindings
    const isOnNode = !!incoming && !!outgoing
    const message = isOnNode ? incoming : (context.req.raw as Request & Scoped)
    // An application may hand one Request to Hono many times.
    if (!isOnNode) (message as Scoped)[LEASE] = (context as Scoped)[LEASE]
    const opened = open({ request: context, message })
    const { lease, isNew } = opened instanceof Promise ? await opened : opened
    const isOursToEnd = isNew && !isOnNode
    try {
      if (isNew && isOnNode) attach(lease, incoming, outgoing)
      if (isOursToEnd) waitUntilClosed(context, lease)
      const setVariable = context.set as (name: string, value: unknown) => void
      setVariable('scope', lease.scope)
      const handling = lease.run(next).then(() => {
        // Hono turns a handler's error into a response, and keeps it here.
        const { error } = context as { error?: unknown }
        if (error) lease.fail(error)
      })
      lease.holdForHandler(handling, () => true)
      await handling
      if (isOursToEnd) watchResponse(context, lease)
    } catch (error) {
      lease.fail(error)
      if (isOursToEnd) lease.endResponse()
      throw error
    }
  }
}
