// Ties a lease to a web Request and its Response, for the platforms that have no Node server.
import { latch } from '../../common/wait.js'
import type { InnerExchange, Lease } from '../lease.js'
import { isRedirect } from '../redirect.js'
import { isStreamed, watchedBody } from '../web-response.js'

/** What a platform passes beside the request, such as a Worker's context or a Lambda's event. */
type Platform = {
  waitUntil?(work: Promise<unknown>): void
  lambdaContext?: unknown
  event?: unknown
}

/** Variables of AWS Lambda, which Vercel and Netlify run on too, and of Azure's and Google's functions. */
const FREEZING = ['AWS_LAMBDA_FUNCTION_NAME', 'FUNCTIONS_WORKER_RUNTIME', 'FUNCTION_TARGET']

let hasFreezingVariable: boolean | undefined

function isFreezing(platform: readonly (Platform | undefined)[]): boolean {
  try {
    hasFreezingVariable ??= FREEZING.some((name) => globalThis.process?.env[name])
  } catch {
    // Deno may have no permission to read them.
    hasFreezingVariable = false
  }
  return hasFreezingVariable || platform.some((each) => each?.lambdaContext ?? each?.event)
}

/** Deno aborts a request's signal when it is upgraded, though the client is still there. */
const isUpgradeOnDeno = (request: Request): boolean =>
  'Deno' in globalThis && request.headers.get('upgrade')?.toLowerCase() === 'websocket'

/** The signal that says that the client has left. */
function signalOf(request: Request): AbortSignal {
  try {
    return (isUpgradeOnDeno(request) ? undefined : request.signal) ?? new AbortController().signal
  } catch {
    // Next.js gives a static route a proxy of the request, which cannot read its signal. No client is there to leave.
    return new AbortController().signal
  }
}

/** One request's way out. It watches for a hang-up from when it is made. */
export class Exchange<R> implements InnerExchange {
  private readonly lease: Lease<R>
  private readonly method: string
  private readonly signal: AbortSignal
  /** Where the process is frozen after the reply, that must wait for the destroy hooks. */
  private readonly mustCloseFirst: Promise<void> | undefined
  private readonly onAbort = (): void => void this.lease.hungUp(true)

  /** `platform` is what came beside the request. */
  static of<R>(lease: Lease<R>, request: Request, platform: readonly unknown[]): Exchange<R> {
    return lease.closeIfThrows(() => new Exchange(lease, request, platform as Platform[]))
  }

  private constructor(
    lease: Lease<R>,
    request: Request,
    platform: readonly (Platform | undefined)[],
  ) {
    const worker = platform.find((each) => typeof each?.waitUntil === 'function')
    const closed = worker || isFreezing(platform) ? latch() : undefined
    this.lease = lease
    this.method = request.method
    this.signal = signalOf(request)
    this.mustCloseFirst = worker ? undefined : closed?.done
    lease.onClosed = closed?.open
    if (closed) worker?.waitUntil?.(closed.done)
    if (this.signal.aborted) this.onAbort()
    else this.signal.addEventListener('abort', this.onAbort)
  }

  /** Gives the response to send. The scope lasts for as long as its body may run the application's code. */
  async respond(given: Response | undefined): Promise<Response | undefined> {
    const { lease, method, signal, mustCloseFirst } = this
    let response = given
    for (const inner of this.takeInnerExchanges()) response = await inner.respond(response)
    signal.removeEventListener('abort', this.onAbort)
    const streamed = !!response && method !== 'HEAD' && isStreamed(response)
    if (response && (streamed instanceof Promise ? await streamed : streamed))
      return new Response(watchedBody(response, lease, signal, mustCloseFirst), response)
    if (signal.aborted) lease.hungUp(false)
    // Bun takes no response once a handler has upgraded its request to a WebSocket.
    else lease.answered(response?.status ?? 101)
    await mustCloseFirst
    return response
  }

  /** For what the handler has thrown. A redirect ends the request well. */
  async fail(error: unknown): Promise<void> {
    for (const inner of this.takeInnerExchanges()) await inner.fail(error)
    if (!isRedirect(error)) this.lease.fail(error)
    await this.respond(undefined)
  }

  private takeInnerExchanges(): readonly InnerExchange[] {
    const { innerExchanges = [] } = this.lease
    this.lease.innerExchanges = undefined
    return innerExchanges
  }
}
