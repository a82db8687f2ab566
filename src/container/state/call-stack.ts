// What the builds on the call stack are doing, for the calls that their factories make back.
import { MAX_DEPTH } from '../../plan/analyse.js'
import { circular, CreationFailure } from './failure.js'
import { FAST_PATH, WITH_CHECKS, type NodeState } from './owner.js'

/** The events that are published while a lazy singleton, the `top`, and its needs are created. */
export interface EventQueue {
  readonly top: NodeState
  /** Undefined once the creation has ended. */
  events: { readonly publishedBy: NodeState; readonly deliver: () => unknown }[] | undefined
}

/** The creation of one singleton after its container's start. */
export interface LazyCreation {
  readonly bean: NodeState
  readonly queue: EventQueue
}

export const callStack: {
  /** The asynchronous job whose factory or hook is running. */
  job: unknown
  lazyCreation: LazyCreation | undefined
  /** How many prototypes that take arguments are being built within one another. */
  depth: number
} = { job: undefined, lazyCreation: undefined, depth: 0 }

/**
 * Notes that a caller is getting the prototype, and gives what `leavePrototype` restores. Getting it
 * again meanwhile would never end, unless a bean that takes arguments lies between the two calls.
 */
export function enterPrototype(state: NodeState): number {
  const { node, access } = state
  if (node.definition.takesArguments) {
    if (callStack.depth >= MAX_DEPTH)
      throw new CreationFailure(node, { _tag: 'TooDeep', limit: MAX_DEPTH })
    callStack.depth++
  } else if (access === callStack.depth) throw circular(node)
  state.access = callStack.depth
  return access
}

export function leavePrototype(state: NodeState, before: number): void {
  const { definition, needsOwner, scopes } = state.node
  if (definition.takesArguments) callStack.depth--
  const needsChecks = definition.takesArguments || needsOwner || scopes.length > 0 || state.mayAwait
  const access = needsChecks || !state.build ? WITH_CHECKS : FAST_PATH
  state.access = before >= 0 ? before : access
}
