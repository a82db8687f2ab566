// The entry point `haricot/node`.
export { bindScope, runInScope } from './service/current-scope.js'
export { inScope, type InScope } from './service/in-scope.js'
export { loadEnvironment, type LoadOptions } from './settings/load-environment.js'
export { loadMessages, type LoadMessagesOptions } from './settings/load-messages.js'
export { findResources, resource, type Location, type ResourceOptions } from './resources/locate.js'
export {
  defineResource,
  textResource,
  type Resource,
  type ResourceBasics,
} from './resources/resource.js'
export { listening, type ListenAddress, type Listening } from './service/listening.js'
export { readiness, type Readiness } from './service/readiness.js'
export { requestShutdown, type RequestShutdown } from './service/request-shutdown.js'
export type { Format } from './settings/read-source.js'
export type { FileOptions } from './settings/settings-files.js'
export { run, type RunOptions } from './service/run.js'
export type { Closable, FastifyApp, Server } from './service/server.js'
export { shutDown, type ShutdownOptions } from './service/shutdown.js'
export { closeOnSignals, type SignalOptions } from './service/signals.js'
export { withScope } from './service/with-scope.js'
