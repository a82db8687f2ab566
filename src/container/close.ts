// Closes a container, a scope or a handle: its children first, then its own instances.
import { HaricotError } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'
import { EMPTY } from '../plan/node.js'
import { publishClosing } from './announce.js'
import { remove } from './chain.js'
import { asOwner, isCurrent, scopeToEnter } from './current-scope.js'
import { sortDependenciesFirst } from './destroy-order.js'
import { isAtLastHook, runDestroyHook } from './destroy.js'
import { NO_CACHE } from './lookup.js'
import {
  CLOSED,
  CLOSING,
  isContainer,
  OPEN,
  type Closing,
  type Owner,
  type Root,
  type Work,
} from './state.js'
import { addPending, DONE, inSeries, pendingOf, settlesWithin, takePending } from './work.js'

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
  if (notice || !owner.pending) return notice
  const deliveries = pendingOf(owner).filter(({ keepsOpen }) => keepsOpen)
  if (deliveries.length === 0) return undefined
  // A listener may be waiting for the signal.
  owner.controller?.abort()
  return takePending(owner, deliveries)
}

/** Carries the close on, up to the next thing that must be awaited. */
function nextWait(owner: Owner, closing: Closing): Work | undefined {
  const { failures } = closing
  let wait = owner.status === OPEN ? nextWaitWhileOpen(owner, closing) : undefined
  if (!wait) stopServing(owner)
  // A destroy hook may open a child, begin a job or build a bean, so each round looks again.
  while (!wait) {
    const { lastChild, pending, owned = EMPTY } = owner
    if (lastChild) beginClose(lastChild, failures)
    else if (pending) wait = takePending(owner)
    else if (owned.length > 0) {
      if (owned.length > closing.sorted) sortDependenciesFirst(owner, owned)
      closing.sorted = owned.length - (isAtLastHook(owned) ? 1 : 0)
      wait = runDestroyHook(owned, failures)
    } else break
  }
  if (wait) return wait
  if (isContainer(owner)) failures.push(...owner.lateFailures)
  markClosed(owner)
  return undefined
}

/** The hooks may use proxies, which must lead to the scope that is closing, whoever closes it. */
function nextWaitAsOwner(owner: Owner, closing: Closing): Work | undefined {
  const toEnter = isContainer(owner) && !isCurrent(owner) ? owner : scopeToEnter(owner)
  return toEnter ? asOwner(toEnter, nextWait, owner, closing) : nextWait(owner, closing)
}

const noticesOf = (container: Root, failures: Problem[]): Iterator<Work> =>
  publishClosing(container, container, (problems) => failures.push(...problems))

/** Awaits the first piece of work, and carries the close on after each. */
function carryOn(owner: Owner, closing: Closing, first: Work): Work {
  const work = inSeries(first, () => nextWaitAsOwner(owner, closing), closing.failures)
  if (owner.parent) addPending(owner.parent, work)
  return work
}

/** Begins to close an owner, unless that has begun. Every hook runs; `failures` collects theirs. */
export function beginClose(owner: Owner, failures: Problem[], timeout?: number): Work | undefined {
  if (!owner.closing && owner.status !== CLOSED) {
    const closing: Closing = {
      failures,
      notices: isContainer(owner) ? noticesOf(owner, failures) : undefined,
      sorted: 0,
      work: undefined,
      outcome: undefined,
      onCalledAgain: undefined,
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

const outcomeOf = (failures: Problem[]): Promise<void> =>
  failures.length > 0 ? Promise.reject(new HaricotError([...failures], 'close cleanly')) : DONE

const outcomeAfter = (work: Work, failures: Problem[]): Promise<void> =>
  work.done.then(() => outcomeOf(failures))

/** The public `close`. A second call shares the outcome of the first. */
export function close(owner: Owner, timeout: number | undefined): Promise<void> {
  const earlier = owner.closing
  earlier?.onCalledAgain?.()
  const failures: Problem[] = []
  const work = beginClose(owner, failures, timeout)
  const { closing } = owner
  if (closing && !earlier)
    closing.outcome = work ? outcomeAfter(work, failures) : outcomeOf(failures)
  return closing?.outcome ?? (work?.done as Promise<void> | undefined) ?? DONE
}

/** Closes an owner because of an error, which collects whatever else goes wrong in that. */
export const closeAfter = (
  error: unknown,
  owner: Owner,
  timeout?: number,
): Promise<unknown> | undefined =>
  beginClose(owner, (error as HaricotError | undefined)?.suppressed ?? [], timeout)?.done
