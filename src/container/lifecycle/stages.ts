// The stages of a container's end, in order. Each runs once, and whoever asks for it again joins it:
// a failed start, `close`, a shutdown or a parent.
import { after, allOf, inSteps, latch, type Wait } from '../../common/wait.js'
import { OWN_EVENTS } from '../../definition/record.js'
import { HaricotError } from '../../errors/error.js'
import type { LinkedPlan } from '../../plan/node.js'
import { closingOf, gateOf, isCloseAskedFor, untilClosed } from '../state/closing.js'
import { childrenOf, isContainer, withChildren, withParents, type Root } from '../state/owner.js'
import { BUILDING, CLOSING, DRAINING, RUNNING, STARTING, STOPPING } from '../state/stage.js'
import type { Stage } from '../state/stage.js'
import { waitAsWork, waitForAll, waitForHold, waitingIn, workOf } from '../state/work.js'
import { announce, announceStopping } from './announce.js'
import { closeChild, destroyAll } from './close.js'
import { inGraphOrder } from './running.js'

function runStage(container: Root): Wait {
  switch (container.stage) {
    case DRAINING:
      interruptStarts(container)
      return after(announceStopping(container), () => advanceChildren(container))
    case STOPPING:
      return inSteps(
        () => waitForAll(container, STOPPING),
        () => advanceChildren(container),
        () => (container.running.size > 0 ? waitForChangingChildren(container) : undefined),
        () => inGraphOrder(container, 'stop'),
      )
    case CLOSING:
      return inSteps(
        () => waitForAll(container, CLOSING),
        () => (closingOf(container).from === RUNNING ? announce('closing', container) : undefined),
        () => advanceChildren(container),
        () => waitForHold(container, gateOf(container)?.beforeCutOff(container)),
      )
    default:
      destroyAll(container)
      return untilClosed(container)
  }
}

/** Goes on until the target stage has ended. */
export function advance(container: Root, target: Stage): Wait {
  while (container.stage <= target) {
    if (container.stageEnd) return container.stageEnd.then(() => advance(container, target))
    if (container.stage === target) break
    beginNextStage(container)
  }
  return undefined
}

function beginNextStage(container: Root): void {
  const { done, open } = latch()
  if (container.stage < DRAINING) closingOf(container).from = container.stage
  container.stage = Math.max(container.stage + 1, DRAINING)
  container.stageEnd = done
  void after(runStage(container), () => {
    container.stageEnd = undefined
    return void open()
  })
}

/** Whether a start of the plan sets beans to work, which none may once a parent is stopping. */
export const beginsWork = ({ beans, announcers }: LinkedPlan): boolean =>
  announcers.has(`${OWN_EVENTS}started`) || beans.some(({ definition }) => definition.runHooks)

const containersWithin = (container: Root): Root[] =>
  withChildren(container).slice(1).filter(isContainer)

/** Ends the container's own start if that is under way, and those of the containers within it. */
function interruptStarts(container: Root): void {
  const { from, cause } = closingOf(container)
  if (from < RUNNING) {
    // What is being built now belongs to the start, and may use children and scopes to its end.
    if (from === BUILDING)
      for (const work of workOf(container)) if (!work.onAwaited) work.awaitedIn = STARTING
    container.controller ??= new AbortController()
    container.controller.abort(
      cause ?? new HaricotError([{ _tag: 'Closed', path: ['container'], isStart: true }]),
    )
    container.startEnded.open()
  }
  for (const child of containersWithin(container))
    if (child.stage < RUNNING && (from < RUNNING || beginsWork(child.plan))) void closeChild(child)
}

/** Takes the children to the end of the container's own stage. One that may still start is left to. */
function advanceChildren(container: Root): Wait {
  const children = childrenOf(container).filter(isContainer)
  const started = children.filter(({ stage }) => stage >= RUNNING)
  return allOf(started.map((child) => advance(child, container.stage)))
}

/** No bean is stopped under a child that is being built or destroyed. Only a shutdown lets it go on starting. */
function waitForChangingChildren(container: Root): Wait {
  const isClosing = withParents(container).some(isCloseAskedFor)
  const children = containersWithin(container).filter(
    (it) => it.stage < RUNNING || isCloseAskedFor(it),
  )
  const waitFor = (child: Root): Wait =>
    isClosing || child.stage >= RUNNING
      ? closeChild(child)
      : child.startEnded.done.then(() => (child.stage > RUNNING ? untilClosed(child) : undefined))
  return waitAsWork(container, STOPPING, allOf(children.map(waitFor)), () =>
    children.flatMap(waitingIn),
  )
}
