// A request usually has one async bean, such as a transaction, below many that only wait for it. With
// a job for each of those, a request of 15 beans takes five times as long. So while a scope has only
// one caller, the needs are begun first, in their usual order, and the rest is then built synchronously.
// When a second caller comes, the jobs are made after all, so that the two share each creation.
import { EMPTY, isAsync, type Node } from '../../plan/node.js'
import { addToPath, closed } from '../state/failure.js'
import type { NodeState, Owner } from '../state/owner.js'
import { statusIn } from '../state/slots.js'
import { DESTROYING } from '../state/stage.js'
import { withoutUnhandledRejection } from '../state/wait.js'
import { getSharedAsync, type Box } from './jobs.js'
import { getShared } from './walk.js'

type FirstNeeds = NonNullable<NodeState['firstNeeds']>

const onlyWaits = ({ node }: NodeState): boolean =>
  !isAsync(node) && node.form !== 'sequence' && node.form !== 'supplied'

/** The shared beans below those of its scope that only wait. None if a prototype's turn would change. */
function firstNeedsOf(top: NodeState): FirstNeeds {
  const found: FirstNeeds[number][] = []
  const seen = new Set<NodeState>()
  const visit = (state: NodeState, path: Node[]): boolean => {
    const { node } = state
    if (seen.has(state) || state.value !== undefined) return true
    seen.add(state)
    const isBetween = node.lifetime
      ? node.lifetime === top.node.lifetime && state.mayAwait && onlyWaits(state)
      : node.kind !== undefined && onlyWaits(state)
    if (isBetween) return state.needs.every((need) => visit(need, [...path, node]))
    found.push([state, path])
    return node.lifetime !== undefined && state !== top
  }
  return visit(top, []) ? found : EMPTY
}

const isQuiet = (owner: Owner): boolean =>
  owner.stage < DESTROYING && owner.work === undefined && owner.onSecondCaller === undefined

/** Begins the needs, and gives what there is to wait for. */
function beginNeeds(needs: FirstNeeds, owner: Owner): Promise<unknown> | undefined {
  let waiting: Promise<unknown> | undefined
  for (const [need, path] of needs)
    try {
      const outcome = need.mayAwait ? getSharedAsync(need, owner) : void getShared(need, owner)
      if (!(outcome instanceof Promise)) continue
      const next = outcome.catch((thrown) => {
        throw addToPath(path, thrown)
      })
      waiting = waiting ? Promise.all([waiting, next]) : next
    } catch (failure) {
      if (waiting) void withoutUnhandledRejection(waiting)
      throw addToPath(path, failure)
    }
  return waiting
}

function buildTheRest(state: NodeState, owner: Owner): Box | Promise<Box> {
  if (owner.stage >= DESTROYING) throw closed(state.node)
  return isQuiet(owner) ? { value: getShared(state, owner) } : getSharedAsync(state, owner)
}

/** Like `getSharedAsync`, for a scoped bean and a caller that is not itself creating a bean. */
export function getNeedsFirst(state: NodeState, owner: Owner): Box | Promise<Box> {
  state.firstNeeds ??= firstNeedsOf(state)
  const isFirst = isQuiet(owner) && statusIn(owner.slots, state.node.slot) === undefined
  if (!isFirst || state.firstNeeds === EMPTY) return getSharedAsync(state, owner)
  const waiting = beginNeeds(state.firstNeeds, owner)
  if (!waiting) return buildTheRest(state, owner)

  let withJobs: Promise<Box> | undefined
  owner.onSecondCaller = () => {
    owner.onSecondCaller = undefined
    withJobs = withoutUnhandledRejection(new Promise((give) => give(getSharedAsync(state, owner))))
  }
  const settle = (): void => {
    if (!withJobs) owner.onSecondCaller = undefined
  }
  return waiting.then(
    () => {
      settle()
      return withJobs ?? buildTheRest(state, owner)
    },
    (failure) => {
      settle()
      throw failure
    },
  )
}
