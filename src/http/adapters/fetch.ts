// Ties a lease to a web Request and its Response, for the platforms that have no Node server.
import { latch } from '../../common/wait.js'
import { checkFunction } from '../../definition/bean.js'
import { statusOf } from '../../errors/status.js'
import type { Container } from '../../index.js'
import { enclosingLeaseOf, LEASE, type Lease, type Scoped } from '../lease.js'
import { leasing } from '../leasing.js'
import type { RequestScopeOptions } from '../options.js'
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

/** One request's way out. It watches for a hang-up from when it is made. */
export class Exchange<R> {
  private readonly lease: Lease<R>
  private readonly request: Request
  /** Where the process is frozen after the reply, that must wait for the destroy hooks. */
  private readonly mustCloseFirst: Promise<void> | undefined
  private readonly onAbort = (): void => void this.lease.hungUp(true)

  constructor(lease: Lease<R>, request: Request, given: readonly unknown[]) {
    const platform = given as readonly (Platform | undefined)[]
    const worker = platform.find((each) => typeof each?.waitUntil === 'function')
    const closed = worker || isFreezing(platform) ? latch() : undefined
    this.lease = lease
    this.request = request
    this.mustCloseFirst = worker ? undefined : closed?.done
    lease.onClosed = closed?.open
    if (closed) worker?.waitUntil?.(closed.done)
    if (request.signal.aborted) this.onAbort()
    else request.signal.addEventListener('abort', this.onAbort)
  }

  /** Gives the response to send. The scope lasts for as long as its body may run the application's code. */
  async respond(response: Response | undefined): Promise<Response | undefined> {
    const { lease, mustCloseFirst } = this
    const { method, signal } = this.request
    signal.removeEventListener('abort', this.onAbort)
    if (response && method !== 'HEAD' && isStreamed(response))
      return new Response(watchedBody(response, lease, signal, mustCloseFirst), response)
    if (signal.aborted) lease.hungUp(false)
    // Bun takes no response once a handler has upgraded its request to a WebSocket.
    else lease.answered(response?.status ?? 101)
    await mustCloseFirst
    return response
  }

  async fail(error: unknown): Promise<void> {
    this.lease.fail(error)
    await this.respond(undefined)
  }
}

/**
 * Gives each call of a fetch handler a scope: for Bun.serve, Deno.serve, Workers and Next's route
 * handlers. The handler gets the same arguments, and its error is passed on, unless that has a status of 4xx to answer with.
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
  return async (request: Request & Scoped, ...rest) => {
    request[LEASE] = enclosingLeaseOf(request)
    let exchange: Exchange<Request> | undefined
    try {
      const opened = open({ request, message: request })
      const { lease, isNew } = opened instanceof Promise ? await opened : opened
      if (isNew) exchange = new Exchange(lease, request, rest)
      const response = await lease.run(() => handler(request, ...rest))
      return exchange ? await exchange.respond(response) : response
    } catch (error) {
      await exchange?.fail(error)
      const status = statusOf(error) ?? 500
      if (status < 500) return new Response(null, { status })
      throw error
    }
  }
}
