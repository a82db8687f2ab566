// The walker: builds a bean synchronously by following its needs. A hot bean moves on to generate.ts.
import { EMPTY, type Node, type Step } from '../../plan/node.js'
import { rollBack } from '../lifecycle/destroy.js'
import { callStack } from '../state/call-stack.js'
import { asOwner, isCurrent } from '../state/current-scope.js'
import { addToPath, circular, notSupplied, type CreationFailure } from '../state/failure.js'
import { handToOpenOwner, newCreated, noteCreated } from '../state/owned.js'
import type { Arguments, CreatedInstances, Keeper, NodeState, Owner } from '../state/owner.js'
import { BUILT, ownerOf, release, statusIn, storeShared, SUPPLIED, take } from '../state/slots.js'
import { generate } from './generate.js'
import { deliverFor } from './held-events.js'
import { beginSingleton } from './singletons.js'
import { afterStep, callStep, construct } from './steps.js'

type Created = CreatedInstances | undefined

/** The value of one need. Its tests are spelled out, since the engine is slow to test for truth. */
export function getNeed(state: NodeState, scope: Owner, created: Created): unknown {
  const { value, node } = state
  if (value !== undefined) return value
  return node.lifetime !== undefined ? getShared(state, scope) : walk(state, scope, created)
}

/** The instance of a singleton or a scoped bean, which is built if there is none yet. */
export function getShared(state: NodeState, from: Owner): unknown {
  const { node } = state
  const owner = ownerOf(state, from)
  const status = statusIn(owner.slots, node.slot)
  if (status === BUILT) return owner.slots[node.slot]
  if (status !== undefined || node.form === 'supplied') return getUnusual(state, owner, status)
  return node.isSingleton === true ? buildSingleton(state) : buildShared(state, owner)
}

function getUnusual(state: NodeState, owner: Owner, status: unknown): unknown {
  if (status === SUPPLIED) return buildShared(state, owner, [owner.slots[state.node.slot]])
  throw status === undefined ? notSupplied(state.node) : circular(state.node)
}

function buildSingleton(state: NodeState): unknown {
  const creation = beginSingleton(state, buildShared, callStack.creation)
  const { container, value } = state
  if (creation) void deliverFor(creation, container, false)
  return value
}

/** Builds a shared bean into its slot, with its owner current. */
export const buildShared = (state: NodeState, owner: Owner, args?: Arguments): unknown =>
  isCurrent(owner) ? fillSlot(state, owner, args) : asOwner(owner, fillSlot, state, owner, args)

function fillSlot(state: NodeState, owner: Owner, args: Arguments): unknown {
  const { node } = state
  const { slots } = owner
  take(node, owner)
  try {
    const instance =
      node.needsOwner === true
        ? buildFor(owner, state, owner, args)
        : build(state, owner, undefined, args)
    return storeShared(state, slots, instance)
  } catch (failure) {
    release(slots, node.slot)
    throw failure
  }
}

/** Builds a bean with its prototypes, and hands them all to the owner, or none if one fails. */
export function buildFor(
  owner: Keeper | undefined,
  state: NodeState,
  scope: Owner,
  args: Arguments,
): unknown {
  if (!state.node.needsOwner) return build(state, scope, undefined, args)
  const created = newCreated()
  try {
    const value = build(state, scope, created, args)
    handToOpenOwner(created, owner, state.node)
    return value
  } catch (failure) {
    void rollBack(created, scope, (failure as CreationFailure).suppressed)
    throw failure
  }
}

/** Builds with generated code if the bean has some, and otherwise by walking. */
function build(state: NodeState, scope: Owner, created: Created, args: Arguments): unknown {
  return (state.build ?? walkAndCount)(state, scope, created, args)
}

function walkAndCount(state: NodeState, scope: Owner, created: Created, args: Arguments): unknown {
  const { node, container } = state
  const value = walk(state, scope, created, args)
  if (node.isSingleton) return value
  state.timesBuilt++
  if (container.compileAfter === Infinity) state.build = walk
  else if (state.timesBuilt >= container.compileAfter)
    state.build = generate(state, { getShared, build })
  return value
}

/** Runs no hook. The usual shapes are spelled out, because a spread is several times slower. */
function constructPlain({ node, needs }: NodeState, scope: Owner, created: Created): unknown {
  const { create } = node
  const count = needs.length
  const isClass = node.form === 'class'
  try {
    if (count === 0) return isClass ? new create() : create()
    const a = getNeed(needs[0] as NodeState, scope, created)
    if (count === 1) return isClass ? new create(a) : create(a)
    const b = getNeed(needs[1] as NodeState, scope, created)
    if (count === 2) return isClass ? new create(a, b) : create(a, b)
    const c = getNeed(needs[2] as NodeState, scope, created)
    if (count === 3) return isClass ? new create(a, b, c) : create(a, b, c)
    const values = new Array<unknown>(count)
    values[0] = a
    values[1] = b
    values[2] = c
    for (let at = 3; at < count; at++) values[at] = getNeed(needs[at] as NodeState, scope, created)
    return isClass ? new create(...values) : create(...values)
  } catch (thrown) {
    throw addToPath([node], thrown)
  }
}

function walk(state: NodeState, scope: Owner, created: Created, args?: Arguments): unknown {
  const { node, needs } = state
  if (node.isPlain === true) {
    const instance = constructPlain(state, scope, created)
    return node.steps === EMPTY ? instance : initialise(node, instance, EMPTY, created)
  }
  const values = new Array<unknown>(needs.length)
  let instance: unknown
  try {
    for (let at = 0; at < needs.length; at++)
      values[at] = getNeed(needs[at] as NodeState, scope, created)
    instance = construct(state, scope, created, values, args)
  } catch (thrown) {
    throw addToPath([node], thrown)
  }
  return initialise(node, instance, values, created)
}

function initialise(
  node: Node,
  constructed: unknown,
  values: unknown[],
  created: Created,
): unknown {
  const { steps } = node
  let instance = constructed
  noteCreated(node, instance, values, created)
  try {
    for (let at = 0; at < steps.length; at++) {
      const step = steps[at] as Step
      instance = afterStep(step, instance, callStep(step, instance, values))
    }
    return instance
  } catch (thrown) {
    throw addToPath([node], thrown)
  }
}
