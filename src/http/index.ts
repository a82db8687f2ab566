// The entry point `haricot/http`.
export { fastifyScope } from './fastify.js'
export { honoScope, type HonoContext } from './hono.js'
export {
  keyedScopes,
  sessionScopes,
  type KeyedScopes,
  type SessionOptions,
  type Sessions,
  type Visit,
} from './keyed-scopes.js'
export { keepScopeOpen, scopeOf } from './lease.js'
export { expressScope, httpScope } from './node-http.js'
export { httpRequest, type OuterScope, type RequestScopeOptions } from './options.js'
