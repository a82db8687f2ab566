// Runs destroy hooks, for a close and for the rollback of a build that failed.
import type { Wait } from '../../common/wait.js'
import { isThenable } from '../../definition/promises.js'
import type { Problem } from '../../errors/problem.js'
import type { Node, Step } from '../../plan/node.js'
import { callStep } from '../builders/steps.js'
import { report } from '../state/closing.js'
import { hookFailed } from '../state/failure.js'
import type { Keeper, Owned, Owner } from '../state/owner.js'
import { DESTROYING, RUNNING } from '../state/stage.js'
import { waitAsWork } from '../state/work.js'
import { sortDependenciesFirst } from './destroy-order.js'

type Report = (owner: Owner, problem: Problem) => unknown

function awaitHook(result: unknown, node: Node, owner: Owner, onFailure: Report): Wait {
  const done = Promise.resolve(result).catch((cause) => onFailure(owner, hookFailed(node, cause)))
  return waitAsWork(owner, DESTROYING, done, () => [{ name: node.name, step: 'destroy' }])
}

/** The youngest instance that has a hook left, once this one's next hook has begun. */
export const afterNextHook = (owned: Owned): Owned | undefined =>
  owned.nextDestroyStep === owned.node.destroySteps.length - 1 ? owned.older : owned

/** Runs the next hook of the keeper's youngest instance, as the owner's work. */
export function runDestroyHook(keeper: Keeper, owner: Owner, onFailure: Report): Wait {
  const youngest = keeper.owned as Owned
  const { node, instance, values } = youngest
  const step = node.destroySteps[youngest.nextDestroyStep] as Step
  keeper.owned = afterNextHook(youngest)
  youngest.nextDestroyStep++
  try {
    const result = callStep(step, instance, values)
    if (result !== instance && isThenable(result)) return awaitHook(result, node, owner, onFailure)
  } catch (cause) {
    onFailure(owner, hookFailed(node, cause))
  }
  return undefined
}

/** Destroys what was created for a bean that then failed. The owner's close waits for each hook. */
export function rollBack(created: Keeper, owner: Owner, suppressed: Problem[] = []): Wait {
  const onFailure: Report = (_, problem) =>
    owner.stage > RUNNING ? report(owner, problem) : suppressed.push(problem)
  const destroyTheRest = (): Wait => {
    let wait: Wait
    while (!wait && created.owned) wait = runDestroyHook(created, owner, onFailure)
    return wait?.then(destroyTheRest)
  }
  sortDependenciesFirst(owner, created)
  return destroyTheRest()
}
