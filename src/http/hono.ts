import type { ServerResponse } from 'node:http'
import type { Container } from '../index.js'
import { leasing, type Lease, type RequestScopeOptions } from './lease.js'

/** The part of Hono's context that is used, so that these types need no Hono installed. */
export interface HonoContext {
  readonly env: unknown
  readonly req: { readonly raw: Request }
  res: Response
  readonly set: unknown
}

/** The same body, which gives up the response's hold when it has been read or given up on. */
function watched<C>(
  body: ReadableStream<Uint8Array>,
  lease: Lease<C>,
  signal: AbortSignal,
): ReadableStream<Uint8Array> {
  const reader = body.getReader()
  const cancel = (reason?: unknown): Promise<void> => reader.cancel(reason).catch(() => undefined)
  const abort = (): void => void cancel(signal.reason)
  const end = (): void => (signal.removeEventListener('abort', abort), lease.endResponse())
  if (signal.aborted) abort()
  else signal.addEventListener('abort', abort)
  reader.closed.then(end, end)
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const next = await lease.run(() => reader.read())
    if (next.done) controller.close()
    else controller.enqueue(next.value)
  }
  // Reading ahead finds the end of a body that is all there, even if nobody ever reads it.
  return new ReadableStream({ pull, cancel }, { highWaterMark: 2 })
}

/** Hono middleware that gives each request a scope, as `c.var.scope`. */
export function honoScope<C extends HonoContext = HonoContext>(
  container: Container,
  options: RequestScopeOptions<C> = {},
): (context: C, next: () => Promise<void>) => Promise<void> {
  const open = leasing(container, options)
  return async (context, next) => {
    const lease = open(context)
    // Under @hono/node-server the real response can be watched, and the body stays untouched.
    const outgoing = (context.env as { outgoing?: ServerResponse } | undefined)?.outgoing
    const { method, signal } = outgoing ? ({} as Request) : context.req.raw
    let isStreaming = false
    try {
      ;(context.set as (name: string, value: unknown) => void)('scope', lease.scope)
      if (outgoing) lease.watch(outgoing)
      const handling = lease.run(next)
      lease.holdFor(handling, () => true)
      await handling
      const body = outgoing || method === 'HEAD' ? null : context.res.body
      if (body)
        context.res = new Response(
          watched(body as ReadableStream<Uint8Array>, lease, signal),
          context.res,
        )
      isStreaming = !!body
    } finally {
      if (!outgoing && !isStreaming) lease.endResponse()
    }
  }
}
