// All that Haricot knows of Express 4 and 5 beyond their public API.
//
// A middleware runs wherever the one before it called `next`, which may be in a pool's callback that
// belongs to another request. And Express does not show what a handler returns. It has no hook around each
// handler, so the prototype of its layers is changed.
import { refuse } from '../../errors/error.js'
import { LEASE, type Scoped } from '../lease.js'
import { holdingScope, type Handler } from './express-handler.js'

interface Router {
  readonly stack?: readonly Layer[]
  /** By name, the callbacks from `param`. */
  readonly params?: Readonly<Record<string, Handler[]>>
}

interface Layer {
  handle: Handler & Router
  /** Before Express 4.6, the stack of a route with one handler is that function. */
  readonly route?: { stack?: Layer[] | Handler }
}

/** In each version, the methods that call a layer's function: with a request first, and with an error. */
const VERSIONS = [
  { methods: ['handleRequest', 'handleError'], passesRejectionsOn: true },
  { methods: ['handle_request', 'handle_error'], passesRejectionsOn: false },
]

/** The prototypes that have been changed, and the functions that were put in. */
const scoped = /* @__PURE__ */ new WeakSet<object>()

function inRequestScope(method: Handler, requestAt: number): Handler {
  const inScope: Handler = function (...args) {
    const request = args[requestAt] as (Scoped & { app?: unknown }) | undefined
    const lease = request?.[LEASE]
    if (!lease) return method.apply(this, args)
    const { app } = request
    const result = lease.run(() => method.apply(this, args))
    // A mounted application shows itself only once the request is in it.
    if (request.app !== app) scopeLayers(request)
    return result
  }
  scoped.add(inScope)
  return Object.defineProperty(inScope, 'length', { value: method.length })
}

/** Calls the layer's method on a stand-in whose function holds the scope, so that the layer stays as it is. */
function withHeldHandler(method: Handler, requestAt: number, passesRejectionsOn: boolean): Handler {
  const standIns = new WeakMap<Layer, { readonly of: Handler; readonly layer: Layer }>()
  return function (...args) {
    const layer = this as Layer
    const { handle } = layer
    if (!(args[requestAt] as Scoped | undefined)?.[LEASE]) return method.apply(layer, args)
    if (handle.stack) scopeRouter(handle)
    let standIn = standIns.get(layer)
    if (standIn?.of !== handle) {
      const value = holdingScope(handle, requestAt, passesRejectionsOn)
      standIn = { of: handle, layer: Object.create(layer, { handle: { value } }) as Layer }
      standIns.set(layer, standIn)
    }
    return method.apply(standIn.layer, args)
  }
}

const wrapOnce = (handler: Handler, requestAt: number, passesRejectionsOn: boolean): Handler =>
  scoped.has(handler)
    ? handler
    : inRequestScope(holdingScope(handler, requestAt, passesRejectionsOn), requestAt)

/** Before 4.6, Express calls each function itself, so the functions of a layer are replaced. */
function replaceHandlers(layer: Layer): void {
  const wrap = (handler: Handler): Handler => wrapOnce(handler, handler.length === 4 ? 1 : 0, false)
  const { handle, route } = layer
  if (handle.stack) scopeRouter(handle)
  else if (typeof route?.stack === 'function') route.stack = wrap(route.stack)
  else if (route) route.stack?.forEach(replaceHandlers)
  else layer.handle = wrap(handle)
}

/** Those versions call `match` on a layer just before its function. False if the layers have no such method. */
function scopeOldLayers(layers: Record<string, Handler>): boolean {
  const { match } = layers
  if (!match) return false
  scoped.add(layers)
  layers.match = function (...args) {
    replaceHandlers(this as Layer)
    return match.apply(this, args)
  }
  return true
}

/** A router may come from another copy of Express. False if its layers are not known. */
function scopeRouter({ stack = [], params = {} }: Router): boolean {
  const [first] = stack
  const layers = first && (Reflect.getPrototypeOf(first) as Record<string, Handler>)
  const version = layers && VERSIONS.find(({ methods }) => methods.every((name) => name in layers))
  const passesRejectionsOn = !!version?.passesRejectionsOn
  // On each request, since `param` may be called after the first.
  for (const callbacks of Object.values(params))
    callbacks.forEach((each, at) => (callbacks[at] = wrapOnce(each, 0, passesRejectionsOn)))
  if (!layers || scoped.has(layers)) return !!layers
  if (!version) return scopeOldLayers(layers)
  scoped.add(layers)
  version.methods.forEach((name, requestAt) => {
    const method = withHeldHandler(layers[name] as Handler, requestAt, passesRejectionsOn)
    layers[name] = inRequestScope(method, requestAt)
  })
  return true
}

/**
 * Makes the later middleware and handlers of the request's application run in its scope, and hold that open.
 * False if the application is an Express whose layers are not known.
 */
export function scopeLayers(request: object): boolean {
  // Connect and its like have no application here.
  const { app } = request as { app?: { set?: unknown; _router?: Router; router?: Router } }
  return !app?.set || scopeRouter(app._router ?? app.router ?? {})
}

export function refuseUnknownExpress(): never {
  refuse(
    undefined,
    "expressScope cannot find this Express's layers. Use Express 4 or 5, or a later Haricot.",
  )
}
