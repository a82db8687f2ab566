// Makes a Fastify route's handler and hooks run in their request's scope, and hold it open.
import { isThenable } from '../../definition/promises.js'
import type { Callable } from '../../definition/proxy.js'
import { notFoundRouteOf, routesOf, type Route } from '../../servers/fastify-internals.js'
import { LEASE, type Lease, type Scoped } from '../lease.js'

type Callback = (this: unknown, request: Scoped, ...rest: unknown[]) => unknown
type Reply = { readonly request: Scoped }

const BEFORE_THE_REPLY = ['onRequest', 'preParsing', 'preValidation', 'preHandler']
/** Their `done` may lead to the error handler without a call of `send`. */
const DURING_THE_REPLY = ['preSerialization', 'onSend', 'onError']
/** These may outlast the response, each with the place of its `done` among its parameters. */
const AFTER_THE_REPLY = { onResponse: 2, onTimeout: 2, onRequestAbort: 1 }

/** How long to wait for a hook that may not call `done` at all. */
const DOUBT_MS = 1000

/** A payload or an error still has Fastify's hooks to pass, even after a hang-up. */
const isNoPayload = (result: unknown): boolean => result === undefined

const inScope = (hook: Callback): Callback =>
  function (request, ...rest) {
    const lease = request[LEASE]
    if (!lease?.makesAnyCurrent) return hook.call(this, request, ...rest)
    return lease.run(() => hook.call(this, request, ...rest))
  }

const withDoneInScope = (hook: Callback): Callback =>
  function (request, reply, value, done) {
    const lease = request[LEASE]
    const inOwn = (...args: unknown[]): unknown => lease?.run(() => (done as Callable)(...args))
    return hook.call(this, request, reply, value, lease?.makesAnyCurrent ? inOwn : done)
  }

const watched = (handler: Callback): Callback =>
  function (request, reply) {
    const leases = request[LEASE]
    try {
      const result = handler.call(this, request, reply)
      if (result instanceof Promise)
        for (let lease = leases ?? undefined; lease; lease = lease.earlier)
          lease.holdForHandler(result, isNoPayload)
      return result
    } catch (error) {
      leases?.failAll(error)
      throw error
    }
  }

function holding(hook: Callback, doneAt: number): Callback {
  // A tracer's wrapper does not list its parameters. Whether it calls `done` is learnt from its first calls.
  let callsDone: boolean | undefined = hook.length > doneAt || undefined
  return function (request, ...rest) {
    const releases = request[LEASE]?.all().map((lease: Lease) => lease.holdForHook()) ?? []
    // By the next turn, Fastify has begun the next hook, which has its own hold.
    const release = (): void => void setImmediate(() => releases.forEach((each) => each()))
    const done = rest[doneAt - 1] as (error?: unknown) => void
    const releasingDone = (error?: unknown): void => {
      callsDone = true
      release()
      done(error)
    }
    const stopDoubting = (): void => {
      callsDone ??= false
      if (!callsDone) release()
    }
    try {
      const result = hook.call(this, request, ...rest.slice(0, doneAt - 1), releasingDone)
      if (isThenable(result)) (result as PromiseLike<unknown>).then(release, release)
      else if (callsDone === undefined) setTimeout(stopDoubting, DOUBT_MS).unref()
      else if (!callsDone) release()
      return result
    } catch (error) {
      release()
      throw error
    }
  }
}

/** Any request may call `send` on a reply, and that runs the error handlers and the serializer. */
function sendInScope(replies: { send: (this: Reply, payload: unknown) => unknown }): void {
  const { send } = replies
  replies.send = function (payload) {
    const leases = this.request[LEASE]
    if (payload instanceof Error) leases?.failAll(payload)
    return leases?.makesAnyCurrent
      ? leases.run(() => send.call(this, payload))
      : send.call(this, payload)
  }
}

/** The routes and the prototypes of replies that have been changed, and the hooks that were put in. */
const scoped = /* @__PURE__ */ new WeakSet<object>()

function scopeRoute(route: Route): void {
  // A not-found route inherits from another, which may have been changed already.
  const changed = (hook: Callback, wrap: (hook: Callback) => Callback): Callback => {
    const wrapped = scoped.has(hook) ? hook : inScope(wrap(hook))
    scoped.add(wrapped)
    return wrapped
  }
  // In place, since Fastify is going through the list of `onRequest` hooks right now.
  const change = (name: string, wrap: (hook: Callback) => Callback): void =>
    route[name]?.forEach((hook, at, hooks) => {
      hooks[at] = changed(hook as Callback, wrap)
    })
  scoped.add(route)
  route.handler = changed(route.handler as Callback, watched)
  for (const name of BEFORE_THE_REPLY) change(name, (hook) => hook)
  for (const name of DURING_THE_REPLY) change(name, withDoneInScope)
  for (const [name, doneAt] of Object.entries(AFTER_THE_REPLY))
    change(name, (hook) => holding(hook, doneAt))
}

/** A function to call for each request. It changes a route at its first. */
export function routeScoping(app: object): (request: object, reply: object) => void {
  const routeOf = routesOf(app)
  return (request, reply) => {
    const route = routeOf(request)
    if (scoped.has(route)) return
    const replies = Reflect.getPrototypeOf(reply) as Parameters<typeof sendInScope>[0]
    if (!scoped.has(replies)) sendInScope(replies)
    scoped.add(replies)
    scopeRoute(route)
    const notFound = notFoundRouteOf(route)
    if (notFound) scopeRoute(notFound)
  }
}
