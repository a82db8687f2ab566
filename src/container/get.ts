// The ways in: what `get`, `getAsync` and a provider do once they know the bean. The `asker` is the
// container, scope or handle that was called, or the one that owns the provider's holder.
import { EMPTY, type Node } from '../plan/node.js'
import {
  beginPrototype,
  findAwaited,
  getSharedAsync,
  isSettled,
  type Box,
  type Job,
} from './build-async.js'
import { buildFor, getShared } from './build.js'
import { callStack, enterPrototype, leavePrototype } from './call-stack.js'
import { asOwner, scopeFor, scopeToEnter } from './current-scope.js'
import { addToPath, closed, CreationFailure, toError } from './failure.js'
import { beginNeeds, firstNeedsIn, isQuiet, type Waiting } from './needs-first.js'
import { BUILT, findOwner, statusIn } from './slots.js'
import {
  CLOSED,
  FAST_PATH,
  isContainer,
  OPEN,
  type Arguments,
  type Build,
  type NodeState,
  type Owner,
} from './state.js'

/** Who destroys a prototype that is built in the scope. A container leaves that to the caller. */
const prototypeOwner = ({ node }: NodeState, asker: Owner, scope: Owner): Owner | undefined =>
  !isContainer(asker) || node.definition.isTracked ? scope : undefined

/** What to make current for a prototype. One that is left to the caller is built where the caller is. */
function toEnterFor({ node }: NodeState, asker: Owner, scope: Owner): Owner | undefined {
  if (!isContainer(asker)) return scopeToEnter(scope)
  return node.definition.isTracked && node.needsOwner ? scope : undefined
}

export function checkSynchronous(state: NodeState, scope: Owner): void {
  const path = findAwaited(state, scope)
  if (!path) return
  const awaited = new CreationFailure(path.at(-1) as Node, { _tag: 'NeedsAwait' })
  throw toError(addToPath(path.slice(0, -1), awaited))
}

/** The usual prototype is built right here. It is kept small, for the engine to inline. */
export const getBean = (state: NodeState, asker: Owner, args?: Arguments): unknown => {
  if (state.access !== FAST_PATH || asker.status !== OPEN) return getWithChecks(state, asker, args)
  if (!isContainer(asker) && scopeToEnter(asker)) return getWithChecks(state, asker, args)
  state.access = callStack.depth
  try {
    const value = (state.build as Build)(state, asker, undefined, args)
    state.access = FAST_PATH
    return value
  } catch (failure) {
    state.access = FAST_PATH
    throw toError(failure)
  }
}

function getWithChecks(state: NodeState, asker: Owner, args: Arguments): unknown {
  const { node } = state
  try {
    const scope = scopeFor(state, asker)
    if (scope.status === CLOSED) throw closed(node)
    // A scoped bean that exists, as at most calls through a proxy. It saves them a fifth of their time.
    const isOwner =
      node.lifetime !== undefined && !node.isSingleton && scope.name === node.lifetime.name
    if (isOwner && statusIn(scope.slots, node.slot) === BUILT) return scope.slots[node.slot]
    // An async bean that the scope already has is the usual case, and needs no search.
    if (!isSettled(state, scope)) checkSynchronous(state, scope)
    return node.lifetime ? getShared(state, scope) : getPrototype(state, asker, scope, args)
  } catch (failure) {
    throw toError(failure)
  }
}

function getPrototype(state: NodeState, asker: Owner, scope: Owner, args: Arguments): unknown {
  const owner = prototypeOwner(state, asker, scope)
  const toEnter = toEnterFor(state, asker, scope)
  const before = enterPrototype(state)
  try {
    return toEnter
      ? asOwner(toEnter, buildFor, owner, state, scope, args)
      : buildFor(owner, state, scope, args)
  } finally {
    leavePrototype(state, before)
  }
}

/** The scope of a scoped bean that a caller wants, unless that caller is itself creating a bean. */
function ownerForCaller(state: NodeState, asker: Owner, providerJob?: Job): Owner | undefined {
  const { node } = state
  const isCreating = callStack.job ?? callStack.lazyCreation ?? providerJob?.hasEnded === false
  if (!state.mayAwait || !node.lifetime || node.isSingleton || isCreating) return undefined
  return findOwner(state, scopeFor(state, asker))
}

/** What `getAsync` does. `deliver` makes its result of the bean, which spares the caller a promise. */
export async function awaitBean<T>(
  state: NodeState,
  asker: Owner,
  args: Arguments,
  deliver: (box: Box) => T,
  providerJob?: Job,
): Promise<T> {
  let waiting: Waiting | undefined
  try {
    const owner = ownerForCaller(state, asker, providerJob)
    const needs = owner ? firstNeedsIn(state, owner) : EMPTY
    if (!owner || needs.length === 0)
      return deliver(await getBeanAsync(state, asker, args, providerJob))
    waiting = beginNeeds(needs, owner)
    if (waiting) await waiting.done
    waiting = undefined
    if (owner.status !== OPEN) throw closed(state.node)
    return deliver(
      isQuiet(owner) ? { value: getShared(state, owner) } : await getSharedAsync(state, owner),
    )
  } catch (failure) {
    throw toError(waiting?.path.length ? addToPath(waiting.path, failure) : failure)
  }
}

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
