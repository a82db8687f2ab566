import type { Container } from '../container/types.js'
import { injection } from '../definition/dependency.js'
import { nameOf, refuseArgument } from '../definition/key.js'
import {
  sortedBy,
  type EventKey,
  type Injection,
  type Link,
  type Linker,
  type Listener,
  type Site,
} from '../definition/record.js'
import { isThenable } from '../definition/runtime-type.js'
import { HaricotError, refuse } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'

/** An event that still lacks its payload's type. */
export interface EventBuilder {
  of<T = void>(): EventKey<T>
}

/** Calls each listener in turn. The promise rejects, after the last, if any of them failed. */
export type Publisher<T> = (payload: T) => Promise<void>

interface Subscription {
  readonly bean: Link
  readonly listener: Listener
}

/** Stays synchronous for as long as the listeners are, which `close` and `startSync` rely on. */
function deliver(
  site: Site,
  subscriptions: readonly Subscription[],
  payload: unknown,
): Promise<void> | undefined {
  const failures: Problem[] = []
  const from = (first: number): Promise<void> | undefined => {
    for (let at = first; at < subscriptions.length; at++) {
      const { bean, listener } = subscriptions[at] as Subscription
      const hear = (instance: unknown): unknown => {
        const result = listener.run(instance as never, payload as never)
        return result === instance ? undefined : result
      }
      const fail = (cause: unknown): unknown =>
        failures.push({
          _tag: 'ListenerFailed',
          path: [bean.name],
          event: listener.event.name,
          cause,
        })
      try {
        const result = site.awaits(bean)
          ? site.getAsync(bean).then((box) => hear(box.value))
          : hear(site.get(bean))
        if (isThenable(result))
          return Promise.resolve(result)
            .catch(fail)
            .then(() => from(at + 1))
      } catch (cause) {
        fail(cause)
      }
    }
    if (failures.length > 0) throw new HaricotError(failures)
    return undefined
  }
  return from(0)
}

function linkPublisher(linker: Linker, name: string): Link {
  const subscriptions = linker.listeners().flatMap((beans) =>
    sortedBy(
      beans.flatMap((bean) =>
        bean.definition.listeners
          .filter(({ event }) => event.name === name)
          .map((listener) => ({ bean, listener })),
      ),
      ({ bean, listener }) => listener.order ?? bean.definition.rank,
    ),
  )
  return linker.defer(
    'event',
    subscriptions.map(({ bean }) => bean),
    (site) => (payload: unknown) => {
      const task = (from: Site): unknown => deliver(from, subscriptions, payload)
      return site.postpone(task) ? undefined : task(site)
    },
  )
}

const eventKey = <T>(name: string): EventKey<T> =>
  Object.freeze({ kind: 'event', name, publisher: linkPublisher }) as EventKey<T>

/** Declares an event: `event('orderPlaced').of<Order>()`. */
export function event(name: string): EventBuilder {
  if (nameOf(name).startsWith('haricot:'))
    refuse(name, "Event names that begin with 'haricot:' are reserved.")
  return { of: () => eventKey(name) }
}

/** Published once a container's eager singletons are ready. */
export const started: EventKey<Container> = /* @__PURE__ */ eventKey('haricot:started')

/** Published when a container is about to close, while all its beans still work. */
export const closing: EventKey<Container> = /* @__PURE__ */ eventKey('haricot:closing')

/** A function that publishes the event to this container's listeners, and then to its parents'. */
export function publisher<T>(key: EventKey<T>): Injection<Publisher<T>, never> {
  if (key?.kind !== 'event') refuseArgument(undefined, 'an event', key)
  return injection({
    kind: 'event',
    target: key.name,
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
