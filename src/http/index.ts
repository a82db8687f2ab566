// The entry point `haricot/http`.
export { fastifyScope } from './adapters/fastify.js'
export { fetchScope } from './adapters/fetch.js'
export { fromRequest, type FromRequest } from './from-request.js'
export { honoScope, type HonoContext } from './adapters/hono.js'
export {
  keyedScopes,
  sessionScopes,
  type KeyedScopes,
  type SessionOptions,
  type Sessions,
  type Visit,
} from './keyed-scopes.js'
export { expressScope, httpScope } from './adapters/node-http.js'
export { httpRequest, type OuterScope, type RequestScopeOptions } from './options.js'
export { keepScopeOpen, markFailed, scopeOf } from './request.js'
