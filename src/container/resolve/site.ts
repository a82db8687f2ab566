// The owner of a bean, as that bean's providers, proxies and publishers see it.
import type { Link, Loan, ScopeOutcome, Site } from '../../definition/record.js'
import { reach } from '../../plan/graph.js'
import type { Node } from '../../plan/node.js'
import { findAwaited, type Box, type Job } from '../build/jobs.js'
import { callStack, type LazyCreation } from '../state/call-stack.js'
import { beginClose } from '../lifecycle/close.js'
import { asOwner, scopeFor } from '../state/current-scope.js'
import { awaitBean } from './get-async.js'
import { getBean } from './get.js'
import { openHandle } from '../scope.js'
import { holdEvent } from '../build/singletons.js'
import { BUILT, findOwner, statusIn, statusOf } from '../state/slots.js'
import {
  childrenOf,
  CLOSED,
  isContainer,
  OPEN,
  stateOf,
  type Arguments,
  type NodeState,
  type Owner,
  type Root,
} from '../state/owner.js'
import { addPending, ignore, latch } from '../state/work.js'

const visited = /* @__PURE__ */ new WeakMap<object, WeakSet<Owner>>()

/** True the first time that it is asked about the pair. */
function isNewTo(seeker: object, owner: Owner): boolean {
  const owners = visited.get(seeker) ?? new WeakSet()
  const isNew = !owners.has(owner)
  visited.set(seeker, owners.add(owner))
  return isNew
}

/** record.ts describes these calls. */
export class HolderSite implements Site {
  readonly container: Root
  /** The dependency that it was made for. */
  private readonly dependency: NodeState
  private readonly owner: Owner
  /** A provider's one target. Looking it up at each call would add a sixth to the time. */
  private readonly firstTarget: NodeState | undefined
  /** What was creating the holder. */
  private readonly job: Job | undefined
  private readonly lazyCreation: LazyCreation | undefined

  constructor(dependency: NodeState, owner: Owner, job?: Job) {
    const target = dependency.node.deferred[0]
    this.container = dependency.container
    this.firstTarget = target && stateOf(this.container, target)
    this.dependency = dependency
    this.owner = owner
    this.job = job
    this.lazyCreation = callStack.lazyCreation ?? job?.lazyCreation
  }

  signal(): AbortSignal {
    return this.owner.signal
  }

  get(target: Link, args?: Arguments): unknown {
    const state = this.stateOf(target)
    const { node } = state
    // Most calls through a proxy find their bean built. Looking here saves them a seventh of their time.
    if (node.lifetime !== undefined && !node.isSingleton) {
      const { name, slots } = scopeFor(state, this.owner)
      if (name === node.lifetime.name && statusIn(slots, node.slot) === BUILT)
        return slots[node.slot]
    }
    return getBean(state, this.owner, args)
  }

  getAsync(target: Link, args?: Arguments): Promise<Box> {
    return awaitBean(this.stateOf(target), this.owner, args, (box) => box, this.job)
  }

  awaits(target: Link): boolean {
    const state = this.stateOf(target)
    return state.mayAwait && !!findAwaited(state, scopeFor(state, this.owner))
  }

  postpone(task: (site: Site) => unknown): boolean {
    const { container, dependency } = this
    if (dependency.node.kind === 'announcer') return false
    const deliver = (): unknown => task(this.owner.status === OPEN ? this : this.at(container))
    if (container.heldEvents) {
      container.heldEvents.push(deliver)
      return true
    }
    // The call stack tells whose creation is publishing. After an await, only the holder's own is known.
    const creations = [callStack.lazyCreation, this.lazyCreation]
    return creations.some((creation) => holdEvent(creation, container, deliver))
  }

  outcome(): ScopeOutcome {
    let { owner } = this
    while (!owner.outcome && owner.name === undefined && owner.parent?.closing) owner = owner.parent
    const isOpen = owner.status === OPEN && !owner.closing
    return owner.outcome ?? { status: isOpen ? 'open' : 'interrupted' }
  }

  existing(target: Link, seeker: object): (<T>(use: (instance: unknown) => T) => T)[] {
    const state = this.stateOf(target)
    const { slot, isSingleton } = state.node
    const owners = reach<Owner>([state.container], isSingleton ? () => [] : childrenOf)
    return [...owners.keys()]
      .filter((owner) => findOwner(state, owner) === owner && statusOf(state, owner) === BUILT)
      .filter((owner) => isNewTo(seeker, owner))
      .map((owner) => [owner, owner.slots[slot]] as const)
      .map(
        ([owner, instance]) =>
          (use) =>
            asOwner(owner, use, instance),
      )
  }

  keepOpen(targets: readonly Link[]): () => void {
    const scopes = new Map<Owner, string>()
    for (const state of targets.map((each) => this.stateOf(each))) {
      const from = scopeFor(state, this.owner)
      const scope = state.node.lifetime ? findOwner(state, from) : from
      if (scope && !isContainer(scope) && scope.status === OPEN && !scope.closing)
        scopes.set(scope, state.node.name)
    }
    if (scopes.size === 0) return ignore
    const { done, open } = latch()
    const removals = [...scopes].map(([scope, name]) =>
      addPending(scope, { done, giveUp: () => [name] }, 'keepsOpen'),
    )
    return () => {
      for (const remove of removals) remove()
      open()
    }
  }

  borrow(target: Link): Loan {
    const state = this.stateOf(target)
    const { node } = state
    const from = nearestOpen(state, scopeFor(state, this.owner))
    const needsHandle = !node.lifetime && node.needsOwner && from.status !== CLOSED
    if (!needsHandle) return { site: this.at(from), close: () => undefined }
    const handle = openHandle(from)
    return { site: this.at(handle), close: (failures) => beginClose(handle, failures)?.done }
  }

  private at(owner: Owner): HolderSite {
    return owner === this.owner ? this : new HolderSite(this.dependency, owner, this.job)
  }

  private stateOf(target: Link): NodeState {
    const first = this.firstTarget
    return first?.node === target ? first : stateOf(this.container, target as Node)
  }
}

/** The scope, or the nearest around it that has not closed. It stops at one that the bean needs. */
function nearestOpen({ node, container }: NodeState, scope: Owner): Owner {
  const isNeeded = (each: Owner): boolean =>
    each === container || node.scopes.includes(each.name as string)
  let owner = scope
  while (owner.status === CLOSED && owner.parent && !isNeeded(owner)) owner = owner.parent
  return owner
}
