// What `getAsync`, `acquire` and an async provider do once they know the bean. See get.ts.
import { beginPrototype, getSharedAsync, type Box } from '../builders/async-build.js'
import { getNeedsFirst } from '../builders/needs-first.js'
import { callStack } from '../state/call-stack.js'
import { asOwner, scopeFor } from '../state/current-scope.js'
import { closed, toError } from '../state/failure.js'
import type { Arguments, NodeState, Owner, Waiter } from '../state/owner.js'
import { findOwner } from '../state/slots.js'
import { CLOSED } from '../state/stage.js'
import { getBean, prototypeOwner, toEnterFor } from './get.js'

/** `providerBuild` is the build that made the caller's provider. What is thrown may still be a `CreationFailure`. */
export function getBeanAsync(
  state: NodeState,
  asker: Owner,
  args?: Arguments,
  providerBuild?: Waiter,
): Box | Promise<Box> {
  const { node } = state
  if (node.kind === 'view') {
    const bean = getBeanAsync(state.needs[0] as NodeState, asker, args, providerBuild)
    return Promise.resolve(bean).then(({ value }) => ({ value: node.create(value) }))
  }
  // A lazy singleton's creation may end with events to await, even if it awaits nothing itself.
  if (!state.mayAwait && !node.isSingleton) return { value: getBean(state, asker, args) }
  const scope = scopeFor(state, asker)
  if (scope.stage === CLOSED) throw closed(node)
  const waiter = callStack.asyncBuild ?? providerBuild
  if (node.lifetime) return getSharedAsync(state, scope, waiter)
  const owner = prototypeOwner(state, asker, scope)
  return asOwner(toEnterFor(state, asker, scope), beginPrototype, state, scope, owner, waiter, args)
}

/** The same, with the error that a caller gets. `deliver` makes the result, which spares it a promise. */
export function awaitBean<T>(
  state: NodeState,
  asker: Owner,
  args: Arguments,
  deliver: (box: Box) => T,
  providerBuild?: Waiter,
): Promise<T> {
  try {
    const { node } = state
    const isCreating =
      callStack.asyncBuild ?? callStack.creation ?? (providerBuild && providerBuild.end !== null)
    const isScoped = node.lifetime !== undefined && !node.isSingleton
    const owner =
      isScoped && state.mayAwait && !isCreating && findOwner(state, scopeFor(state, asker))
    return (
      (owner && getNeedsFirst(state, owner, deliver, rejectWithError)) ||
      Promise.resolve(getBeanAsync(state, asker, args, providerBuild)).then(
        deliver,
        rejectWithError,
      )
    )
  } catch (failure) {
    return rejectWithError(failure)
  }
}

const rejectWithError = (failure: unknown): Promise<never> =>
  Promise.reject(toError(failure) as Error)
