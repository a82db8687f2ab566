// Runs destroy hooks, for a close and for the rollback of a build that failed.
import { isThenable } from '../../definition/runtime-type.js'
import { placeOf, type Problem } from '../../errors/problem.js'
import type { Node, Step } from '../../plan/node.js'
import { sortDependenciesFirst } from './destroy-order.js'
import type { CreationFailure } from '../state/failure.js'
import { callStep } from '../build/steps.js'
import type { Keeper, Owned, Owner, Work } from '../state/owner.js'
import { addPending, seriesOf } from '../state/work.js'

const failed = ({ name, definition }: Node, cause: unknown): Problem => ({
  _tag: 'DestroyFailed',
  path: [name],
  cause,
  ...placeOf(definition),
})

const awaiting = (result: unknown, node: Node, failures: Problem[]): Work => ({
  done: Promise.resolve(result).catch((cause) => failures.push(failed(node, cause))),
  giveUp: () => [node.name],
})

/** The youngest instance that has a hook left, once this one's next hook has begun. */
export const afterNextHook = (owned: Owned): Owned | undefined =>
  owned.nextDestroyStep === owned.node.destroySteps.length - 1 ? owned.older : owned

/** Runs the next hook of the youngest instance. It is work if it must be awaited. */
export function runDestroyHook(keeper: Keeper, failures: Problem[]): Work | undefined {
  const youngest = keeper.owned as Owned
  const { node, instance, values } = youngest
  const step = node.destroySteps[youngest.nextDestroyStep] as Step
  keeper.owned = afterNextHook(youngest)
  youngest.nextDestroyStep++
  try {
    const result = callStep(step, instance, values)
    if (result !== instance && isThenable(result)) return awaiting(result, node, failures)
  } catch (cause) {
    failures.push(failed(node, cause))
  }
  return undefined
}

/** Destroys what was created for a bean that then failed. The owner's close waits for that. */
export function rollBack(
  created: Keeper,
  owner: Owner,
  { suppressed }: CreationFailure,
): Work | undefined {
  const failures = owner.closing?.failures ?? suppressed
  const nextWait = (): Work | undefined => {
    let wait: Work | undefined
    while (!wait && created.owned) wait = runDestroyHook(created, failures)
    return wait
  }
  sortDependenciesFirst(owner, created)
  const work = seriesOf(nextWait, failures)
  if (work) addPending(owner, work)
  return work
}
