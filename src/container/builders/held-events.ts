// An event that is published while singletons are made waits in a queue until that creation has ended,
// since its listeners may need those very singletons.
import { after, inTurn, type Wait } from '../../common/wait.js'
import { HaricotError } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import { withStatus } from '../../errors/status.js'
import { awaitListeners, reportingTo, type OnFailure } from '../state/listeners.js'
import { withParents, type Creation, type Root } from '../state/owner.js'
import { BUILT, statusOf } from '../state/slots.js'
import { BUILDING, DESTROYING, STARTING } from '../state/stage.js'

/** Whether the creation is under way, and a publisher of that container may be part of it. */
function holdsEvents({ bean, queue }: Creation, container: Root): boolean {
  if (!queue.events || !bean) return !!queue.events
  return statusOf(bean, bean.container) !== BUILT && withParents(bean.container).includes(container)
}

/** Queues a delivery in the first of the creations that holds it. False if none does. */
export function holdEvent(
  deliver: () => unknown,
  container: Root,
  ...creations: (Creation | undefined)[]
): boolean {
  const creation = creations.find((each) => each && holdsEvents(each, container))
  return !!creation?.queue.events?.push({ ...creation, deliver })
}

/** Delivers the queue, and what joins it meanwhile. The events of a creation that failed are dropped. */
export function deliverHeld({ queue }: Creation, container: Root, onFailure: OnFailure): Wait {
  const stage = queue === container.creation.queue ? STARTING : DESTROYING
  const events = queue.events ?? []
  if (stage !== STARTING) queue.events = undefined
  return inTurn(events, ({ bean, deliver }) => {
    const hasFailed = bean ? !statusOf(bean, bean.container) : container.stage !== BUILDING
    return hasFailed ? undefined : awaitListeners(deliver, stage, onFailure, container)
  })
}

/** Delivers a lazy singleton's events for its caller, who gets the listeners' failures if it waits. */
export function deliverFor(creation: Creation, container: Root, isAwaited: boolean): Wait {
  const failures: Problem[] = []
  let onFailure: OnFailure = ({ problems }) => failures.push(...problems)
  const wait = deliverHeld(creation, container, (error) => onFailure(error))
  if (!isAwaited) onFailure = reportingTo(container)
  return after(isAwaited ? wait : undefined, () => {
    if (failures.length > 0) throw withStatus(new HaricotError(failures))
    return undefined
  })
}

/** For a creation that failed, whose caller has that to hear. The close reports any further failure. */
export const deliverUnawaited = (creation: Creation, container: Root): void =>
  void deliverHeld(creation, container, reportingTo(container))
