// All that a host may do with a container beyond its public types. The hosts are the folders that drive
// a running container from outside: jobs, servers, process and http.
//
// A host may come from another copy of the package than the container does. So nothing here keeps state of
// its own, and all of it copes with the container of an older release.

// Starting a container in two steps, so that `run` can listen for signals in between.
export { startUp } from './lifecycle/start-up.js'
export { checkTimeout } from './scope.js'
export { createContainer } from './start.js'

// Taking a container through the stages of a shutdown.
export { ContainerControl, type Hold, type ShutdownGate } from './host/control.js'
export { CLOSING, DESTROYING, DRAINING, STARTING, STOPPING, type Stage } from './state/stage.js'

// Keeping a host's own records on a container or a scope.
export { attachment } from './host/attachment.js'

// Opening, reading and ending the scopes of jobs and requests.
export * from './host/scopes.js'

// Questions about the plan.
export { beansOf, dependencyClosure, type DependencyClosure } from './host/beans.js'
