// What the builds on the call stack are doing, for the calls that their factories make back.
import { MAX_DEPTH } from '../../plan/analyse.js'
import { circular, CreationFailure } from './failure.js'
import type { Creation, NodeState, Waiter } from './owner.js'

export const callStack: {
  /** The asynchronous build whose factory or hook is running. */
  asyncBuild: Waiter | undefined
  creation: Creation | undefined
  /** How many prototypes that take arguments are being built within one another. */
  depth: number
} = { asyncBuild: undefined, creation: undefined, depth: 0 }

/**
 * Notes that a caller is getting the prototype, and gives what `leavePrototype` restores. Getting it
 * again meanwhile would never end, unless a bean that takes arguments lies between the two calls.
 */
export function enterPrototype(state: NodeState): number {
  const { node, callerDepth } = state
  if (node.definition.takesArguments) {
    if (callStack.depth >= MAX_DEPTH)
      throw new CreationFailure(node, { _tag: 'TooDeep', limit: MAX_DEPTH })
    callStack.depth++
  } else if (callerDepth === callStack.depth) throw circular(node)
  state.callerDepth = callStack.depth
  return callerDepth
}

export function leavePrototype(state: NodeState, before: number): void {
  const { definition, needsOwner, scopes } = state.node
  if (definition.takesArguments) callStack.depth--
  const needsChecks = definition.takesArguments || needsOwner || scopes.length > 0 || state.mayAwait
  state.isSimple = !needsChecks && state.build !== undefined
  state.callerDepth = before
}
