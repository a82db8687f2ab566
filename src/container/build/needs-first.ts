// A request usually has one async bean, such as a transaction, below many that only wait for it. A job
// for each of those would take most of the request's time. So its needs are begun first, in their usual
// order, and the rest is built synchronously once they are there.
import { EMPTY, isAsync, type Node } from '../../plan/node.js'
import { getSharedAsync } from './jobs.js'
import { getShared } from './walk.js'
import { addToPath } from '../state/failure.js'
import { statusIn } from '../state/slots.js'
import { OPEN, type FirstNeed, type NodeState, type Owner } from '../state/owner.js'
import { ignore } from '../state/work.js'

const onlyWaits = ({ node }: NodeState): boolean =>
  !isAsync(node) && node.form !== 'sequence' && node.form !== 'supplied'

/** The shared beans below those of its scope that only wait. None if a prototype's turn would change. */
function firstNeedsOf(top: NodeState): FirstNeed[] {
  const found: FirstNeed[] = []
  const seen = new Set<NodeState>()
  const visit = (state: NodeState, path: Node[]): boolean => {
    const { node } = state
    if (seen.has(state) || state.value !== undefined) return true
    seen.add(state)
    const isBetween = node.lifetime
      ? node.lifetime === top.node.lifetime && state.mayAwait && onlyWaits(state)
      : node.kind !== undefined && onlyWaits(state)
    if (isBetween) return state.needs.every((need) => visit(need, [...path, node]))
    found.push({ state, path })
    return node.lifetime !== undefined && state !== top
  }
  return visit(top, []) ? found : []
}

/** Whether the scope is open and no job runs in it, which could be building one of the same beans. */
export const isQuiet = (owner: Owner): boolean =>
  owner.status === OPEN && owner.pending === undefined

/** Those of a scoped bean that is yet to be built in its owner. Undefined if it must have a job. */
export function firstNeedsIn(state: NodeState, owner: Owner): readonly FirstNeed[] | undefined {
  state.firstNeeds ??= firstNeedsOf(state)
  const isUntouched = statusIn(owner.slots, state.node.slot) === undefined
  return state.firstNeeds.length > 0 && isUntouched && isQuiet(owner) ? state.firstNeeds : undefined
}

/** What there is to wait for, and the beans that its failure fails too. */
export interface Waiting {
  readonly done: Promise<unknown>
  readonly path: readonly Node[]
}

export const failureOf = ({ path }: Waiting, thrown: unknown): unknown =>
  path.length > 0 ? addToPath(path, thrown) : thrown

const withPath = (waiting: Waiting): Promise<unknown> =>
  waiting.done.catch((thrown) => {
    throw failureOf(waiting, thrown)
  })

export function beginNeeds(needs: readonly FirstNeed[], owner: Owner): Waiting | undefined {
  let waiting: Waiting | undefined
  for (const { state, path } of needs)
    try {
      const done = state.mayAwait ? getSharedAsync(state, owner) : void getShared(state, owner)
      if (!(done instanceof Promise)) continue
      const next = { done, path }
      waiting = waiting ? { done: Promise.all([waiting, next].map(withPath)), path: EMPTY } : next
    } catch (failure) {
      waiting?.done.catch(ignore)
      throw addToPath(path, failure)
    }
  return waiting
}
