// What `get` and a provider do once they know the bean. The `asker` is the container, scope or handle
// that was called, or the one that owns the provider's holder.
import type { Node } from '../../plan/node.js'
import { findAwaited, isSettled } from '../build/jobs.js'
import { buildFor, getShared } from '../build/walk.js'
import { callStack, enterPrototype, leavePrototype } from '../state/call-stack.js'
import { asOwner, scopeFor, scopeToEnter } from '../state/current-scope.js'
import { addToPath, closed, CreationFailure, toError } from '../state/failure.js'
import {
  CLOSED,
  FAST_PATH,
  isContainer,
  OPEN,
  type Arguments,
  type Build,
  type NodeState,
  type Owner,
} from '../state/owner.js'

/** Who destroys a prototype that is built in the scope. A container leaves that to the caller. */
export const prototypeOwner = (
  { node }: NodeState,
  asker: Owner,
  scope: Owner,
): Owner | undefined => (!isContainer(asker) || node.definition.isTracked ? scope : undefined)

/** What to make current for a prototype. One that is left to the caller is built where the caller is. */
export function toEnterFor({ node }: NodeState, asker: Owner, scope: Owner): Owner | undefined {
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
    // An async bean that the scope already has is the usual case, and needs no search.
    if (!isSettled(state, scope)) checkSynchronous(state, scope)
    return node.lifetime !== undefined
      ? getShared(state, scope)
      : getPrototype(state, asker, scope, args)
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
