// The owner of a bean, as that bean's providers, proxies and publishers see it.
import { ignore } from '../../common/wait.js'
import type { Link, Loan, PendingDelivery, ScopeOutcome, Site } from '../../definition/record.js'
import type { Waiting } from '../../errors/timeout.js'
import type { Node } from '../../plan/node.js'
import { findAwaited, type Box } from '../builders/async-build.js'
import { holdEvent } from '../builders/held-events.js'
import { closeFor } from '../lifecycle/close.js'
import { openHandle } from '../scope.js'
import { callStack } from '../state/call-stack.js'
import { closingOf } from '../state/closing.js'
import { asOwner, scopeFor } from '../state/current-scope.js'
import { noteBracketFailure, outcomeOf, shouldCommit } from '../state/outcome.js'
import { isContainer, stateOf, withChildren, withParents } from '../state/owner.js'
import type {
  Arguments,
  Closing,
  Creation,
  NodeState,
  Owner,
  Root,
  Waiter,
} from '../state/owner.js'
import { BUILT, findOwner, statusOf } from '../state/slots.js'
import { CLOSED, CLOSING, DESTROYING } from '../state/stage.js'
import { beginWork, endWork, waitAsWork } from '../state/work.js'
import { awaitBean } from './get-async.js'
import { getBean } from './get.js'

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
  private readonly asyncBuild: Waiter | undefined
  private readonly creation: Creation | undefined
  /** For `scopeOutcome`, which may be called after its owner has let go of this record. */
  private readonly closing: Closing | undefined

  constructor(dependency: NodeState, owner: Owner, asyncBuild?: Waiter) {
    const target = dependency.node.deferred[0]
    this.container = dependency.container
    this.firstTarget = target && stateOf(this.container, target)
    this.dependency = dependency
    this.owner = owner
    this.asyncBuild = asyncBuild
    this.creation = callStack.creation ?? asyncBuild?.creation
    this.closing = dependency.node.kind === 'scopeOutcome' ? closingOf(owner) : undefined
  }

  signal(): AbortSignal {
    return this.owner.signal
  }

  get(target: Link, args?: Arguments): unknown {
    return getBean(this.stateOf(target), this.owner, args)
  }

  getAsync(target: Link, args?: Arguments): Promise<Box> {
    return awaitBean(this.stateOf(target), this.owner, args, (box) => box, this.asyncBuild)
  }

  awaits(target: Link): boolean {
    const state = this.stateOf(target)
    return state.mayAwait && !!findAwaited(state, scopeFor(state, this.owner))
  }

  postpone(task: (site: Site) => unknown): boolean {
    const { container, dependency } = this
    if (dependency.node.kind === 'announcer') return false
    const deliver = (): unknown => task(this.owner.stage < DESTROYING ? this : this.in(container))
    // The call stack tells whose creation is publishing. After an await, only the holder's own is known.
    return holdEvent(deliver, container, container.creation, callStack.creation, this.creation)
  }

  scopeFor(targets: readonly Link[]): Owner {
    const inward = (from: Owner, target: Link): Owner => scopeFor(this.stateOf(target), from)
    return targets.reduce(inward, this.owner)
  }

  isInOpenScope(target: Link): boolean {
    const state = this.stateOf(target)
    return state.node.scopes.length > 0 && this.openScopeOf(state) !== undefined
  }

  outcome(): ScopeOutcome {
    return this.closing?.finalOutcome ?? outcomeOf(this.owner)
  }

  shouldCommit(): boolean {
    return shouldCommit(this.owner)
  }

  noteBracketFailure(error: unknown): void {
    noteBracketFailure(this.owner, error)
  }

  existing(target: Link, seeker: object): (<T>(use: (instance: unknown) => T) => T)[] {
    const state = this.stateOf(target)
    const { slot, isSingleton } = state.node
    const owners = isSingleton ? [this.owner] : withChildren(this.owner)
    return owners
      .filter((owner) => isSingleton || owner.stage < CLOSING)
      .filter((owner) => findOwner(state, owner) === owner && statusOf(state, owner) === BUILT)
      .filter((owner) => isNewTo(seeker, owner))
      .map((owner) => {
        const instance = owner.slots[slot]
        return (use) => {
          const result = asOwner(owner, use, instance)
          // Its scope stays open until it has heard.
          const heard = result instanceof Promise && !isSingleton ? result.catch(ignore) : undefined
          void waitAsWork(owner, CLOSING, heard, () => [
            { name: target.name, step: 'stopping listeners' },
          ])
          return result
        }
      })
  }

  keepOpen(targets: readonly Link[], waitsIn?: () => readonly Waiting[]): () => void {
    const scopes = new Set(targets.flatMap((each) => this.openScopeOf(this.stateOf(each)) ?? []))
    const names = (): Waiting[] => targets.map(({ name }) => ({ name, step: '' }))
    const holds = [...scopes].map((it) => [it, beginWork(it, CLOSING, waitsIn ?? names)] as const)
    return () => holds.forEach(([scope, work]) => endWork(scope, work))
  }

  borrow(target: Link): Loan {
    const state = this.stateOf(target)
    const { node } = state
    const from = nearestOpen(state, scopeFor(state, this.owner))
    const needsHandle = !node.lifetime && node.needsOwner && from.stage !== CLOSED
    if (!needsHandle) return { site: this.in(from), close: ignore }
    const handle = openHandle(from)
    return {
      site: this.in(handle),
      close: (failures) => closeFor(handle, (it) => failures.push(it)),
    }
  }

  noteDelivery(delivery: PendingDelivery): () => void {
    const containers = withParents(this.container)
    for (const { deliveries } of containers) deliveries.add(delivery)
    return () => containers.forEach(({ deliveries }) => deliveries.delete(delivery))
  }

  /** The scope or handle that the bean would be in, unless that has begun to close. */
  private openScopeOf(state: NodeState): Owner | undefined {
    const from = scopeFor(state, this.owner)
    const scope = state.node.lifetime ? findOwner(state, from) : from
    return scope && !isContainer(scope) && scope.stage < CLOSING ? scope : undefined
  }

  in(owner: Owner): HolderSite {
    return owner === this.owner ? this : new HolderSite(this.dependency, owner, this.asyncBuild)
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
  while (owner.stage === CLOSED && owner.parent && !isNeeded(owner)) owner = owner.parent
  return owner
}
