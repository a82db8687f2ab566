export { bindScope, runInScope } from './current-scope.js'
export { loadEnvironment, type LoadOptions } from './load-environment.js'
export { loadMessages, type LoadMessagesOptions } from './load-messages.js'
export { findResources, resource, type Location, type ResourceOptions } from './locate.js'
export { defineResource, textResource, type Resource, type ResourceBasics } from './resource.js'
export {
  closeOnSignals,
  shutDown,
  type Closable,
  type ShutdownOptions,
  type SignalOptions,
} from './shutdown.js'
