// An owner's list of what is under way. Waiting changes nothing in it: work leaves the list when it
// ends, or when a timeout cuts it off, and then all who wait for it go on.
import { append, oldestFirst, remove } from '../../common/chain.js'
import { allOf, latch, settlesWithin, type Wait } from '../../common/wait.js'
import { timedOut, type Waiting } from '../../errors/timeout.js'
import { closingOf, report } from './closing.js'
import { withChildren, withParents, type Hold, type Owner, type Work } from './owner.js'
import { CLOSED, STARTING, STOPPING, type Stage } from './stage.js'

export const workOf = (owner: Owner, stage = CLOSED): Work[] =>
  oldestFirst(owner.work).filter(({ awaitedIn }) => awaitedIn <= stage)

export function beginWork(owner: Owner, awaitedIn: Stage, waitsIn: Work['waitsIn']): Work {
  const work = { awaitedIn, waitsIn, end: undefined, older: undefined, younger: undefined }
  owner.work = append<Work>(owner.work, work)
  return work
}

export function endWork(owner: Owner, work: Work): void {
  owner.work = remove(owner.work, work)
  work.end?.open()
  work.end = null
}

/** Waits until the work has ended or is cut off. Past a timeout, it is cut off at once. */
export function waitFor(owner: Owner, work: Work): Wait {
  cutOffIfOverdue(owner, work)
  if (work.end === null) return undefined
  work.onAwaited?.()
  work.end ??= latch()
  return work.end.done
}

/** Waits for a promise that never fails, as work of that stage. */
export function waitAsWork(owner: Owner, stage: Stage, wait: Wait, waitsIn: Work['waitsIn']): Wait {
  if (!wait) return undefined
  const work = beginWork(owner, stage, waitsIn)
  void wait.then(() => endWork(owner, work))
  return waitFor(owner, work)
}

/** Waits for the jobs or listeners that a shutdown has found in its way, as work of the present stage. */
export const waitForHold = (container: Owner, hold: Hold | undefined): Wait =>
  hold && waitAsWork(container, container.stage, hold.wait(), () => hold.waitsIn())

/** Waits until the owner has no work left for that stage. */
export const waitForAll = (owner: Owner, stage: Stage): Wait =>
  allOf(workOf(owner, stage).map((work) => waitFor(owner, work)))?.then(() =>
    waitForAll(owner, stage),
  )

/** What the owner and those within it are waiting for. */
export const waitingIn = (owner: Owner): Waiting[] =>
  withChildren(owner).flatMap((each) => workOf(each).flatMap((work) => work.waitsIn()))

/** Each owner from this one up to the one whose timeout has passed reports what was cut off. */
function cutOffIfOverdue(owner: Owner, work: Work): void {
  const owners = withParents(owner)
  const last = owners.findLastIndex(
    ({ stage, closing }) => stage < CLOSED && work.awaitedIn <= (closing?.overdue?.stage ?? -1),
  )
  const problem = owners[last]?.closing?.overdue?.problem
  if (!problem || work.end === null) return
  const waiting = work.waitsIn()
  timedOut(waiting, problem)
  if (waiting.length > 0) for (const each of owners.slice(0, last + 1)) report(each, problem)
  endWork(owner, work)
  work.onCutOff?.()
}

/** If the wait outlasts the timeout, cuts off the work up to that stage. */
export async function giveUpAfter(
  timeout: number | undefined,
  wait: Wait,
  owner: Owner,
  stage: Stage,
): Promise<void> {
  if (wait && !(await settlesWithin(wait, timeout))) cutOff(owner, stage)
}

/** Stops waiting for the work up to that stage, within the owner too, and reports what that was. */
export function cutOff(owner: Owner, stage: Stage): void {
  const closing = closingOf(owner)
  if (stage <= (closing.overdue?.stage ?? -1)) return
  const problem = timedOut([])
  closing.overdue = { stage, problem }
  for (const each of withChildren(owner)) {
    // Stop hooks begin in reverse, and are named in the order of the start.
    const stopping = workOf(each).filter(({ awaitedIn }) => awaitedIn === STOPPING)
    for (const work of [...stopping.reverse(), ...workOf(each)]) cutOffIfOverdue(each, work)
  }
  problem.awaited = problem.pending.length
}

/** Waits for the factories and hooks of an interrupted start, within the container too. */
export const waitForStart = (container: Owner): Wait =>
  allOf(withChildren(container).map((each) => waitForAll(each, STARTING)))
