// Runs destroy hooks, for a close and for the rollback of a build that failed.
import { isThenable } from '../definition/runtime-type.js'
import { placeOf, type Problem } from '../errors/problem.js'
import type { Node, Step } from '../plan/node.js'
import { sortDependenciesFirst } from './destroy-order.js'
import type { CreationFailure } from './failure.js'
import { callStep } from './lifecycle.js'
import type { Owned, Owner, Work } from './state.js'
import { addPending, seriesOf } from './work.js'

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

/** Whether the next hook to run is the last of the last instance, which then leaves the list. */
export function isAtLastHook(owned: readonly Owned[]): boolean {
  const { node, nextDestroyStep } = owned[owned.length - 1] as Owned
  return nextDestroyStep === node.destroySteps.length - 1
}

/** Runs the next hook of the last instance in the list. It is work if it must be awaited. */
export function runDestroyHook(owned: Owned[], failures: Problem[]): Work | undefined {
  const last = owned[owned.length - 1] as Owned
  const { node, instance, values } = last
  const step = node.destroySteps[last.nextDestroyStep] as Step
  if (isAtLastHook(owned)) owned.pop()
  last.nextDestroyStep++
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
  created: Owned[],
  owner: Owner,
  { suppressed }: CreationFailure,
): Work | undefined {
  const failures = owner.closing?.failures ?? suppressed
  const nextWait = (): Work | undefined => {
    let wait: Work | undefined
    while (!wait && created.length > 0) wait = runDestroyHook(created, failures)
    return wait
  }
  sortDependenciesFirst(owner, created)
  const work = seriesOf(nextWait, failures)
  if (work) addPending(owner, work)
  return work
}
