// Events: how they are declared, and the dependency that publishes one.
import type { Container } from '../container/types.js'
import { injection } from '../definition/dependency.js'
import { nameOf, refuseArgument } from '../definition/key.js'
import { OWN_EVENTS, type EventKey, type Injection } from '../definition/record.js'
import { refuse } from '../errors/error.js'
import { linkNotice, linkPublisher, linkStarted } from './delivery.js'

/** An event that still lacks its payload's type. */
export interface EventBuilder {
  of<T = void>(): EventKey<T>
}

/** Calls each listener in turn. The promise rejects, after the last, if any of them failed. */
export type Publisher<T> = (payload: T) => Promise<void>

const eventKey = <T>(name: string, publisher = linkPublisher): EventKey<T> =>
  Object.freeze({ kind: 'event', name, publisher }) as EventKey<T>

/** Declares an event: `event('orderPlaced').of<Order>()`. */
export function event(name: string): EventBuilder {
  if (nameOf(name).startsWith(OWN_EVENTS))
    refuse(name, `Event names that begin with '${OWN_EVENTS}' are reserved.`)
  return { of: () => eventKey(name) }
}

/** Published once a container's eager singletons are ready. */
export const started: EventKey<Container> = /* @__PURE__ */ eventKey('haricot:started', linkStarted)

/**
 * Published first when a container shuts down, before any `onStop` hook. It is the notice on which
 * streams and sockets end themselves. It reaches the container's own beans that exist, in all scopes.
 */
export const stopping: EventKey<Container> = /* @__PURE__ */ eventKey(
  'haricot:stopping',
  linkNotice,
)

/** Published when a container is about to close, while all its beans still work. */
export const closing: EventKey<Container> = /* @__PURE__ */ eventKey('haricot:closing')

/** A function that publishes the event to this container's listeners, and then to its parents'. */
export function publisher<T>(key: EventKey<T>): Injection<Publisher<T>, never> {
  if (key?.kind !== 'event') refuseArgument(undefined, 'an event', key)
  return injection({
    kind: 'event',
    target: key.name,
    event: key,
    link: (linker) =>
      linker.combine(
        'event',
        [linkPublisher(linker, key.name)],
        (publish: (payload: T) => unknown): Publisher<T> =>
          async (payload) =>
            void (await publish(payload)),
      ),
  })
}
