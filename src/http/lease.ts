// The one mechanism under all adapters: a request's scope stays open while anything holds it.
import { hasClosedCleanly, settleOutcome } from '../container/host.js'
import type { Container, Scope, ScopeOutcome } from '../index.js'
import { activityOf, type Listing, type Task, type Tasks } from '../jobs/activity.js'
import { isChosenBy, outsideTransactions, runForRequest } from '../jobs/current-scope.js'
import { waitForInnerJobs } from '../jobs/job.js'
import { describeRequest } from '../servers/draining-server.js'
import type { Visit } from './keyed-scopes.js'
import { report, type RequestScopeOptions } from './options.js'
import { isRedirect } from './redirect.js'
import { startTimer } from './timer.js'

/** Where a request keeps its latest lease. */
export const LEASE = Symbol.for('haricot.lease')

/** A request that an adapter has seen. */
export interface Scoped {
  scope?: Scope | null
  [LEASE]?: Lease | null
}

/** A request, as the framework gives it and as it came in. */
export interface Incoming<R> {
  readonly request: R
  readonly message: Scoped & {
    readonly method?: string | undefined
    readonly url?: string | undefined
  }
}

/** The scopes around a request's: one that was current, and within that those found by an id. */
export interface Surroundings {
  readonly base: Scope | undefined
  readonly visits: readonly Visit[]
}

/** How an adapter within `fetchScope` learns of the final reply, or of the error in its place. */
export interface InnerExchange {
  respond(response: Response | undefined): Promise<Response | undefined>
  fail(error: unknown): Promise<void>
}

/** The lease of a call that this one is within. One web Request may be handed to an application many times. */
export function enclosingLeaseOf(request: Scoped): Lease | undefined {
  const lease = request[LEASE]
  return lease && isChosenBy(lease.token) ? lease : undefined
}

export function leaveAll(visits: readonly Visit[]): void {
  for (let at = visits.length - 1; at >= 0; at--) visits[at]?.leave()
}

const SUCCEEDED: ScopeOutcome = { status: 'succeeded' }
const INTERRUPTED: ScopeOutcome = { status: 'interrupted' }

/** How long a shutdown waits for a handler whose client has left and whose end cannot be seen. */
const UNWATCHED_MS = 1000

let collected: FinalizationRegistry<() => void> | undefined

function releaseWhenCollected(promise: Promise<unknown>, release: () => void): void {
  collected ??= new FinalizationRegistry((each) => each())
  collected.register(promise, release)
}

const everyJob = (): boolean => true

export class Lease<R = unknown> implements Task {
  readonly scope: Scope
  /** The lease that another adapter made for the same request, if any. */
  readonly earlier: Lease | undefined
  readonly surroundings: Surroundings
  /** Called once the scope has closed. */
  onClosed: (() => void) | undefined = undefined
  readonly makesCurrent: boolean
  /** Set by `fetchScope`, which sees the final reply. See adapters/exchange.ts. */
  innerExchanges: InnerExchange[] | undefined = undefined
  /** Set once a shutdown has stopped waiting for it. */
  isCutOff = false
  /** Whether it or an earlier lease makes its scope current. */
  readonly makesAnyCurrent: boolean
  /** Stands for it in the async context, which a timer may keep long after the request. */
  readonly token = {}
  private readonly incoming: Incoming<R>
  private readonly options: RequestScopeOptions<R>
  /** The list in which a shutdown finds it. */
  private list: Tasks
  /** Undefined while it only waits for its jobs, which are listed themselves. */
  private listing: Listing | undefined
  // What holds the scope: the response, the handlers and hooks that are running, and `keepScopeOpen`.
  private isResponding = true
  private handlers = 0
  private keptOpen = 0
  private hasHandlerEnded = false
  private hasClientLeft = false
  private awaitsReply = false
  private isPastGrace = false
  private isOver = false
  private hasHandlerThatMayHang = false
  /** Such handlers' promises, each with its release, until the reply is over. */
  private mayHang: [Promise<unknown>, () => void][] | undefined = undefined
  private outcome = SUCCEEDED
  private grace: ReturnType<typeof setTimeout> | undefined = undefined

  constructor(
    scope: Scope,
    incoming: Incoming<R>,
    options: RequestScopeOptions<R>,
    surroundings: Surroundings,
    makesCurrent: boolean,
  ) {
    this.scope = scope
    this.earlier = incoming.message[LEASE] ?? undefined
    this.surroundings = surroundings
    this.incoming = incoming
    this.options = options
    this.makesCurrent = makesCurrent
    this.makesAnyCurrent = this.makesCurrent || !!this.earlier?.makesAnyCurrent
    this.list = activityOf(scope.container).requests
    this.listing = this.list.add(this)
  }

  get hasFailed(): boolean {
    return this.outcome.status === 'failed'
  }

  get graceMs(): number {
    return this.options.hangUpGrace ?? 30_000
  }

  /** Runs the function with the request's scopes current, unless its own code has chosen another. */
  run<T>(fn: () => T): T {
    const { earlier } = this
    if (!this.makesCurrent) return earlier ? earlier.run(fn) : fn()
    if (isChosenBy(this.token)) return fn()
    const enter = (): T => runForRequest(this.token, this.scope, fn)
    // The caller is other code than this request's, and its transaction must not carry over.
    return earlier?.makesAnyCurrent ? earlier.run(enter) : outsideTransactions(enter)
  }

  /** This lease and the earlier ones. */
  all(): Lease[] {
    return [this as Lease, ...(this.earlier?.all() ?? [])]
  }

  /** The latest of them whose container passes the test. */
  find(test: (container: Container) => boolean): Lease | undefined {
    return test(this.scope.container) ? (this as Lease) : this.earlier?.find(test)
  }

  /** Whether an adapter with those options would open the same scope again. */
  isFrom({ supply, session, within, current }: RequestScopeOptions<R>, request: R): boolean {
    const own = this.options
    const isAsPlaced = own.session === session && own.within === within && own.current === current
    return isAsPlaced && own.supply === supply && this.incoming.request === request
  }

  fail(error: unknown): void {
    if (!this.hasFailed) this.outcome = { status: 'failed', error }
  }

  /** The request as a whole has failed, for the earlier leases too. */
  failAll(error: unknown): void {
    for (const lease of this.all()) lease.fail(error)
  }

  /** Holds the scope until the handler has settled. If `isLast` says so of its result, no reply follows it. */
  holdForHandler(handling: PromiseLike<unknown>, isLast: (result: unknown) => boolean): void {
    this.handlers++
    // One promise only: under AsyncLocalStorage, each costs a share of the throughput.
    handling.then(
      (result) => {
        this.hasHandlerEnded ||= isLast(result)
        if (this.hasHandlerEnded && this.awaitsReply) this.endResponse()
        this.handlers--
        this.closeIfFree()
      },
      (error) => {
        if (!isRedirect(error)) this.fail(error)
        this.handlers--
        this.closeIfFree()
      },
    )
  }

  /**
   * The same for Express, where a handler often awaits a middleware that replies and never calls back.
   * Once the reply is over, a promise that is garbage-collected can no longer settle, and loses its hold.
   */
  holdForHandlerThatMayHang(handling: Promise<unknown>): void {
    const release = this.holdUntilCalled()
    this.hasHandlerThatMayHang = true
    void handling.then(release)
    if (this.isResponding) (this.mayHang ??= []).push([handling, release])
    else releaseWhenCollected(handling, release)
  }

  /** Holds the scope until a framework's hook calls the result, or for the grace if it never does. */
  holdForHook(): () => void {
    const release = this.holdUntilCalled()
    const timer = startTimer(release, Math.max(this.graceMs, UNWATCHED_MS))
    return () => {
      clearTimeout(timer)
      release()
    }
  }

  /** Holds the scope until the work has settled. A shutdown never gives up on it early. */
  holdFor(work: PromiseLike<unknown>): void {
    const release = (): void => {
      this.keptOpen--
      this.closeIfFree()
    }
    this.keptOpen++
    work.then(release, (error) => {
      this.fail(error)
      release()
    })
  }

  /** The response has ended as it should. */
  answered(status: number): void {
    if (status >= 400 && this.outcome === SUCCEEDED)
      this.fail(new Error(`The reply had the status ${status}.`))
    this.endResponse()
  }

  /**
   * The client has left, so only `keepScopeOpen` holds the scope beyond the grace. Whether it still waits
   * for a reply: if `mayStillReply`, a handler is probably at work on one, and it waits until `endResponse`.
   */
  hungUp(mayStillReply: boolean): boolean {
    this.awaitsReply = mayStillReply && !this.hasHandlerEnded && this.isResponding
    this.hasClientLeft = true
    if (this.outcome === SUCCEEDED) this.outcome = INTERRUPTED
    if (!this.awaitsReply) this.endResponse()
    if (!this.isOver) this.grace ??= startTimer(() => this.endGrace(), this.graceMs)
    return this.awaitsReply
  }

  /** Gives up the response's hold. */
  endResponse(): void {
    this.isResponding = false
    this.closeIfFree()
    if (!this.isOver) for (const each of this.mayHang ?? []) releaseWhenCollected(...each)
    this.mayHang = undefined
  }

  /** For the set-up after the scope has opened. If that throws, nothing else would ever close the scope. */
  closeIfThrows<T>(setUp: () => T): T {
    try {
      return setUp()
    } catch (error) {
      this.fail(error)
      this.endResponse()
      throw error
    }
  }

  /** Gives an error that nobody else would see to the option `onError`. */
  report(error: unknown): void {
    report(this.options, error, this.incoming.request)
  }

  describe(): string {
    return describeRequest(this.incoming.message)
  }

  /** A long poll that nobody will answer looks like slow work, so each gets a part of the timeout. */
  endIfAbandoned(waited: number, timeout: number): void {
    const patience = this.handlers > 0 ? timeout / 2 : Math.min(timeout / 2, UNWATCHED_MS)
    const isAbandoned = this.hasClientLeft || (!this.isResponding && this.hasHandlerThatMayHang)
    if (isAbandoned && this.keptOpen === 0 && waited >= patience) this.endGrace()
  }

  private holdUntilCalled(): () => void {
    let isHeld = true
    this.handlers++
    return () => {
      if (!isHeld) return
      isHeld = false
      this.handlers--
      this.closeIfFree()
    }
  }

  private endGrace(): void {
    this.isPastGrace = true
    this.closeIfFree()
  }

  private closeIfFree(): void {
    const isHandled = this.isPastGrace || (!this.isResponding && this.handlers === 0)
    if (isHandled && this.keptOpen === 0) this.close()
  }

  /** The reply may have been sent from within a transaction, which the destroy hooks are no part of. */
  private close(): void {
    if (!this.isOver && this.listing !== undefined)
      outsideTransactions(() => this.closeOnceJobsEnd())
  }

  private closeOnceJobsEnd(): void {
    const untilJobsEnd = waitForInnerJobs(this.scope, everyJob)
    if (untilJobsEnd !== undefined) return this.waitForJobs(untilJobsEnd)
    this.isOver = true
    clearTimeout(this.grace)
    const closing = this.scope.close({ outcome: this.outcome })
    // Most scopes close at once, and under AsyncLocalStorage each promise costs a share of the throughput.
    if (hasClosedCleanly(closing)) return this.finish()
    closing.then(
      () => this.finish(),
      (error) => {
        this.finish()
        this.report(error)
      },
    )
  }

  /** The reply is over, so a shutdown need not drain this request. It waits for the rest as for a job. */
  private waitForJobs(untilJobsEnd: Promise<unknown>): void {
    settleOutcome(this.scope, this.outcome)
    this.unlist()
    void untilJobsEnd.then(() => {
      this.list = activityOf(this.scope.container).jobs
      this.listing = this.list.add(this)
      this.closeIfFree()
    })
  }

  private unlist(): void {
    if (this.listing !== undefined) this.list.remove(this.listing)
    this.listing = undefined
  }

  private finish(): void {
    leaveAll(this.surroundings.visits)
    this.unlist()
    this.onClosed?.()
  }
}
