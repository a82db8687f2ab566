// The one state of a container, a scope or a handle. It only moves forward.
//
// A start that fails or is closed goes on to DRAINING from wherever it is. A scope or a handle begins
// at RUNNING, and its close at CLOSING. Before DESTROYING, every bean works.

/** The eager singletons are made, and the events that they published are delivered. */
export const BUILDING = 0
/** The `onStart` hooks run, and `started` is published. */
export const STARTING = 1
export const RUNNING = 2
/** `stopping` is published, and a shutdown lets requests finish. No hook begins work any more. */
export const DRAINING = 3
/** The `onStop` hooks run. */
export const STOPPING = 4
/** Jobs and events that a shutdown waits for finish, and `closing` is published. */
export const CLOSING = 5
/** Its own `get` is refused, but providers still work, for the destroy hooks. */
export const DESTROYING = 6
export const CLOSED = 7

export type Stage = number
