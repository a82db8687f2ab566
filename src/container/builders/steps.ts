// The steps of one instance's creation, as the walker, generated code and async builds all take them.
import { ignore } from '../../common/wait.js'
import { refuse } from '../../errors/error.js'
import type { Step } from '../../plan/node.js'
import type { Arguments, CreatedInstances, NodeState, Owner } from '../state/owner.js'

/** Calls the factory. `values` are those of all the node's needs. */
export function construct(
  state: NodeState,
  scope: Owner,
  created: CreatedInstances | undefined,
  values: readonly unknown[],
  args: Arguments,
): unknown {
  const { create, form, from, to } = state.node
  if (form === 'site') return create(scope.container.makeSite(state, scope, created?.asyncBuild))
  const own = to - from === values.length ? values : values.slice(from, to)
  const all = args ? [...own, ...args] : own
  return form === 'class' ? new create(...all) : create(...all)
}

export const callStep = (
  { run, from, to }: Step,
  instance: unknown,
  values: readonly unknown[],
): unknown => (from === to ? run(instance) : run(instance, ...values.slice(from, to)))

/** The bean after a step that gave the result. It is kept small, for the engine to inline. */
export const afterStep = (step: Step, instance: unknown, result: unknown): unknown =>
  result === undefined || result === instance ? instance : afterOtherResult(step, instance, result)

function afterOtherResult({ phase, isAsync }: Step, instance: unknown, result: unknown): unknown {
  if (!isAsync && result instanceof Promise) {
    result.catch(ignore)
    refuse(undefined, `Its ${phase} hook returned a promise that nothing awaits. Use asyncInit.`)
  }
  return phase === 'beforeInit' || phase === 'afterInit' ? result : instance
}
