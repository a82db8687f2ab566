// Takes an event to its listeners, one after the other.
import { sortedBy, type Link, type Linker, type Listener, type Site } from '../definition/record.js'
import { isThenable } from '../definition/runtime-type.js'
import { HaricotError } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'

interface Subscription {
  readonly bean: Link
  readonly listener: Listener
}

type Wait = Promise<unknown> | undefined

/** Lets one listener hear the event. It gives a promise only if something must be awaited. */
type Tell = (site: Site, subscription: Subscription, payload: unknown, failures: Problem[]) => Wait

/** Calls the listener with the instance that `withInstance` gets, and notes a failure of either. */
function hearing(
  { bean, listener }: Subscription,
  payload: unknown,
  failures: Problem[],
  withInstance: (hear: (instance: unknown) => unknown) => unknown,
): Wait {
  const fail = (cause: unknown): unknown =>
    failures.push({ _tag: 'ListenerFailed', path: [bean.name], event: listener.event.name, cause })
  try {
    const result = withInstance((instance) => {
      const result = listener.run(instance as never, payload as never)
      return result === instance ? undefined : result
    })
    if (isThenable(result)) return Promise.resolve(result).catch(fail)
  } catch (cause) {
    fail(cause)
  }
  return undefined
}

/** Builds the listener if need be. A prototype is destroyed again when it has heard. */
const tell: Tell = (from, subscription, payload, failures) => {
  const { bean } = subscription
  const loan = from.borrow(bean)
  const { site } = loan
  const wait = hearing(subscription, payload, failures, (hear) =>
    site.awaits(bean) ? site.getAsync(bean).then((box) => hear(box.value)) : hear(site.get(bean)),
  )
  return wait ? wait.then(() => loan.close(failures)) : loan.close(failures)
}

/** Builds no listener, tells a scoped one in all its scopes at once, and no instance twice. */
const tellExisting: Tell = (site, subscription, payload, failures) => {
  const waits = site
    .existing(subscription.bean, subscription)
    .flatMap((withInstance) => hearing(subscription, payload, failures, withInstance) ?? [])
  return waits.length > 0 ? Promise.all(waits) : undefined
}

/** Stays synchronous for as long as the listeners are, which `close` and `startSync` rely on. */
function deliver(
  site: Site,
  subscriptions: readonly Subscription[],
  shortLived: readonly Link[],
  payload: unknown,
  tell: Tell,
): Promise<void> | undefined {
  const failures: Problem[] = []
  const letScopesClose = site.keepOpen(shortLived)
  const firstAfterShortLived =
    1 + subscriptions.findLastIndex(({ bean }) => bean === shortLived.at(-1))
  const tellFrom = (first: number): Promise<void> | undefined => {
    for (let at = first; at < subscriptions.length; at++) {
      if (at === firstAfterShortLived) letScopesClose()
      const telling = tell(site, subscriptions[at] as Subscription, payload, failures)
      if (telling) return telling.then(() => tellFrom(at + 1))
    }
    letScopesClose()
    if (failures.length > 0) throw new HaricotError(failures)
    return undefined
  }
  return tellFrom(0)
}

function subscriptionsOf(beans: readonly Link[], name: string): Subscription[] {
  const subscriptions = beans.flatMap((bean) =>
    bean.definition.listeners
      .filter(({ event }) => event.name === name)
      .map((listener) => ({ bean, listener })),
  )
  return sortedBy(subscriptions, ({ bean, listener }) => listener.order ?? bean.definition.rank)
}

/** All the publishers of an event share one node, so that the plan grows with their sum. */
const link = (linker: Linker, name: string, tell: Tell): Link =>
  linker.once(`event ${name}`, () => {
    const subscriptions = linker.listenersOf(name).flatMap((beans) => subscriptionsOf(beans, name))
    const beans = subscriptions.map(({ bean }) => bean)
    const shortLived = beans.filter(({ definition }) => definition.scope !== 'singleton')
    return linker.defer('event', beans, (site) => (payload: unknown) => {
      const task = (from: Site): unknown => deliver(from, subscriptions, shortLived, payload, tell)
      return site.postpone(task) ? undefined : task(site)
    })
  })

export const linkPublisher = (linker: Linker, name: string): Link => link(linker, name, tell)

/** For an event that only the beans which exist need to hear. */
export const linkNotice = (linker: Linker, name: string): Link => link(linker, name, tellExisting)
