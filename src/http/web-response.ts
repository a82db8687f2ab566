// The body of a web Response, as far as a request's scope depends on it.
import { inspect } from 'node:util'
import type { Lease } from './lease.js'

/**
 * Bun and Deno copy text, bytes and files for a clone. A stream is split in two, and by the standard, cancelling
 * one half then waits for the other. So a clone's body is cancelled as quickly as a new stream only if it is a copy.
 */
async function isSplitByClone(response: Response): Promise<boolean> {
  const { body } = response.clone()
  if (!body) return false
  const ofClone = body.cancel().then(
    () => false,
    () => true,
  )
  return Promise.race([ofClone, new ReadableStream().cancel().then(() => true)])
}

/** Deno's `fetch` may decode a body and keep its old headers. Only the original response knows whether it did. */
const mayBeDecodedByDeno = ({ type, headers }: Response): boolean =>
  'Deno' in globalThis && type !== 'default' && headers.has('content-encoding')

/**
 * Whether the body may be a stream that the application writes. Any other must be left as it is, because Bun,
 * Deno and workerd take its type, length and ranges from the original.
 */
export function isStreamed(response: Response): boolean | Promise<boolean> {
  const { navigator } = globalThis as { navigator?: { userAgent?: string } }
  if (response.status === 101) return false
  // On Deno, merely reading `body` loses the length.
  if ('Bun' in globalThis || 'Deno' in globalThis)
    return response instanceof Response && !mayBeDecodedByDeno(response) && isSplitByClone(response)
  if (!response.body) return false
  // workerd has no public way to tell a stream's length, but shows it when inspected.
  return (
    navigator?.userAgent !== 'Cloudflare-Workers' || !/length\]: \d/.test(inspect(response.body))
  )
}

/** The same body, which gives up the response's hold when it has been read or given up on. Its end waits for `last`. */
export function watchedBody<C>(
  { body, headers, status }: Response,
  lease: Lease<C>,
  signal: AbortSignal,
  last: Promise<void> | undefined,
): ReadableStream<Uint8Array> {
  const reader = (body as ReadableStream<Uint8Array>).getReader()
  let bytesToCome = Number(headers.get('content-length') ?? Infinity)
  let hasLeft = false
  const cancel = (reason?: unknown): Promise<void> => {
    // Deno cancels a body as soon as it has the stated length, without waiting for its end.
    hasLeft = bytesToCome !== 0
    // The source hears of it first, and may still use its beans.
    return lease
      .run(() => reader.cancel(reason))
      .catch((error) => (lease.hasFailed ? undefined : lease.report(error)))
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
    if (next.done) {
      await last
      return controller.close()
    }
    bytesToCome -= next.value.byteLength
    controller.enqueue(next.value)
  }
  // Reading ahead finds the end of a body that is all there, even if nobody ever reads it.
  return new ReadableStream({ pull, cancel }, { highWaterMark: 2 })
}
