// The events that a container publishes about itself.
import { inTurn, type Wait } from '../../common/wait.js'
import { OWN_EVENTS } from '../../definition/record.js'
import { getBean } from '../resolve/get.js'
import { awaitListeners, reportingTo } from '../state/listeners.js'
import { stateOf, withParents, type Root } from '../state/owner.js'
import { BUILDING, CLOSING, DESTROYING, DRAINING, STARTING } from '../state/stage.js'

const STAGES = { started: STARTING, stopping: DRAINING, closing: CLOSING }

/** Tells the container's listeners, and then those of its parents. */
export function announce(
  event: keyof typeof STAGES,
  subject: Root,
  onFailure = reportingTo(subject),
): Wait {
  return inTurn(withParents(subject), (audience) => {
    const announcer = audience.plan.announcers.get(OWN_EVENTS + event)
    if (!announcer) return undefined
    const publish = (): unknown => {
      const publisher = getBean(stateOf(audience, announcer), audience)
      return (publisher as (payload: unknown) => unknown)(subject)
    }
    return awaitListeners(publish, STAGES[event], onFailure, subject, audience)
  })
}

/** A bean hears it only once, and none does if the start failed before its hooks. */
export function announceStopping(container: Root): Wait {
  const { stage, closing } = container
  const isDue = stage >= DRAINING && stage < DESTROYING && closing?.from !== BUILDING
  return isDue ? announce('stopping', container) : undefined
}
