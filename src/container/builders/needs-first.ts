// A request usually has one async bean, such as a transaction, below many that only wait for it. With
// an `AsyncBuild` for each of those, a request of 15 beans takes five times as long. So while a scope has only
// one caller, the needs are begun first, in their usual order, and the rest is then built synchronously.
// When a second caller comes, those builds are made after all, so that the two share each creation.
import { ignore, withoutUnhandledRejection } from '../../common/wait.js'
import { EMPTY, isAsync, type Node } from '../../plan/node.js'
import { addToPath, closed } from '../state/failure.js'
import type { NodeState, Owner } from '../state/owner.js'
import { statusIn } from '../state/slots.js'
import { DESTROYING } from '../state/stage.js'
import { getSharedAsync, type Box } from './async-build.js'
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
    found.push({ need: state, path })
    return node.lifetime !== undefined && state !== top
  }
  return visit(top, []) ? found : EMPTY
}

const isQuiet = (owner: Owner): boolean =>
  owner.stage < DESTROYING && owner.work === undefined && owner.onSecondCaller === undefined

/** A need that is awaited, and the beans that its failure fails too. */
type Awaited = { readonly done: Promise<unknown>; readonly path: readonly Node[] }

const withPath = ({ done, path }: Awaited): Promise<unknown> =>
  done.catch((thrown) => Promise.reject(addToPath(path, thrown)))

function beginNeeds(needs: FirstNeeds, owner: Owner): Awaited | undefined {
  let awaited: Awaited | undefined
  for (const { need, path } of needs)
    try {
      const done = need.mayAwait ? getSharedAsync(need, owner) : void getShared(need, owner)
      if (!(done instanceof Promise)) continue
      const next = { done, path }
      awaited = awaited ? { done: Promise.all([awaited, next].map(withPath)), path: EMPTY } : next
    } catch (failure) {
      awaited?.done.catch(ignore)
      throw addToPath(path, failure)
    }
  return awaited
}

/**
 * Gets a scoped bean for a caller that is not itself creating one, unless it needs an `AsyncBuild`. The bean
 * goes through `deliver` and a failure through `fail`, since one more promise would add a quarter.
 */
export function getNeedsFirst<T>(
  state: NodeState,
  owner: Owner,
  deliver: (box: Box) => T,
  fail: (failure: unknown) => Promise<never>,
): Promise<T> | undefined {
  state.firstNeeds ??= firstNeedsOf(state)
  const isFirst = isQuiet(owner) && statusIn(owner.slots, state.node.slot) === undefined
  if (!isFirst || state.firstNeeds === EMPTY) return undefined
  const awaited = beginNeeds(state.firstNeeds, owner)
  let sharedBuild: Promise<Box> | undefined

  const buildTheRest = (): T | Promise<T> => {
    try {
      if (sharedBuild) return sharedBuild.then(deliver, fail)
      owner.onSecondCaller = undefined
      if (owner.stage >= DESTROYING) throw closed(state.node)
      if (isQuiet(owner)) return deliver({ value: getShared(state, owner) })
      return Promise.resolve(getSharedAsync(state, owner)).then(deliver, fail)
    } catch (failure) {
      return fail(failure)
    }
  }
  if (!awaited) return Promise.resolve(buildTheRest())
  // A literal that is assigned to a property goes to the old heap, which makes a request 40% slower.
  const beginSharedBuild = (): void => {
    owner.onSecondCaller = undefined
    sharedBuild = withoutUnhandledRejection(
      new Promise((give) => give(getSharedAsync(state, owner))),
    )
  }
  owner.onSecondCaller = beginSharedBuild
  return awaited.done.then(buildTheRest, (failure) => {
    if (!sharedBuild) owner.onSecondCaller = undefined
    return fail(addToPath(awaited.path, failure))
  })
}
