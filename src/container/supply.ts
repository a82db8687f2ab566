// The values that are given to `openScope`.
import { ignore } from '../common/wait.js'
import { refuseArgument } from '../definition/key.js'
import { asDeclared, type LinkedSupply, type Supply } from '../definition/supply.js'
import { raise, refuse } from '../errors/error.js'
import { lookUp } from '../plan/look-up.js'
import { EMPTY, type Node } from '../plan/node.js'
import { findAwaited, getSharedAsync } from './builders/async-build.js'
import { getBean } from './resolve/get.js'
import { toError } from './state/failure.js'
import { stateOf, type NodeState, type Owner } from './state/owner.js'
import { setStatus, statusIn, store, SUPPLIED } from './state/slots.js'
import { DESTROYING } from './state/stage.js'
import type { Scope } from './types.js'

/** Puts the value in its slot. Gives the bean, if that has hooks still to run. */
function place(scope: Owner, given: Supply | LinkedSupply): NodeState | undefined {
  const { container, slots, name } = scope
  if (!given?.key) refuseArgument(name, 'supply(key, value)', given)
  const found = 'link' in given ? (given.link as Node) : lookUp(container.plan, given.key)
  // A link may lead to a view of the bean.
  const node = found.kind ? (found.needs[0] as Node) : found
  const original = asDeclared(node.definition)
  if (original.form !== 'supplied' || original.scope !== name)
    refuse(node.name, `It is not defined with .supplied('${name}').`)
  // An override wins over what is supplied.
  if (node.form !== 'supplied') return undefined
  if (statusIn(slots, node.slot) !== undefined) refuse(node.name, 'It was supplied twice.')
  store(slots, node.slot, given.value)
  if (node.steps === EMPTY) return undefined
  setStatus(slots, node.slot, SUPPLIED)
  return stateOf(container, node)
}

/**
 * All values are placed before any hook runs, since one's hook may need another. After a failure the
 * rest are still taken in, so that closing the scope destroys them. Gives the errors.
 */
export function receive(scope: Owner, supplies: readonly Supply[]): unknown[] {
  const errors: unknown[] = []
  const withHooks: NodeState[] = []
  for (const given of supplies)
    try {
      const state = place(scope, given)
      if (state) withHooks.push(state)
    } catch (error) {
      errors.push(error)
    }
  for (const state of withHooks)
    try {
      // Hooks that need awaiting go on meanwhile. Whoever awaits the bean hears of their failure.
      if (findAwaited(state, scope)) Promise.resolve(getSharedAsync(state, scope)).catch(ignore)
      else getBean(state, scope)
    } catch (failure) {
      errors.push(toError(failure))
    }
  return errors
}

/** Gives an open scope the values that were not known when it opened, such as a signed-in user. */
export function supplyTo(
  scope: Pick<Scope, 'name' | 'close'>,
  ...supplies: readonly Supply[]
): void {
  const owner = scope as unknown as Owner
  if (!owner?.slots) refuseArgument(undefined, 'a scope', scope)
  if (owner.stage >= DESTROYING) raise({ _tag: 'Closed', path: [scope.name] })
  const errors = receive(owner, supplies)
  if (errors.length > 0) throw errors[0]
}
