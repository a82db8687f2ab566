// Waits for the listeners of an event that a container delivers itself.
import { after, type Wait } from '../../common/wait.js'
import type { Delivery } from '../../definition/record.js'
import type { HaricotError } from '../../errors/error.js'
import { report } from './closing.js'
import { asOwner } from './current-scope.js'
import { withParents, type Root } from './owner.js'
import { DESTROYING, STARTING, type Stage } from './stage.js'
import { beginWork, endWork, waitAsWork, waitFor } from './work.js'

export type OnFailure = (error: HaricotError) => void

export const reportingTo =
  (container: Root): OnFailure =>
  ({ problems }) =>
    problems.forEach((problem) => report(container, problem))

/**
 * Calls `publish`, as work of the `subject` in that stage. The listeners are those of the `audience`.
 *
 * A listener of the start, or a parent's, may close the subject, and so await the very close that waits
 * for it. So a call of `close` that may be the listener's ends the wait. A parent still waits for its own.
 */
export function awaitListeners(
  publish: () => unknown,
  stage: Stage,
  onFailure: OnFailure,
  subject: Root,
  audience = subject,
): Wait {
  let delivery: Delivery | undefined
  const waitsIn = (): ReturnType<Delivery['waitsIn']> => delivery?.waitsIn?.() ?? []
  const work = beginWork(subject, stage, waitsIn)
  const between = withParents(subject).filter(({ plan }) => plan.level > audience.plan.level)
  const fail = (error: unknown): void =>
    (work.end === null ? reportingTo(audience) : onFailure)(error as HaricotError)

  // Once the listener has returned, a call in that same turn cannot be its own.
  let mayBeListener = true
  queueMicrotask(() => (mayBeListener = true))
  work.onClose = (closed) => {
    const mayAwaitIt =
      stage === STARTING ? closed === subject : mayBeListener && between.includes(closed)
    if (mayAwaitIt) endWork(subject, work)
  }
  try {
    delivery = asOwner(subject, publish) as Delivery | undefined
  } catch (error) {
    fail(error)
  }
  mayBeListener = false
  const heard = delivery?.catch(fail)
  if (audience !== subject) void waitAsWork(audience, DESTROYING, heard, waitsIn)
  void after(heard, () => void endWork(subject, work))
  return waitFor(subject, work)
}
