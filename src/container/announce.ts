// The events that a container publishes about itself.
import type { Problem } from '../errors/problem.js'
import { OWN_EVENTS } from '../plan/index-beans.js'
import { getBean } from './get.js'
import { isContainer, stateOf, type Root, type Work } from './state.js'
import { addPending, latch, publishing } from './work.js'

type Report = (problems: readonly Problem[]) => unknown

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
export function childrenOf(container: Root): Root[] {
  const children: Root[] = []
  for (let child = container.lastChild; child; child = child.older)
    if (isContainer(child)) children.push(child)
  return children
}

/**
 * A parent's listener may close all its children, and so await the very close that it is hearing of.
 * That close therefore stops waiting when it is called again. The parent waits in its place.
 */
function* tellParent(subject: Root, parent: Root, closer: Root, report: Report): Generator<Work> {
  let reportTo = report
  for (const work of announce('closing', subject, parent, (problems) => reportTo(problems))) {
    const calledAgain = latch()
    if (closer.closing)
      closer.closing.onCalledAgain = () => {
        reportTo = (problems) => parent.lateFailures.push(...problems)
        addPending(parent, work)
        calledAgain.open()
      }
    yield { done: Promise.race([work.done, calledAgain.done]), giveUp: work.giveUp }
  }
}

/** Publishes `closing` for a container, and then for those below it. `closer` is the one being closed. */
export function* publishClosing(subject: Root, closer: Root, report: Report): Generator<Work> {
  const audiences = subject.owesClosing ? withParents(subject) : []
  subject.owesClosing = false
  for (const audience of audiences)
    yield* audience.plan.level < closer.plan.level
      ? tellParent(subject, audience, closer, report)
      : announce('closing', subject, audience, report)
  for (const child of childrenOf(subject)) yield* publishClosing(child, closer, report)
}
