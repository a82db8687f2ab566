// How a shared bean is stored in its owner, and how that is undone. All three builders come here.
//
// A bean has two places in its owner's slots: its instance, and then its status. The status is
// undefined at first, and may also be the `AsyncBuild` that is creating it.
import { search } from '../../plan/graph.js'
import { beanOf, type Node } from '../../plan/node.js'
import { closed, scopeNotActive } from './failure.js'
import { ownedBy } from './owned.js'
import { stateOf, type NodeState, type Owner } from './owner.js'
import { CLOSED, DESTROYING } from './stage.js'

// Symbols, which the engine compares without a call, whatever else a status may be.
const CLAIMED = /* @__PURE__ */ Symbol('claimed')
export const BUILT = /* @__PURE__ */ Symbol('built')
/** The first place holds what was given to `openScope`, whose hooks have not run. */
export const SUPPLIED = /* @__PURE__ */ Symbol('supplied')

export const statusIn = (slots: unknown[], slot: number): unknown => slots[slot + 1]

export function setStatus(slots: unknown[], slot: number, status: unknown): void {
  slots[slot + 1] = status
}

/** Takes the slot for a build, in the usual case: it is empty, and its owner is open. */
export function claim(owner: Owner, slots: unknown[], slot: number): boolean {
  if (slots[slot + 1] !== undefined || owner.stage >= DESTROYING) return false
  slots[slot + 1] = CLAIMED
  return true
}

export function store(slots: unknown[], slot: number, instance: unknown): unknown {
  slots[slot] = instance
  slots[slot + 1] = BUILT
  return instance
}

/** After a failure, lets the next caller try again. */
export function release(slots: unknown[], slot: number): void {
  slots[slot + 1] = undefined
}

/** Like `store`, for a bean that may be a singleton. */
export function storeShared(state: NodeState, slots: unknown[], instance: unknown): unknown {
  const { isSingleton, slot } = state.node
  if (isSingleton) {
    state.value = instance
    state.mayAwait = false
  }
  return store(slots, slot, instance)
}

/** The nearest scope of that name, from this one outwards. */
export function scopeNamed(name: string | undefined, from: Owner): Owner | undefined {
  let owner: Owner | undefined = from
  while (owner !== undefined && owner.name !== name) owner = owner.parent
  return owner
}

/** The owner of a shared bean, if one is open. */
export const findOwner = ({ node, container }: NodeState, from: Owner): Owner | undefined =>
  node.isSingleton === true ? container : scopeNamed(node.lifetime?.name, from)

export function ownerOf(state: NodeState, from: Owner): Owner {
  const owner = findOwner(state, from)
  if (owner === undefined) throw scopeNotActive(state.node)
  return owner
}

/** The status of a node, as seen from a scope. A prototype has none. */
export function statusOf(state: NodeState, from: Owner): unknown {
  const owner = state.node.lifetime && findOwner(state, from)
  return owner && statusIn(owner.slots, state.node.slot)
}

/** Begins a build, which takes the bean's slot if it has one. Throws if the owner has closed. */
export function take(node: Node, owner: Owner, status: unknown = CLAIMED): void {
  if (owner.stage >= DESTROYING && !mayBuildInClose(node, owner)) throw closed(node)
  if (node.lifetime !== undefined) setStatus(owner.slots, node.slot, status)
}

/** A destroy hook may be the first to use a bean, as long as that bean's own needs are still there. */
const mayBuildInClose = (node: Node, owner: Owner): boolean =>
  owner.stage !== CLOSED && !!owner.closing?.mayBuild && !holdsDestroyed(node, owner)

/** Whether the node needs a bean that the owner has begun to destroy, other than `exempt`. */
export function holdsDestroyed(holder: Node, owner: Owner, exempt?: Node): boolean {
  const alive = new Set([exempt, ...ownedBy(owner).map(({ node }) => beanOf(node))])
  const isDestroyed = (node: Node): boolean => {
    const state = stateOf(owner.container, node)
    const isBuiltHere = statusOf(state, owner) === BUILT && findOwner(state, owner) === owner
    const hasHook = node.definition.hooks.some(({ phase }) => /destroy/i.test(phase))
    return isBuiltHere && hasHook && !node.kind && !alive.has(node)
  }
  return !!search([holder], (node) => node.links, isDestroyed)
}
