// Takes an event to its listeners, one after the other.
import { sortedBy, type Link, type Linker, type Listener, type Site } from '../definition/record.js'
import { isThenable } from '../definition/runtime-type.js'
import { HaricotError } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'

interface Subscription {
  readonly bean: Link
  readonly listener: Listener
}

/** Lets one listener hear the event. It gives a promise only if something must be awaited. */
function tell(
  site: Site,
  { bean, listener }: Subscription,
  payload: unknown,
  failures: Problem[],
): Promise<unknown> | undefined {
  const loan = site.borrow(bean)
  const hear = (instance: unknown): unknown => {
    const result = listener.run(instance as never, payload as never)
    return result === instance ? undefined : result
  }
  const fail = (cause: unknown): unknown =>
    failures.push({ _tag: 'ListenerFailed', path: [bean.name], event: listener.event.name, cause })
  try {
    const result = loan.site.awaits(bean)
      ? loan.site.getAsync(bean).then((box) => hear(box.value))
      : hear(loan.site.get(bean))
    if (isThenable(result))
      return Promise.resolve(result)
        .catch(fail)
        .then(() => loan.close(failures))
  } catch (cause) {
    fail(cause)
  }
  return loan.close(failures)
}

/** Stays synchronous for as long as the listeners are, which `close` and `startSync` rely on. */
function deliver(
  site: Site,
  subscriptions: readonly Subscription[],
  shortLived: readonly Link[],
  payload: unknown,
): Promise<void> | undefined {
  const failures: Problem[] = []
  const letScopesClose = site.keepOpen(shortLived)
  const tellFrom = (first: number): Promise<void> | undefined => {
    for (let at = first; at < subscriptions.length; at++) {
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
export const linkPublisher = (linker: Linker, name: string): Link =>
  linker.once(`event ${name}`, () => {
    const subscriptions = linker.listenersOf(name).flatMap((beans) => subscriptionsOf(beans, name))
    const beans = subscriptions.map(({ bean }) => bean)
    const shortLived = beans.filter(({ definition }) => definition.scope !== 'singleton')
    return linker.defer('event', beans, (site) => (payload: unknown) => {
      const task = (from: Site): unknown => deliver(from, subscriptions, shortLived, payload)
      return site.postpone(task) ? undefined : task(site)
    })
  })
