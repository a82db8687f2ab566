// The instances that must be destroyed. The build that creates them keeps them, and then their owner.
//
// They are a linked list, known by its youngest item, so that handing them over copies nothing.
import { oldestFirst } from '../../common/chain.js'
import type { Node } from '../../plan/node.js'
import { closed } from './failure.js'
import type { CreatedInstances, Keeper, Owned, Waiter } from './owner.js'
import { CLOSED } from './stage.js'

export const newCreated = (asyncBuild?: Waiter): CreatedInstances => ({
  owned: undefined,
  asyncBuild,
})

/** An instance is kept from its construction on, so that a failing init does not leak it. */
export function noteCreated(
  node: Node,
  instance: unknown,
  values: readonly unknown[],
  created: CreatedInstances | undefined,
): void {
  if (created !== undefined && node.destroySteps.length > 0)
    created.owned = { node, instance, values, nextDestroyStep: 0, older: created.owned }
}

/** Moves the instances to the owner. Without one, they are the caller's. */
export function handToOwner(created: CreatedInstances, owner: Keeper | undefined): void {
  const youngest = created.owned
  created.owned = undefined
  if (youngest === undefined || owner === undefined) return
  let oldest = youngest
  while (oldest.older !== undefined) oldest = oldest.older
  oldest.older = owner.owned
  owner.owned = youngest
}

/** The same after a synchronous build, whose factory may have closed the owner. */
export function handToOpenOwner(
  created: CreatedInstances,
  owner: Keeper | undefined,
  node: Node,
): void {
  if (owner?.stage === CLOSED) throw closed(node)
  handToOwner(created, owner)
}

/** All that it keeps, oldest first. */
export const ownedBy = ({ owned }: Keeper): Owned[] => oldestFirst(owned)

/** Gives the instances this order, as if they had been created in it. */
export function keepInOrder(keeper: Keeper, instances: Iterable<Owned>): void {
  keeper.owned = undefined
  for (const each of instances) {
    each.older = keeper.owned
    keeper.owned = each
  }
}
