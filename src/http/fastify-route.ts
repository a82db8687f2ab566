// Makes a Fastify route's handler and hooks run in their request's scope, and hold it open.
//
// A hook runs wherever the step before it ended, which may be in another request that answers a long
// poll. Fastify's public `onRoute` shows neither the hooks of a route nor the routes that came before
// the plugin. So this changes the record that Fastify keeps for the route, at its first request.
import { isThenable } from '../definition/runtime-type.js'
import { refuse } from '../errors/error.js'
import { fastifySymbol } from '../node/service/server.js'
import { LEASE, type Lease, type Scoped } from './lease.js'

type Callback = (this: unknown, request: Scoped, ...rest: unknown[]) => unknown
type Reply = { readonly request: Scoped }
type Route = { handler: Callback } & Partial<Record<string, Callback[] | null>>

const BEFORE_THE_REPLY = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onError',
]
/** These may outlast the response, each with the place of its `done` among its parameters. */
const AFTER_THE_REPLY = { onResponse: 2, onTimeout: 2, onRequestAbort: 1 }

/** A payload or an error still has Fastify's hooks to pass, even after a hang-up. */
const isNoPayload = (result: unknown): boolean => result === undefined

const inScope = (hook: Callback): Callback =>
  function (request, ...rest) {
    const call = (): unknown => hook.call(this, request, ...rest)
    return request[LEASE] ? request[LEASE].run(call) : call()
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
      for (const lease of leases?.all() ?? []) lease.fail(error)
      throw error
    }
  }

const holding = (hook: Callback, doneAt: number): Callback =>
  function (request, ...rest) {
    const releases = request[LEASE]?.all().map((lease: Lease) => lease.holdForHook()) ?? []
    // By the next turn, Fastify has begun the next hook, which has its own hold.
    const release = (): void => void setImmediate(() => releases.forEach((each) => each()))
    const done = rest[doneAt - 1] as (error?: unknown) => void
    const releasingDone = (error?: unknown): void => {
      release()
      done(error)
    }
    let waitsForDone = false
    try {
      const result = hook.call(this, request, ...rest.slice(0, doneAt - 1), releasingDone)
      waitsForDone = isThenable(result) || hook.length > doneAt
      if (isThenable(result)) (result as PromiseLike<unknown>).then(release, release)
      return result
    } finally {
      if (!waitsForDone) release()
    }
  }

/** Any request may call `send` on a reply, and that runs the error handlers and the serializer. */
function sendInScope(replies: { send: (this: Reply, payload: unknown) => unknown }): void {
  const { send } = replies
  replies.send = function (payload) {
    const leases = this.request[LEASE]
    if (payload instanceof Error) for (const lease of leases?.all() ?? []) lease.fail(payload)
    return leases ? leases.run(() => send.call(this, payload)) : send.call(this, payload)
  }
}

/** The routes and the prototypes of replies that have been changed. */
const changed = /* @__PURE__ */ new WeakSet<object>()
let routeField: symbol | undefined

function routeOf(request: object): Route {
  // Each installed copy of Fastify has its own symbol.
  if (!routeField || !(routeField in request)) routeField = fastifySymbol(request, 'context')
  if (!routeField) refuse(undefined, 'This version of Fastify is not supported. Use Fastify 5.')
  return Reflect.get(request, routeField) as Route
}

export function scopeRoute(request: object, reply: object): void {
  const route = routeOf(request)
  if (changed.has(route)) return
  const replies = Reflect.getPrototypeOf(reply) as Parameters<typeof sendInScope>[0]
  if (!changed.has(replies)) sendInScope(replies)
  changed.add(route).add(replies)
  // In place, since Fastify is going through the list of `onRequest` hooks right now.
  const change = (name: string, wrap: (hook: Callback) => Callback): void =>
    route[name]?.forEach((hook, at, hooks) => {
      hooks[at] = wrap(hook)
    })
  route.handler = inScope(watched(route.handler))
  for (const name of BEFORE_THE_REPLY) change(name, inScope)
  for (const [name, doneAt] of Object.entries(AFTER_THE_REPLY))
    change(name, (hook) => inScope(holding(hook, doneAt)))
}
