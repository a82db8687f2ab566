// The one mechanism under all adapters: a request's scope stays open while anything holds it.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { refuse } from '../errors/error.js'
import { bean, supply, type Container, type Definition, type Scope, type Supply } from '../index.js'
import { activityOf, count, type Activity } from '../node/activity.js'
import { runInScope } from '../node/current-scope.js'
import { tell, type Sessions, type Visit } from './sessions.js'

/** How an adapter opens and closes the scope for a request of type `R`. */
export interface RequestScopeOptions<R> {
  /** Values for further supplied beans. */
  readonly supply?: ((request: R) => readonly Supply[]) | undefined
  /** Opens each request's scope within its session's. A request without an id has no session. */
  readonly session?:
    | { readonly scopes: Sessions; readonly id: (request: R) => string | null | undefined }
    | undefined
  /** Whether the scope is made current, as proxies and singletons' providers need. It is by default. */
  readonly current?: boolean | undefined
  /** Milliseconds to wait after a hang-up for a handler that cannot be watched. The default is 30,000. */
  readonly hangUpGrace?: number | undefined
  /** Gets what a destroy hook throws. The default prints it. */
  readonly onError?: ((error: unknown, request: R) => void) | undefined
}

const REQUEST = /* @__PURE__ */ bean('httpRequest').supplied('request')

/** The supplied bean for the framework's request object, or Hono's context. Add it to the registry. */
export const httpRequest = <R = IncomingMessage>(): Definition<
  'httpRequest',
  R,
  'request',
  never
> => REQUEST as Definition<'httpRequest', R, 'request', never>

export const LEASE = Symbol.for('haricot.lease')

/** A request that an adapter has seen. */
export interface Scoped {
  scope?: Scope | null
  [LEASE]?: Lease<unknown> | null
}

export const report = <R>({ onError }: RequestScopeOptions<R>, error: unknown, request: R): void =>
  tell(() => (onError ? onError(error, request) : console.error(error)))

export class Lease<R> {
  readonly scope: Scope
  /** The response's hold is there from the beginning. */
  private holds = 1
  private isResponding = true
  private hasHandlerEnded = false
  private grace: ReturnType<typeof setTimeout> | undefined = undefined
  private readonly request: R
  private readonly options: RequestScopeOptions<R>
  private readonly visit: Visit | undefined
  private readonly activity: Activity

  constructor(
    scope: Scope,
    request: R,
    options: RequestScopeOptions<R>,
    visit: Visit | undefined,
    activity: Activity,
  ) {
    this.scope = scope
    this.request = request
    this.options = options
    this.visit = visit
    this.activity = activity
    count(activity, 1)
  }

  run<T>(fn: () => T): T {
    return this.options.current === false ? fn() : runInScope(this.scope, fn)
  }

  /** Holds the scope until the work has settled. If `isLast` says so of its result, no reply follows it. */
  holdFor(work: PromiseLike<unknown>, isLast?: (result: unknown) => boolean): void {
    if (this.holds === 0) return
    this.holds++
    // One promise only: under AsyncLocalStorage, each costs a share of the throughput.
    work.then(
      (result) => {
        this.hasHandlerEnded ||= !!isLast?.(result)
        if (this.hasHandlerEnded && this.grace) this.endResponse()
        this.release()
      },
      () => this.release(),
    )
  }

  /** Gives up the response's hold. */
  endResponse(): void {
    if (!this.isResponding) return
    this.isResponding = false
    clearTimeout(this.grace)
    this.release()
  }

  /** Holds the scope until the response is over. */
  watch(response: ServerResponse): void {
    const onClose = (): void => {
      if (response.headersSent || this.hasHandlerEnded) this.endResponse()
      else if (this.isResponding && !this.grace) this.awaitReply(response)
    }
    const socket = response.socket ?? response.req?.socket
    if (response.destroyed || socket?.destroyed) return onClose()
    response.on('close', onClose)
    if (response.socket || !socket?.once) return
    // A pipelined response that is still queued hears nothing of its connection's end.
    socket.setMaxListeners(0).once('close', onClose)
    response.on('close', () => socket.off('close', onClose))
  }

  /** The client left before any reply, so a handler is probably still at work on one. */
  private awaitReply(response: ServerResponse): void {
    const done = (): void => this.endResponse()
    const end = response.end.bind(response) as (...args: unknown[]) => ServerResponse
    response.end = (...args: unknown[]) => (setImmediate(done), end(...args))
    response.once('pipe', done)
    this.grace = setTimeout(done, Math.min(this.options.hangUpGrace ?? 30_000, 2 ** 31 - 1)).unref()
  }

  private release(): void {
    if (--this.holds > 0) return
    const finish = (): void => {
      this.visit?.leave()
      count(this.activity, -1)
    }
    this.scope.close().then(finish, (error) => {
      finish()
      report(this.options, error, this.request)
    })
  }
}

/** A function that opens the scope for a request. */
export function leasing<R extends object>(
  container: Container,
  options: RequestScopeOptions<R>,
): (request: R) => Lease<R> {
  if (!container?.openScope) refuse(undefined, 'Expected a container. Was start() awaited?')
  const { session } = options
  if (session && session.scopes.container !== container)
    refuse(undefined, 'These sessions belong to another container.')
  const wantsRequest = container.has(REQUEST)
  const activity = activityOf(container)
  return (request) => {
    const supplies = wantsRequest ? [supply(REQUEST, request)] : []
    if (options.supply) supplies.push(...options.supply(request))
    const id = session?.id(request)
    const visit =
      id === undefined || id === null || id === '' ? undefined : session?.scopes.enter(id)
    try {
      const scope = (visit?.scope ?? container).openScope('request', ...supplies)
      const lease = new Lease(scope, request, options, visit, activity)
      ;(request as Scoped).scope = scope
      ;(request as Scoped)[LEASE] = lease as Lease<unknown>
      return lease
    } catch (error) {
      visit?.leave()
      throw error
    }
  }
}

const leaseOf = (request: object): Lease<unknown> =>
  (request as Scoped)[LEASE] ??
  refuse(undefined, 'This request has no scope. Register the adapter before the routes.')

/** The request's scope, with the container's types. For Hono, pass the context. */
export function scopeOf<W>(container: Container<W>, request: object): Scope<W> {
  const { scope } = leaseOf(request)
  if (scope.container !== (container as unknown))
    refuse(undefined, "This request's scope belongs to another container.")
  return scope as unknown as Scope<W>
}

/** Keeps the request's scope open until the work has settled, also after the reply. */
export function keepScopeOpen<T>(request: object, work: Promise<T>): Promise<T> {
  leaseOf(request).holdFor(work)
  return work
}
