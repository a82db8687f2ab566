// Marks the code that a listener runs, so that `close` and `shutDown` can tell when it is their caller.
import { findStorage, type ListenerCall } from '../common/async-context.js'

/** Undefined if no host is loaded. Nothing can then begin a shutdown. */
export function beginListenerCall(): ListenerCall | undefined {
  const storage = findStorage()
  return storage && { outer: storage.getStore()?.listenerCall, closes: [] }
}

export function runAsListener<T>(listenerCall: ListenerCall | undefined, fn: () => T): T {
  const storage = listenerCall && findStorage()
  return storage ? storage.run({ ...storage.getStore(), listenerCall }, fn) : fn()
}

/** Forgets the outer call, since calls would pile up where each listener publishes the next event. */
export function endListenerCall(call: ListenerCall | undefined): void {
  if (!call) return
  call.outer = undefined
  call.closes = undefined
}
