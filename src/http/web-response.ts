// The body of a web Response, as far as a request's scope depends on it.
import { inspect } from 'node:util'
import type { Lease } from './lease.js'

/**
 * Whether the body may be a stream that the application writes. Any other must be left as it is: Bun
 * and workerd take its type, length and ranges from the original. Neither has a public way to tell
 * what a body is, and on Bun merely reading `body` makes a stream of it, but both show it when inspected.
 */
export function isStreamed(response: Response): boolean {
  const { Bun, navigator } = globalThis as {
    Bun?: { inspect(value: unknown): string }
    navigator?: { userAgent?: string }
  }
  if (Bun) return /^ {2}ReadableStream \{/m.test(Bun.inspect(response))
  if (!response.body) return false
  return (
    navigator?.userAgent !== 'Cloudflare-Workers' || !/length\]: \d/.test(inspect(response.body))
  )
}

/** The same body, which gives up the response's hold when it has been read or given up on. Its end waits for `last`. */
export function watchedBody<C>(
  { body, status }: Response,
  lease: Lease<C>,
  signal: AbortSignal,
  last: Promise<void> | undefined,
): ReadableStream<Uint8Array> {
  const reader = (body as ReadableStream<Uint8Array>).getReader()
  let hasLeft = false
  const cancel = (reason?: unknown): Promise<void> => {
    hasLeft = true
    // The source hears of it first, and may still use its beans.
    return lease
      .run(() => reader.cancel(reason))
      .catch(() => undefined)
      .finally(lease.holdForHook())
  }
  const abort = (): void => void cancel(signal.reason)
  const end = (): void => {
    signal.removeEventListener('abort', abort)
    if (hasLeft) lease.hungUp(false)
    else lease.answered(status)
  }
  if (signal.aborted) abort()
  else signal.addEventListener('abort', abort)
  reader.closed.catch((error) => lease.fail(error)).then(end, end)
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const next = await lease
      .run(() => reader.read())
      .catch(async (error) => {
        await last
        throw error
      })
    if (next.done) await last
    if (next.done) controller.close()
    else controller.enqueue(next.value)
  }
  // Reading ahead finds the end of a body that is all there, even if nobody ever reads it.
  return new ReadableStream({ pull, cancel }, { highWaterMark: 2 })
}
