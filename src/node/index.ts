// The entry point `haricot/node`.
export { bindScope, runInScope } from '../jobs/current-scope.js'
export { inScope, type InScope } from '../jobs/in-scope.js'
export { transactional, transactionsOf } from '../jobs/transactions/transactional.js'
export type {
  TransactionalOptions,
  TransactionOptions,
  Transactions,
} from '../jobs/transactions/types.js'
export { loadEnvironment, type LoadOptions } from './settings/load-environment.js'
export { loadMessages, type LoadMessagesOptions } from './settings/load-messages.js'
export { findResources, resource, type Location, type ResourceOptions } from './resources/locate.js'
export {
  defineResource,
  textResource,
  type Resource,
  type ResourceBasics,
} from './resources/resource.js'
export { listening, type ListenAddress, type Listening } from '../servers/listening.js'
export type { NativeServer } from '../servers/native-server.js'
export { readiness, type Readiness } from '../process/readiness.js'
export { requestShutdown, type RequestShutdown } from '../process/request-shutdown.js'
export type { Format } from './settings/read-source.js'
export type { FileOptions } from './settings/settings-files.js'
export { run, type RunOptions } from '../process/run.js'
export type { Closable, FastifyApp, Server } from '../servers/server.js'
export { shutDown, type ShutdownOptions } from '../process/shutdown.js'
export { closeOnSignals, type SignalOptions } from '../process/signals.js'
export { withScope } from '../jobs/with-scope.js'
