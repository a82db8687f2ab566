// What `get` and a provider do once they know the bean. The `asker` is the container, scope or handle
// that was called, or the one that owns the provider's holder.
import { search } from '../../plan/graph.js'
import { EMPTY, type Node } from '../../plan/node.js'
import { findAwaited, isSettled } from '../builders/async-build.js'
import { buildFor, getShared } from '../builders/walk.js'
import { rollBack } from '../lifecycle/destroy.js'
import { callStack, enterPrototype, leavePrototype } from '../state/call-stack.js'
import { asOwner, scopeFor, scopeToEnter } from '../state/current-scope.js'
import { addToPath, closed, CreationFailure, scopeNotActive, toError } from '../state/failure.js'
import { newCreated } from '../state/owned.js'
import { isContainer, NO_CALLER } from '../state/owner.js'
import type { Arguments, Build, Keeper, NodeState, Owner } from '../state/owner.js'
import { BUILT, findOwner, statusOf } from '../state/slots.js'
import { CLOSED, DESTROYING } from '../state/stage.js'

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

/** A group, a view or another computed value. A caller gets each of its members as if alone. */
const hasMembers = ({ node, needs }: NodeState): boolean =>
  node.kind !== undefined && node.lifetime === undefined && needs.length > 0

/** Throws if the bean needs awaiting. Where its scope is not open, awaiting would not help. */
export function checkSynchronous(state: NodeState, scope: Owner): void {
  const awaited = findAwaited(state, scope)
  if (!awaited) return
  const needsOf = (each: NodeState): NodeState['needs'] =>
    statusOf(each, scope) === BUILT ? EMPTY : each.needs
  const outside = search([state], needsOf, (it) => !!it.node.lifetime && !findOwner(it, scope))
  const path = outside?.map(({ node }) => node) ?? awaited
  const last = path.pop() as Node
  const failure = outside ? scopeNotActive(last) : new CreationFailure(last, { _tag: 'NeedsAwait' })
  throw toError(addToPath(path, failure))
}

/** The usual prototype is built right here, in a third of the time. It is small, for the engine to inline. */
export const getBean = (state: NodeState, asker: Owner, args?: Arguments): unknown => {
  if (state.isSimple !== true || state.callerDepth !== NO_CALLER || asker.stage >= DESTROYING)
    return getWithChecks(state, asker, args)
  if (!isContainer(asker) && scopeToEnter(asker)) return getWithChecks(state, asker, args)
  state.callerDepth = callStack.depth
  try {
    return (state.build as Build)(state, asker, undefined, args)
  } catch (failure) {
    throw toError(failure)
  } finally {
    state.callerDepth = NO_CALLER
  }
}

/** `caller` keeps the prototypes that are left to the caller, while the rest of a group may still fail. */
function getWithChecks(state: NodeState, asker: Owner, args: Arguments, caller?: Keeper): unknown {
  const { node } = state
  try {
    if (hasMembers(state)) return getMembers(state, asker, caller)
    const scope = scopeFor(state, asker)
    if (scope.stage === CLOSED) throw closed(node)
    // An async bean that the scope already has is the usual case, and needs no search.
    if (!isSettled(state, scope)) checkSynchronous(state, scope)
    if (node.lifetime !== undefined) return getShared(state, scope)
    const owner = prototypeOwner(state, asker, scope) ?? caller
    const before = enterPrototype(state)
    try {
      return asOwner(toEnterFor(state, asker, scope), buildFor, owner, state, scope, args)
    } finally {
      leavePrototype(state, before)
    }
  } catch (failure) {
    throw toError(failure)
  }
}

function getMembers(group: NodeState, asker: Owner, caller: Keeper = newCreated()): unknown {
  // A provider or a signal among them belongs to the scope of the others.
  const askerOf = ({ node }: NodeState): Owner =>
    node.form === 'site' ? scopeFor(group, asker) : asker
  try {
    const values = group.needs.map((each) => getWithChecks(each, askerOf(each), undefined, caller))
    return group.node.create(...values)
  } catch (thrown) {
    const failure = addToPath([group.node], thrown)
    void rollBack(caller, asker, failure.suppressed)
    throw failure
  }
}
