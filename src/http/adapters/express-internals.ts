// All that Haricot knows of Express 4 and 5 beyond their public API.
//
// A middleware runs wherever the one before it called `next`, which may be in a pool's callback that
// belongs to another request. Express has no hook around each, so its layers' prototype is changed.
import { refuse } from '../../errors/error.js'
import { LEASE, type Scoped } from '../lease.js'

type Method = (this: Layer, ...args: unknown[]) => unknown

interface Router {
  readonly stack?: readonly Layer[]
  /** By name, the callbacks from `param`. */
  readonly params?: Readonly<Record<string, Method[]>>
}

interface Layer {
  readonly handle?: Router
}

/** In each version, the methods that call a layer's function: with a request first, and with an error. */
const METHODS = [
  ['handleRequest', 'handleError'],
  ['handle_request', 'handle_error'],
]

/** The prototypes that have been changed, and the functions that were put in. */
const scoped = /* @__PURE__ */ new WeakSet<object>()

function inRequestScope(method: Method, requestAt: number): Method {
  const inScope: Method = function (...args) {
    const request = args[requestAt] as (Scoped & { app?: unknown }) | undefined
    const lease = request?.[LEASE]
    if (!lease) return method.apply(this, args)
    if (this?.handle?.stack) scopeRouter(this.handle)
    const { app } = request
    const result = lease.run(() => method.apply(this, args))
    // A mounted application shows itself only once the request is in it.
    if (request.app !== app) scopeLayers(request)
    return result
  }
  scoped.add(inScope)
  return inScope
}

/** A router may come from another copy of Express. False if its layers are not known. */
function scopeRouter({ stack = [], params = {} }: Router): boolean {
  // On each request, since `param` may be called after the first.
  for (const callbacks of Object.values(params))
    callbacks.forEach((each, at) => {
      if (!scoped.has(each)) callbacks[at] = inRequestScope(each, 0)
    })
  const layers = stack[0] && (Reflect.getPrototypeOf(stack[0]) as Record<string, Method>)
  if (!layers || scoped.has(layers)) return !!layers
  const names = METHODS.find((pair) => pair.every((name) => name in layers))
  names?.forEach((name, requestAt) => {
    layers[name] = inRequestScope(layers[name] as Method, requestAt)
    scoped.add(layers)
  })
  return !!names
}

/** Makes the later middleware and handlers of the request's application run in its scope. */
export function scopeLayers(request: object): void {
  // Connect and its like have no application here.
  const { app } = request as { app?: { set?: unknown; _router?: Router; router?: Router } }
  if (!app?.set || scopeRouter(app._router ?? app.router ?? {})) return
  refuse(
    undefined,
    "expressScope cannot find this Express's layers. Use Express 4 or 5, or a later Haricot.",
  )
}
