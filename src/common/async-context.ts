// What follows a call across `await`. It is kept in one AsyncLocalStorage for the whole process, because
// each further one slows every promise on Node 20. The hosts create it; the core only uses one that exists.
import { findProcessWide, processWide } from './process-wide.js'

/** One call of an event's listener. A shutdown waits for it, unless it may be awaiting that shutdown. */
export interface ListenerCall {
  /** The call that published this one's event, and so may be awaiting it. */
  outer: ListenerCall | undefined
  /** The containers that it has asked to close or to shut down. It is undefined once the call has ended. */
  closes: unknown[] | undefined
}

/** The core's part of the context. jobs/context.ts adds the current scope. */
export interface AsyncContext {
  readonly listenerCall: ListenerCall | undefined
}

/** The part of AsyncLocalStorage that is used. */
export interface ContextStorage<C = AsyncContext> {
  getStore(): C | undefined
  run<T>(context: C | undefined, fn: () => T): T
}

const NAME = 'asyncContext'

export const sharedStorage = <C>(Storage: new () => ContextStorage<C>): ContextStorage<C> =>
  processWide(NAME, () => new Storage())

export const findStorage = (): ContextStorage | undefined => findProcessWide(NAME)
