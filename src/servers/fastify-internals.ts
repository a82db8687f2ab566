// All that Haricot knows of Fastify 5 beyond its public API.
//
// A hook runs wherever the step before it ended, which may be in another request that answers a long
// poll. The public `onRoute` shows neither the hooks of a route, nor the not-found handler, nor the routes
// that came before a plugin. So the adapter changes the record that Fastify keeps for each route.
import { refuse } from '../errors/error.js'

export type RouteCallback = (this: unknown, request: never, ...rest: unknown[]) => unknown

/** A route's handler, and a list for each kind of hook. */
export type Route = { handler: RouteCallback } & Partial<Record<string, RouteCallback[] | null>>

const symbolOf = (holder: object, name: string): symbol | undefined =>
  Object.getOwnPropertySymbols(holder).find((each) => each.description === `fastify.${name}`)

/** A plugin's instance inherits its fields from the application's. */
function fieldOf(holder: object | null | undefined, name: string): unknown {
  if (!holder) return undefined
  const symbol = symbolOf(holder, name)
  return symbol ? Reflect.get(holder, symbol) : fieldOf(Reflect.getPrototypeOf(holder), name)
}

/** On `localhost`, Fastify has a second server, for the other version of IP. */
export const furtherServersOf = (app: object): unknown[] =>
  (fieldOf(app, 'serverBindings') as unknown[] | undefined) ?? []

/** The route that serves `reply.callNotFound()` for this one. */
export const notFoundRouteOf = (route: Route): Route | undefined =>
  (fieldOf(route, '404ContextKey') as Route | null | undefined) ?? undefined

/** Gives a function from a request to its route. It refuses a Fastify that keeps these otherwise. */
export function routesOf(app: object): (request: object) => Route {
  const Request = fieldOf(app, 'Request')
  const request: unknown = typeof Request === 'function' && Reflect.construct(Request, [])
  const field = symbolOf(Object(request) as object, 'context')
  const route = fieldOf(app, '404ContextKey') as Route | undefined
  const found = {
    "a request's route": field,
    // Before 5.12.10, a route gets its lists of some other hooks only when the application is ready.
    "a route's handler and hooks": route?.handler && 'onRequest' in route,
    'its further servers': Array.isArray(fieldOf(app, 'serverBindings')),
  }
  const { version } = app as { version?: string }
  for (const [what, isFound] of Object.entries(found))
    if (!isFound)
      refuse(
        undefined,
        `fastifyScope cannot find ${what} in Fastify ${version}. Use Fastify 5.0 to 5.12, or a later Haricot.`,
      )
  return (each) => (each as Record<symbol, Route>)[field as symbol] as Route
}
