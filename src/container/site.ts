// The owner of a bean, as that bean's providers, proxies and publishers see it.
import type { Link, Loan, Site } from '../definition/record.js'
import type { Node } from '../plan/node.js'
import { findAwaited, type Box, type Job } from './build-async.js'
import { callStack, type LazyCreation } from './call-stack.js'
import { beginClose } from './close.js'
import { isCurrent, scopeFor } from './current-scope.js'
import { toError } from './failure.js'
import { getBean, getBeanAsync } from './get.js'
import { openHandle } from './scope.js'
import { holdEvent } from './singletons.js'
import { findOwner } from './slots.js'
import {
  CLOSED,
  isContainer,
  OPEN,
  stateOf,
  type Arguments,
  type NodeState,
  type Owner,
  type Root,
} from './state.js'
import { addPending, ignore, latch } from './work.js'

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
    return getBean(this.stateOf(target), this.owner, args)
  }

  async getAsync(target: Link, args?: Arguments): Promise<Box> {
    try {
      return await getBeanAsync(this.stateOf(target), this.owner, args, this.job)
    } catch (failure) {
      throw toError(failure)
    }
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
    if (holdEvent(callStack.lazyCreation, container, deliver)) return true
    // After an await, the publisher is known by who made it. A creation has no current scope.
    const creation = this.lazyCreation
    return (
      !!creation?.queue.events && isCurrent(container) && holdEvent(creation, container, deliver)
    )
  }

  keepOpen(targets: readonly Link[]): () => void {
    const scopes = new Map<Owner, string>()
    for (const state of targets.map((each) => this.stateOf(each))) {
      const from = scopeFor(state, this.owner)
      const scope = state.node.lifetime ? findOwner(state, from) : from
      if (scope && !isContainer(scope) && scope.status !== CLOSED)
        scopes.set(scope, state.node.name)
    }
    if (scopes.size === 0) return ignore
    const { done, open } = latch()
    const removals = [...scopes].map(([scope, name]) =>
      addPending(scope, { done, giveUp: () => [name] }, true),
    )
    return () => {
      for (const remove of removals) remove()
      open()
    }
  }

  borrow(target: Link): Loan {
    const state = this.stateOf(target)
    const { node } = state
    const from = nearestOpen(node, scopeFor(state, this.owner))
    if (node.lifetime || !node.needsOwner) return { site: this.at(from), close: () => undefined }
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

/** The scope, or the nearest around it that has not closed. It stops at one that the node needs. */
function nearestOpen({ scopes }: Node, scope: Owner): Owner {
  let owner = scope
  while (owner.status === CLOSED && owner.parent && !scopes.includes(owner.name as string))
    owner = owner.parent
  return owner
}
