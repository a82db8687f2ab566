// Builds the beans that need awaiting, in the same steps as build.ts, to which it leaves the rest.
import { HaricotError, raise } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import { search } from '../../plan/graph.js'
import { EMPTY, isAsync, type Node, type Step } from '../../plan/node.js'
import { buildShared, getNeed } from './walk.js'
import { callStack, enterPrototype, leavePrototype, type EventQueue } from '../state/call-stack.js'
import { append, remove } from '../state/chain.js'
import { asOwner, isCurrent } from '../state/current-scope.js'
import { rollBack } from '../lifecycle/destroy.js'
import { addToPath, circular, closed, notSupplied, type CreationFailure } from '../state/failure.js'
import { afterStep, callStep, construct } from './steps.js'
import { handToOwner, newCreated, noteCreated } from '../state/owned.js'
import { beginSingleton, deliverHeld, deliverUnawaited } from './singletons.js'
import {
  BUILT,
  checkMayBuild,
  ownerOf,
  release,
  setStatus,
  statusIn,
  statusOf,
  storeShared,
} from '../state/slots.js'
import {
  CLOSED,
  type Arguments,
  type CreatedInstances,
  type NodeState,
  type Owner,
  type Pending,
} from '../state/owner.js'
import { addPending, DONE, GRACE_MS, ignore, settlesWithin } from '../state/work.js'

/** Boxed, because a promise would unwrap a bean that has a `then` method. */
export interface Box {
  readonly value: unknown
}

/** The creation of one shared bean, or of one prototype that a caller asked for. */
export class Job implements Pending {
  readonly state: NodeState
  readonly scope: Owner
  readonly created: CreatedInstances = newCreated(this)
  readonly lazyCreation = callStack.lazyCreation
  readonly depth = callStack.depth
  /** The jobs that cannot finish before this one. */
  waiters: Job[]
  /** The ends of its prototypes' builds. A provider keeps its job, so these hold no value. */
  parts: Promise<unknown>[] = EMPTY
  /** The nodes whose factory or hook is being awaited. */
  awaited: Node[] = EMPTY
  hasEnded = false
  older: Pending | undefined = undefined
  younger: Pending | undefined = undefined
  private readonly owner: Owner | undefined
  private readonly scopeStatusAtFirst: number
  private readonly result: Promise<Box> | undefined = undefined

  /** Begins the work. */
  constructor(state: NodeState, scope: Owner, owner?: Owner, waiter?: Job, args?: Arguments) {
    const { node } = state
    checkMayBuild(node, scope)
    this.state = state
    this.scope = scope
    this.owner = owner
    this.scopeStatusAtFirst = scope.status
    this.waiters = waiter ? [waiter] : EMPTY
    scope.pending = append<Pending>(scope.pending, this)
    if (node.lifetime) setStatus(scope.slots, node.slot, this)
    state.jobs++
    this.result = buildAsync(state, this, args)
  }

  /** A factory may ask before the constructor returns, which after a stack overflow it never does. */
  get done(): Promise<Box> {
    return this.result ?? withoutUnhandledRejection(this.resultOnceBegun())
  }

  /** Whether its scope has begun to close meanwhile. Its bean is then destroyed without its init. */
  get isTooLate(): boolean {
    return this.scope.status !== this.scopeStatusAtFirst
  }

  /** It carries on, and destroys what it has created if it ever ends. */
  giveUp(): string[] {
    return this.awaited.map((node) => node.name)
  }

  succeed(value: unknown): void {
    handToOwner(this.created, this.owner)
    if (this.state.node.lifetime) storeShared(this.state, this.scope.slots, value)
    this.end()
  }

  async fail(failure: CreationFailure): Promise<void> {
    const { scope } = this
    const { node } = this.state
    const cleanUp = async (): Promise<void> => {
      // The parts that are still being built must finish, to be destroyed with the rest.
      for (const part of this.parts) await part
      await rollBack(this.created, scope, failure)?.done
    }
    const done = cleanUp()
    addPending(scope, { done, giveUp: () => this.giveUp() })
    await settlesWithin(done, GRACE_MS)
    if (node.lifetime && scope.status !== CLOSED) release(scope.slots, node.slot)
    this.end()
    void withoutUnhandledRejection(this.done)
  }

  private async resultOnceBegun(): Promise<Box> {
    await DONE
    return this.result ?? raise({ _tag: 'CircularCreation', path: [this.state.node.name] })
  }

  private end(): void {
    this.scope.pending = remove<Pending>(this.scope.pending, this)
    this.waiters = EMPTY
    this.hasEnded = true
    this.state.jobs--
    markSynchronous(this.state)
  }
}

/** Whoever needs a bean hears of its failure, but it may have been begun for one who has gone. */
function withoutUnhandledRejection<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore)
  return promise
}

// A job's lists begin as the shared empty one, since most stay empty or hold one item.
function including<T>(list: T[], item: T): T[] {
  if (list === EMPTY) return [item]
  list.push(item)
  return list
}

function excluding<T>(list: T[], item: T): T[] {
  if (list.length === 1) return EMPTY
  list.splice(list.indexOf(item), 1)
  return list
}

/** Throws if the waiter is needed by a job that it is about to wait for. */
function checkDeadlock(node: Node, waiter: Job, isTarget: (job: Job) => boolean): void {
  const ring = search([waiter], (job) => job.waiters, isTarget)
  if (!ring) return
  const between = ring.slice(1).map((job) => job.state.node)
  throw addToPath(between.reverse(), circular(ring.length > 1 ? waiter.state.node : node))
}

/** Begins the job of a shared bean, with its owner current. */
function beginShared(state: NodeState, owner: Owner, waiter?: Job): Job {
  return isCurrent(owner)
    ? newSharedJob(state, owner, waiter)
    : asOwner(owner, newSharedJob, state, owner, waiter)
}

const newSharedJob = (state: NodeState, owner: Owner, waiter: Job | undefined): Job =>
  new Job(state, owner, owner, waiter)

const beginOrBuild = (state: NodeState, container: Owner): unknown =>
  state.mayAwait ? beginShared(state, container) : buildShared(state, container)

/** Joins the creation of a shared bean, or begins it. */
export function getSharedAsync(state: NodeState, from: Owner, waiter?: Job): Box | Promise<Box> {
  const { node } = state
  const owner = ownerOf(state, from)
  if (statusIn(owner.slots, node.slot) !== undefined) return join(node, owner, waiter)
  if (node.form === 'supplied') throw notSupplied(node)
  if (!node.isSingleton) return beginShared(state, owner, waiter).done
  const outer = callStack.lazyCreation ?? waiter?.lazyCreation
  const heldEvents = beginSingleton(state, beginOrBuild, outer)
  return heldEvents ? joinAndDeliver(node, owner, waiter, heldEvents) : join(node, owner, waiter)
}

function join(node: Node, { slots }: Owner, waiter: Job | undefined): Box | Promise<Box> {
  const status = statusIn(slots, node.slot)
  if (status === BUILT) return { value: slots[node.slot] }
  if (!(status instanceof Job)) throw circular(node)
  if (waiter) {
    checkDeadlock(node, waiter, (job) => job === status)
    status.waiters = including(status.waiters, waiter)
  }
  return status.done
}

async function joinAndDeliver(
  node: Node,
  container: Owner,
  waiter: Job | undefined,
  heldEvents: EventQueue,
): Promise<Box> {
  let box: Box
  try {
    const outcome = join(node, container, waiter)
    box = outcome instanceof Promise ? await outcome : outcome
  } catch (failure) {
    deliverUnawaited(heldEvents)
    throw failure
  }
  const failures: Problem[] = []
  await deliverHeld(heldEvents, (problems) => failures.push(...problems))?.done
  if (failures.length > 0) throw new HaricotError(failures)
  return box
}

/** Begins the job of a prototype that a caller asked for. */
export function beginPrototype(
  state: NodeState,
  scope: Owner,
  owner: Owner | undefined,
  waiter: Job | undefined,
  args: Arguments,
): Promise<Box> {
  const { depth } = callStack
  // After an await, only the waiter knows how deep a recursion has gone.
  if (waiter && !waiter.hasEnded) callStack.depth = Math.max(depth, waiter.depth)
  try {
    const isSameCall = (job: Job): boolean =>
      job.state === state && job.awaited.length > 0 && job.depth === callStack.depth
    if (waiter && !state.node.definition.takesArguments)
      checkDeadlock(state.node, waiter, isSameCall)
    const before = enterPrototype(state)
    try {
      return new Job(state, scope, owner, waiter, args).done
    } finally {
      leavePrototype(state, before)
    }
  } finally {
    callStack.depth = depth
  }
}

/** Begins a need that may take an `await`. */
function beginNeed(need: NodeState, job: Job): Box | Promise<Box> {
  if (need.node.lifetime) return getSharedAsync(need, job.scope, job)
  const part = buildAsync(need, job)
  job.parts = including(job.parts, part.then(ignore, ignore))
  return part
}

/** Fails as soon as one of the values at those places does. */
const allAt = (places: number[], values: unknown[]): Promise<unknown> =>
  Promise.all(places.map((at) => values[at]))

/** Calls a hook, or without one the factory. What that asks for is asked by the job. */
function callInJob(
  job: Job,
  state: NodeState,
  step: Step | undefined,
  instance: unknown,
  values: unknown[],
  args: Arguments,
): unknown {
  const { job: outerJob, lazyCreation } = callStack
  callStack.job = job
  callStack.lazyCreation = job.lazyCreation
  try {
    return step
      ? callStep(step, instance, values)
      : construct(state, job.scope, job.created, values, args)
  } finally {
    callStack.job = outerJob
    callStack.lazyCreation = lazyCreation
  }
}

/** One async function does it all, since each further promise would cost as much as a build. */
async function buildAsync(state: NodeState, job: Job, args?: Arguments): Promise<Box> {
  const { node, needs } = state
  const { steps } = node
  const values = new Array<unknown>(needs.length)
  /** The places in `values` that still hold a promise. */
  let late: number[] = EMPTY
  let value: unknown
  let failure: CreationFailure | undefined
  try {
    for (let at = 0; at < needs.length; at++) {
      const need = needs[at] as NodeState
      if (need.mayAwait) {
        const outcome = beginNeed(need, job)
        if (outcome instanceof Promise) late = including(late, at)
        values[at] = outcome instanceof Promise ? outcome : outcome.value
        if (node.form === 'sequence') await outcome
      } else values[at] = getNeed(need, job.scope, job.created)
    }
    if (late.length > 1) await allAt(late, values)
    while (late.length > 0) {
      const at = late.pop() as number
      values[at] = ((await values[at]) as Box).value
    }

    // The construction is step -1.
    job.awaited = including(job.awaited, node)
    try {
      for (let at = -1; at < steps.length && !job.isTooLate; at++) {
        const step = at < 0 ? undefined : steps[at]
        const isAwaited = step ? step.isAsync : node.form === 'asyncFactory'
        let result = callInJob(job, state, step, value, values, args)
        if (isAwaited && result !== value) result = await result
        value = step ? afterStep(step, value, result) : result
        if (!step) noteCreated(node, value, values, job.created)
      }
    } finally {
      job.awaited = excluding(job.awaited, node)
    }
    if (job.isTooLate) failure = closed(node)
  } catch (thrown) {
    for (const at of late) void withoutUnhandledRejection(values[at] as Promise<Box>)
    failure = addToPath([node], thrown)
  }
  const isWholeJob = state === job.state
  if (failure) {
    if (isWholeJob) await job.fail(failure)
    throw failure
  }
  if (isWholeJob) job.succeed(value)
  else markSynchronous(state)
  return { value }
}

/** Whether nothing in the node is left to await, from that scope. */
export const isSettled = (state: NodeState, scope: Owner): boolean =>
  state.mayAwait === false || statusOf(state, scope) === BUILT

/** The path to a bean that must be awaited before the node can be had, if there is one. */
export function findAwaited(top: NodeState, scope: Owner): Node[] | undefined {
  const unsettled: NodeState[] = []
  const needsOf = (state: NodeState): readonly NodeState[] => {
    if (isSettled(state, scope)) return EMPTY
    unsettled.push(state)
    return state.needs
  }
  const isAwaited = (state: NodeState): boolean =>
    !isSettled(state, scope) && (isAsync(state.node) || statusOf(state, scope) instanceof Job)
  const path = search([top], needsOf, isAwaited)
  unsettled.reverse().forEach(markSynchronous)
  return path?.map(({ node }) => node)
}

const mayAwait = (state: NodeState): boolean => state.mayAwait

/** Once only finished singletons made a node asynchronous, it joins the synchronous path for good. */
function markSynchronous(state: NodeState): void {
  if (state.jobs === 0 && !isAsync(state.node) && !state.needs.some(mayAwait))
    state.mayAwait = false
}
