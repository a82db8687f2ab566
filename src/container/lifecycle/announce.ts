// The events that a container publishes about itself.
import type { Problem } from '../../errors/problem.js'
import { OWN_EVENTS } from '../../plan/index-beans.js'
import { getBean } from '../resolve/get.js'
import { childrenOf, isContainer, stateOf, type Root, type Work } from '../state/owner.js'
import { addPending, latch, publishing } from '../state/work.js'

export type Report = (problems: readonly Problem[]) => unknown

/** Tells the listeners of one container, the `audience`, about itself or a container below it. */
export function* announce(
  event: string,
  subject: Root,
  audience: Root,
  report: Report,
): Generator<Work> {
  const announcer = audience.plan.announcers.get(OWN_EVENTS + event)
  if (!announcer) return
  const publish = (): unknown => {
    const publisher = getBean(stateOf(audience, announcer), audience)
    return (publisher as (payload: unknown) => unknown)(subject)
  }
  yield* publishing(publish, `${event} listeners`, report)
}

/** The container, and then each of its parents. */
export const withParents = (container: Root | undefined): Root[] =>
  container ? [container, ...withParents(container.parent)] : []

/** The open containers directly below it, youngest first. */
export const childContainers = (container: Root): Root[] =>
  childrenOf(container).filter(isContainer)

/**
 * A parent's listener may close all its children, and so await the very close that it is hearing of.
 * So that close stops waiting for it when `close` is called on any container between the two, and the
 * parent waits in its place.
 */
function* tellParent(subject: Root, parent: Root, closer: Root, report: Report): Generator<Work> {
  if (!parent.plan.announcers.has(`${OWN_EVENTS}closing`)) return
  const between = withParents(closer).filter(({ plan }) => plan.level > parent.plan.level)
  const givenUp = latch()
  let reportTo = report
  let listening: Work | undefined
  const stopWaiting = (): void => {
    reportTo = (problems) => parent.lateFailures.push(...problems)
    if (listening) addPending(parent, listening)
    givenUp.open()
  }
  // A call in this same turn cannot come from a listener that has awaited something.
  queueMicrotask(() => {
    if (listening) for (const { onCloseCalled } of between) onCloseCalled.add(stopWaiting)
  })
  for (listening of announce('closing', subject, parent, (problems) => reportTo(problems)))
    yield { done: Promise.race([listening.done, givenUp.done]), giveUp: listening.giveUp }
  listening = undefined
  for (const { onCloseCalled } of between) onCloseCalled.delete(stopWaiting)
}

/** Publishes `closing` for a container, and then for those below it. `closer` is the one being closed. */
export function* publishClosing(subject: Root, closer: Root, report: Report): Generator<Work> {
  const audiences = subject.owesClosing ? withParents(subject) : []
  subject.owesClosing = false
  for (const audience of audiences)
    yield* audience.plan.level < closer.plan.level
      ? tellParent(subject, audience, closer, report)
      : announce('closing', subject, audience, report)
  for (const child of childContainers(subject)) yield* publishClosing(child, closer, report)
}
