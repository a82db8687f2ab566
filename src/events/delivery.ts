// Takes an event to its listeners, one after the other.
import type { ListenerCall } from '../common/async-context.js'
import { allOf, inTurn, type Wait } from '../common/wait.js'
import type { Container } from '../container/types.js'
import { isThenable } from '../definition/promises.js'
import { OWN_EVENTS, sortedBy } from '../definition/record.js'
import type { Delivery, Link, Linker, Listener, Site } from '../definition/record.js'
import { HaricotError } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'
import { withStatus } from '../errors/status.js'
import type { Waiting } from '../errors/timeout.js'
import { beginListenerCall, endListenerCall, runAsListener } from './listener-call.js'

interface Subscription {
  readonly bean: Link
  readonly listener: Listener
}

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

/** Builds no listener, and tells no instance twice. It tells a scoped one in all the container's scopes at once. */
const tellExisting: Tell = (site, subscription, container, failures) =>
  allOf(
    site
      .in(container)
      .existing(subscription.bean, subscription)
      .map((withInstance) => hearing(subscription, container, failures, withInstance)),
  )

/** Once a start has been given up, nobody else is told that it has ended. */
const tellUnlessAborted: Tell = (site, subscription, container, failures) =>
  (container as Container).signal.aborted
    ? undefined
    : tell(site, subscription, container, failures)

const isShortLived = ({ bean }: Subscription): boolean => bean.definition.scope !== 'singleton'

const waitingFor = ({ bean, listener }: Subscription): Waiting => ({
  name: bean.name,
  step: `${listener.event.name.replace(OWN_EVENTS, '')} listeners`,
})

/** Stays synchronous for as long as the listeners are, which `close` and `startSync` rely on. */
function deliver(
  site: Site,
  subscriptions: readonly Subscription[],
  payload: unknown,
  tell: Tell,
): Delivery | undefined {
  const failures: Problem[] = []
  let current: Subscription | undefined
  let call: ListenerCall | undefined
  const waitsIn = (): Waiting[] => (current ? [waitingFor(current)] : [])
  const shortLived = subscriptions.filter(isShortLived)
  const beans = shortLived.map(({ bean }) => bean)
  const letScopesClose = beans.length > 0 ? site.keepOpen(beans, waitsIn) : undefined
  // A container awaits the listeners of its own events anyway.
  const isOwnEvent = subscriptions[0]?.listener.event.name.startsWith(OWN_EVENTS)
  const wait = inTurn(subscriptions, (subscription) => {
    if (current === shortLived.at(-1)) letScopesClose?.()
    current = subscription
    endListenerCall(call)
    call = isOwnEvent ? undefined : beginListenerCall()
    return runAsListener(call, () => tell(site, subscription, payload, failures))
  })
  const listeners = (): Link[] =>
    subscriptions.slice(subscriptions.indexOf(current as Subscription)).map(({ bean }) => bean)
  const forget = wait && call && site.noteDelivery?.({ listeners, call: () => call, waitsIn })
  const finish = (): void => {
    endListenerCall(call)
    forget?.()
    letScopesClose?.()
    if (failures.length > 0) throw withStatus(new HaricotError(failures))
  }
  return wait ? Object.assign(wait.then(finish), { waitsIn }) : void finish()
}

/** While singletons are made, an event is held back. But a scope may not last that long, so its beans hear at once. */
function publish(
  site: Site,
  subscriptions: readonly Subscription[],
  payload: unknown,
  tell: Tell,
): Delivery | undefined {
  const later: Subscription[] = []
  const isHeld = site.postpone((from) => deliver(from, later, payload, tell))
  if (!isHeld) return deliver(site, subscriptions, payload, tell)
  const now: Subscription[] = []
  for (const each of subscriptions) (site.isInOpenScope(each.bean) ? now : later).push(each)
  return deliver(site, now, payload, tell)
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
    const publisherAt = (site: Site) => (payload: unknown) =>
      publish(site, subscriptions, payload, tell)
    return linker.defer('event', beans, publisherAt)
  })

export const linkStarted = (linker: Linker, name: string): Link =>
  link(linker, name, tellUnlessAborted)

export const linkPublisher = (linker: Linker, name: string): Link => link(linker, name, tell)

/** For an event that only the beans which exist need to hear. */
export const linkNotice = (linker: Linker, name: string): Link => link(linker, name, tellExisting)
