// Closes a container, a scope or a handle: its children first, then its own instances.
import { HaricotError } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import { EMPTY } from '../../plan/node.js'
import { publishClosing, withParents, type Report } from './announce.js'
import { remove } from '../state/chain.js'
import { asOwner, isCurrent, scopeToEnter } from '../state/current-scope.js'
import { sortDependenciesFirst } from './destroy-order.js'
import { afterNextHook, runDestroyHook } from './destroy.js'
import { NO_CACHE } from '../resolve/lookup.js'
import { publishStopping, runStopHooks } from './running.js'
import {
  CLOSED,
  CLOSING,
  isContainer,
  OPEN,
  type Closing,
  type Owner,
  type Pending,
  type Root,
  type Work,
} from '../state/owner.js'
import {
  addPending,
  DONE,
  inSeries,
  pendingOf,
  settlesWithin,
  takeKeepingOpen,
  takePending,
} from '../state/work.js'

/** Makes its parent forget it. */
export function detach(owner: Owner): void {
  const { parent } = owner
  if (parent) parent.lastChild = remove(parent.lastChild, owner)
}

/** Refuses any further `get`, and tells the factories that are running. */
export function stopServing(owner: Owner, reason?: unknown): void {
  if (owner.status === OPEN) owner.status = CLOSING
  owner.cache = NO_CACHE
  owner.controller?.abort(reason)
}

export function markClosed(owner: Owner): void {
  owner.status = CLOSED
  owner.cache = NO_CACHE
  owner.slots = EMPTY
}

/** What comes first, while all the beans still work: a container's notices, and events on their way. */
function nextWaitWhileOpen(owner: Owner, { notices }: Closing): Work | undefined {
  const notice = notices?.next().value as Work | undefined
  return notice ?? (owner.pending && takeKeepingOpen(owner))
}

const isChildClose = ({ role }: Pending): boolean => role !== undefined

const hasOthersToWaitFor = (owner: Owner): boolean =>
  owner.lastChild !== undefined || owner.pending !== undefined

/** Closes its children, and gives the pending work, if there is any. */
function waitForOthers(owner: Owner, closing: Closing): Work | undefined {
  closing.mayBuild = true
  while (owner.lastChild) beginClose(owner.lastChild, closing.failures)
  if (!owner.pending) return undefined
  // While it only waits for builds, no more may begin, or a timer could keep it waiting for ever.
  closing.mayBuild = pendingOf(owner).some(isChildClose)
  return takePending(owner)
}

/** Carries the close on, up to the next thing that must be awaited. */
function nextWait(owner: Owner, closing: Closing): Work | undefined {
  let wait = owner.status === OPEN ? nextWaitWhileOpen(owner, closing) : undefined
  if (wait !== undefined) return wait
  closing.mayBuild = true
  stopServing(owner)
  // A destroy hook may open a child, begin a job or build a bean, so each round looks again.
  while (wait === undefined) {
    if (hasOthersToWaitFor(owner)) wait = waitForOthers(owner, closing)
    else if (owner.owned !== undefined) {
      if (owner.owned !== closing.sorted) sortDependenciesFirst(owner, owner)
      closing.sorted = afterNextHook(owner.owned)
      wait = runDestroyHook(owner, closing.failures)
    } else break
  }
  if (wait !== undefined) return wait
  if (isContainer(owner)) closing.failures.push(...owner.lateFailures)
  markClosed(owner)
  return undefined
}

/** The hooks may use proxies, which must lead to the scope that is closing, whoever closes it. */
function nextWaitAsOwner(owner: Owner, closing: Closing): Work | undefined {
  const toEnter = isContainer(owner) && !isCurrent(owner) ? owner : scopeToEnter(owner)
  return toEnter ? asOwner(toEnter, nextWait, owner, closing) : nextWait(owner, closing)
}

/** What a container does before it destroys anything. */
function* noticesOf(container: Root, failures: Problem[]): Generator<Work> {
  const report: Report = (problems) => failures.push(...problems)
  yield* publishStopping(container, report)
  yield* runStopHooks(container, report)
  yield* publishClosing(container, container, report)
}

const hasRunningBeans = ({ running }: Root): boolean => running.length > 0

/** Awaits the first piece of work, and carries the close on after each. */
function carryOn(owner: Owner, closing: Closing, first: Work): Work {
  const work = inSeries(first, () => nextWaitAsOwner(owner, closing), closing.failures)
  if (!owner.parent) return work
  // A parent's beans must not be stopped under a child that is still closing.
  const mayStopBeans = isContainer(owner) && withParents(owner.parent).some(hasRunningBeans)
  addPending(owner.parent, work, mayStopBeans ? 'keepsOpen' : 'childClose')
  return work
}

/** Begins to close an owner, unless that has begun. Every hook runs; `failures` collects theirs. */
export function beginClose(owner: Owner, failures: Problem[], timeout?: number): Work | undefined {
  if (!owner.closing && owner.status !== CLOSED) {
    const closing: Closing = {
      failures,
      timeout,
      notices: isContainer(owner) ? noticesOf(owner, failures) : undefined,
      mayBuild: true,
      sorted: undefined,
      work: undefined,
      result: undefined,
    }
    owner.closing = closing
    detach(owner)
    const wait = nextWaitAsOwner(owner, closing)
    if (wait) closing.work = carryOn(owner, closing, wait)
  }
  const work = owner.closing?.work
  if (work && timeout !== undefined) void settlesWithin(work.done, timeout).then(work.giveUp)
  return work
}

const resultOf = (failures: Problem[]): Promise<void> =>
  failures.length > 0 ? Promise.reject(new HaricotError([...failures], 'close cleanly')) : DONE

const resultAfter = (work: Work, failures: Problem[]): Promise<void> =>
  work.done.then(() => resultOf(failures))

/** The public `close`. A second call shares the outcome of the first. */
export function close(owner: Owner, timeout: number | undefined): Promise<void> {
  const earlier = owner.closing
  if (isContainer(owner)) for (const stopWaiting of owner.onCloseCalled) stopWaiting()
  const failures: Problem[] = []
  const work = beginClose(owner, failures, timeout)
  const { closing } = owner
  if (closing && !earlier) closing.result = work ? resultAfter(work, failures) : resultOf(failures)
  return closing?.result ?? (work?.done as Promise<void> | undefined) ?? DONE
}

/** Closes an owner because of an error, which collects whatever else goes wrong in that. */
export const closeAfter = (
  error: unknown,
  owner: Owner,
  timeout?: number,
): Promise<unknown> | undefined =>
  beginClose(owner, (error as HaricotError | undefined)?.suppressed ?? [], timeout)?.done
