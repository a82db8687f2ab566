// What `getAsync`, `acquire` and an async provider do once they know the bean. See get.ts.
import type { Node } from '../../plan/node.js'
import { beginPrototype, getSharedAsync, type Box, type Job } from '../build/jobs.js'
import { getShared } from '../build/walk.js'
import { callStack } from '../state/call-stack.js'
import { asOwner, scopeFor } from '../state/current-scope.js'
import { closed, toError } from '../state/failure.js'
import { getBean, prototypeOwner, toEnterFor } from './get.js'
import { beginNeeds, failureOf, firstNeedsIn, isQuiet } from '../build/needs-first.js'
import { findOwner } from '../state/slots.js'
import { CLOSED, OPEN, type Arguments, type NodeState, type Owner } from '../state/owner.js'

/** Makes a caller's result of the bean. Doing that here spares the caller a promise. */
type Deliver<T> = (box: Box, node: Node) => T

/** `providerJob` made the caller's provider. What is thrown may still be a `CreationFailure`. */
export function getBeanAsync(
  state: NodeState,
  asker: Owner,
  args?: Arguments,
  providerJob?: Job,
): Box | Promise<Box> {
  const { node } = state
  // A lazy singleton's creation may end with events to await, even if it awaits nothing itself.
  if (!state.mayAwait && !node.isSingleton) return { value: getBean(state, asker, args) }
  const scope = scopeFor(state, asker)
  if (scope.status === CLOSED) throw closed(node)
  const waiter = (callStack.job as Job | undefined) ?? providerJob
  if (node.lifetime) return getSharedAsync(state, scope, waiter)
  const owner = prototypeOwner(state, asker, scope)
  const toEnter = toEnterFor(state, asker, scope)
  return toEnter
    ? asOwner(toEnter, beginPrototype, state, scope, owner, waiter, args)
    : beginPrototype(state, scope, owner, waiter, args)
}

/** The same, with the error that a caller gets. A scoped bean's needs come first, where they can. */
export function awaitBean<T>(
  state: NodeState,
  asker: Owner,
  args: Arguments,
  deliver: Deliver<T>,
  providerJob?: Job,
): Promise<T> {
  try {
    const owner = ownerForCaller(state, asker, providerJob)
    const needs = owner && firstNeedsIn(state, owner)
    if (!owner || !needs)
      return delivered(getBeanAsync(state, asker, args, providerJob), state, deliver)
    const waiting = beginNeeds(needs, owner)
    const build = (): T | Promise<T> => buildOnNeeds(state, owner, deliver)
    if (!waiting) return Promise.resolve(build())
    // An async function in place of this `then` would add an eighth to a small request's time.
    return waiting.done.then(build, (thrown) => {
      throw toError(failureOf(waiting, thrown))
    })
  } catch (failure) {
    return Promise.reject(toError(failure) as Error)
  }
}

/** The scope of a scoped bean that a caller wants, unless that caller is itself creating a bean. */
function ownerForCaller(state: NodeState, asker: Owner, providerJob?: Job): Owner | undefined {
  const { node } = state
  const isCreating = callStack.job ?? callStack.lazyCreation ?? providerJob?.hasEnded === false
  if (!state.mayAwait || !node.lifetime || node.isSingleton || isCreating) return undefined
  return findOwner(state, scopeFor(state, asker))
}

function buildOnNeeds<T>(state: NodeState, owner: Owner, deliver: Deliver<T>): T | Promise<T> {
  try {
    if (owner.status !== OPEN) throw closed(state.node)
    if (!isQuiet(owner)) return delivered(getSharedAsync(state, owner), state, deliver)
    return deliver({ value: getShared(state, owner) }, state.node)
  } catch (failure) {
    throw toError(failure)
  }
}

async function delivered<T>(
  outcome: Box | Promise<Box>,
  { node }: NodeState,
  deliver: Deliver<T>,
): Promise<T> {
  try {
    return deliver(await outcome, node)
  } catch (failure) {
    throw toError(failure)
  }
}
