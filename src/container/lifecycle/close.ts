// Closes a container, a scope or a handle. The last stage of each is the same: its children go first,
// then its running builds, and then its own instances. stages.ts has a container's earlier stages.
import { findStorage } from '../../common/async-context.js'
import { remove } from '../../common/chain.js'
import { allOf, DONE, OPEN_LATCH, type Wait } from '../../common/wait.js'
import { HaricotError } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import { beanOf, EMPTY } from '../../plan/node.js'
import { NO_CACHE } from '../resolve/cache.js'
import { closingOf, gateOf, report, untilClosed } from '../state/closing.js'
import { asOwner, isCurrent, scopeToEnter } from '../state/current-scope.js'
import { childrenOf, isContainer, withChildren } from '../state/owner.js'
import type { Closing, Owned, Owner, Root } from '../state/owner.js'
import { CLOSED, CLOSING, DESTROYING } from '../state/stage.js'
import { giveUpAfter, waitForAll, waitForHold, workOf } from '../state/work.js'
import { sortDependenciesFirst } from './destroy-order.js'
import { afterNextHook, runDestroyHook } from './destroy.js'

/** Makes its parent forget it. */
export function detach(owner: Owner): void {
  const { parent } = owner
  if (parent) parent.lastChild = remove(parent.lastChild, owner)
}

export function markClosed(owner: Owner): void {
  owner.stage = CLOSED
  owner.cache = NO_CACHE
  owner.slots = EMPTY
  detach(owner)
}

/** A timer or a parent's bean may still lead to a closed container, but then not to its beans. */
function forgetSingletons(container: Root): void {
  container.running.clear()
  container.startEnded = OPEN_LATCH
  for (const state of container.states.at(-1) ?? EMPTY)
    Object.assign(state, { value: undefined, build: undefined, isSimple: false })
}

/** Takes the next step towards an empty owner. The caller has seen that one is left. */
function destroyNext(owner: Owner, closing: Closing): Wait {
  const gate = isContainer(owner) ? gateOf(owner) : undefined
  const untilJobsEnd = gate && waitForHold(owner, gate.beforeCutOff(owner as Root))
  if (untilJobsEnd) return untilJobsEnd
  if (owner.lastChild !== undefined) return allOf(childrenOf(owner).map(closeChild))
  if (owner.work !== undefined) return waitForAll(owner, DESTROYING)
  if (owner.owned !== closing.sorted) sortDependenciesFirst(owner, owner)
  const next = owner.owned as Owned
  closing.sorted = next
  const untilUnused =
    gate && waitForHold(owner, gate.beforeDestroy(owner as Root, beanOf(next.node)))
  closing.acceptsJobs = true
  if (untilUnused) return untilUnused
  closing.sorted = afterNextHook(next)
  return runDestroyHook(owner, owner, report)
}

/** A destroy hook may open a child or build a bean, so each round looks again. */
function destroyUntilWait(owner: Owner, closing: Closing): Wait {
  while ((owner.lastChild ?? owner.work ?? owner.owned) !== undefined) {
    // While it only waits for builds or jobs, no more may begin, or a timer could keep it waiting for ever.
    closing.mayBuild = owner.lastChild !== undefined || owner.work === undefined
    const wait = destroyNext(owner, closing)
    if (wait !== undefined) return wait
    closing.acceptsJobs = false
  }
  return undefined
}

export function destroyAll(owner: Owner): void {
  const closing = closingOf(owner)
  owner.stage = DESTROYING
  owner.cache = NO_CACHE
  owner.controller?.abort()
  // The hooks may use proxies, which must lead to the scope that is closing, whoever closes it.
  const toEnter = isContainer(owner) && !isCurrent(owner) ? owner : scopeToEnter(owner)
  const wait = toEnter
    ? asOwner(toEnter, destroyUntilWait, owner, closing)
    : destroyUntilWait(owner, closing)
  if (wait !== undefined)
    return void wait.then(() => {
      closing.acceptsJobs = false
      destroyAll(owner)
    })
  markClosed(owner)
  if (isContainer(owner)) forgetSingletons(owner)
  closing.closed?.open()
  // On Node, a promise keeps its creator's async context, and with it the scopes that were current then.
  // So a closed owner keeps no promise, or each job of a chain would keep the one before it in memory.
  closing.closed = undefined
  closing.gate = undefined
}

function beginClose(owner: Owner, closing: Closing): Wait {
  // A hook that calls `close` before this returns must not wait for itself.
  closing.result = DONE
  if (isContainer(owner)) void owner.advance(DESTROYING)
  else if (owner.stage < CLOSING) {
    owner.stage = CLOSING
    owner.controller?.abort()
    const wait = owner.work && waitForAll(owner, CLOSING)
    if (wait === undefined) destroyAll(owner)
    else void wait.then(() => destroyAll(owner))
  }
  return untilClosed(owner)
}

/** A hook that was cut off may still fail, which is then added to the error's `suppressed`. */
function resultOf(closing: Closing): Promise<void> {
  if (closing.failures.length === 0) return (closing.result = DONE)
  const error = new HaricotError(closing.failures, 'close cleanly')
  closing.forward = (problem) => error.suppressed.push(problem)
  return Promise.reject(error)
}

/** The caller of `close` may be a listener, and then the close must not wait for that listener. */
export function noteCloseCall(container: Root): void {
  for (let call = findStorage()?.getStore()?.listenerCall; call; call = call.outer)
    call.closes?.push(container)
  for (const each of withChildren(container))
    for (const work of workOf(each)) work.onClose?.(container)
}

export function limitClose(owner: Owner, timeout: number | undefined): void {
  if (timeout === undefined) return
  closingOf(owner).timeout ??= timeout
  void giveUpAfter(timeout, untilClosed(owner), owner, DESTROYING)
}

/** The public `close`. Every hook runs, and a second call shares the outcome of the first. */
export function close(owner: Owner, timeout: number | undefined): Promise<void> {
  const closing = closingOf(owner)
  if (isContainer(owner)) noteCloseCall(owner)
  limitClose(owner, timeout)
  if (closing.result !== undefined) return closing.result
  const wait = beginClose(owner, closing)
  closing.result = wait ? wait.then(() => resultOf(closing)) : resultOf(closing)
  return closing.result
}

/** Closes an owner for somebody else, who gets its failures unless its close was asked for before. */
export function closeFor(owner: Owner, forward: (problem: Problem) => unknown): Wait {
  const closing = closingOf(owner)
  if (closing.result === undefined) {
    closing.failures.forEach((problem) => forward(problem))
    closing.forward = forward
    closing.result = beginClose(owner, closing)?.then(() => void (closing.result = DONE)) ?? DONE
  }
  return untilClosed(owner)
}

export const closeChild = (child: Owner): Wait =>
  closeFor(child, (problem) => report(child.parent as Owner, problem))

/** Closes an owner because of an error, which collects whatever else goes wrong in that. */
export const closeAfter = (error: unknown, owner: Owner): Wait =>
  closeFor(owner, (problem) => (error as HaricotError | undefined)?.suppressed?.push(problem))
