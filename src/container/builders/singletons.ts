// The order in which singletons are created.
import { callStack } from '../state/call-stack.js'
import { addToPath } from '../state/failure.js'
import type { Creation, NodeState, Root } from '../state/owner.js'
import { statusIn } from '../state/slots.js'
import { deliverUnawaited } from './held-events.js'

type Begin = (singleton: NodeState, container: Root) => unknown

const isUntouched = ({ node, container }: NodeState): boolean =>
  statusIn(container.slots, node.slot) === undefined

const hasValue = (need: NodeState): boolean => need.value !== undefined

/**
 * Begins a singleton and each untouched one below it, dependencies first. Building them in this
 * order keeps the call stack flat, however long a chain of singletons is.
 */
function dependenciesFirst(top: NodeState, begin: Begin): void {
  if (top.needs.every(hasValue)) return void begin(top, top.container)
  const path = [{ state: top, nextNeed: 0 }]
  const seen = new Set<NodeState>()
  for (let last = path.at(-1); last; last = path.at(-1)) {
    const { state } = last
    const need = state.needs[last.nextNeed]
    last.nextNeed++
    if (need) {
      const isNew = need.node.isSingleton ? isUntouched(need) : !seen.has(need)
      if (isNew) path.push({ state: need, nextNeed: 0 })
      if (isNew && !need.node.isSingleton) seen.add(need)
      continue
    }
    path.pop()
    try {
      if (state.node.isSingleton && isUntouched(state)) begin(state, state.container)
    } catch (failure) {
      const holders = path.map((each) => each.state.node)
      throw addToPath(holders, failure)
    }
  }
}

/**
 * Begins a singleton, within the start or the `outer` creation if one is under way. Otherwise it gives
 * a new creation, whose events the caller delivers when that has ended.
 */
export function beginSingleton(
  top: NodeState,
  begin: Begin,
  outer: Creation | undefined,
): Creation | undefined {
  if (top.container.creation.queue.events) return void dependenciesFirst(top, begin)
  const queue = outer?.queue.events ? outer.queue : { events: [] }
  const own = queue === outer?.queue ? undefined : { queue }
  const before = callStack.creation
  try {
    dependenciesFirst(top, (bean, container) => {
      callStack.creation = { bean, queue }
      begin(bean, container)
    })
  } catch (failure) {
    callStack.creation = before
    if (own) deliverUnawaited(own, top.container)
    throw failure
  }
  callStack.creation = before
  return own
}
