// Builds the beans that need awaiting, in the same steps as the walker, to which it leaves the rest.
import { append } from '../../common/chain.js'
import {
  DONE,
  GRACE_MS,
  ignore,
  settlesWithin,
  withoutUnhandledRejection,
} from '../../common/wait.js'
import type { Waiting } from '../../errors/timeout.js'
import { search } from '../../plan/graph.js'
import { EMPTY, isAsync, type Node, type Step } from '../../plan/node.js'
import { rollBack } from '../lifecycle/destroy.js'
import { callStack, enterPrototype, leavePrototype } from '../state/call-stack.js'
import { asOwner, isCurrent } from '../state/current-scope.js'
import { addToPath, circular, closed, notSupplied, type CreationFailure } from '../state/failure.js'
import { handToOwner, newCreated, noteCreated } from '../state/owned.js'
import { withParents } from '../state/owner.js'
import type { Arguments, CreatedInstances, NodeState, Owner, Waiter, Work } from '../state/owner.js'
import {
  BUILT,
  ownerOf,
  release,
  statusIn,
  statusOf,
  storeShared,
  SUPPLIED,
  take,
} from '../state/slots.js'
import { DESTROYING, STARTING, type Stage } from '../state/stage.js'
import { endWork, workOf } from '../state/work.js'
import { deliverFor, deliverUnawaited } from './held-events.js'
import { beginSingleton } from './singletons.js'
import { afterStep, callStep, construct } from './steps.js'
import { buildShared, getNeed } from './walk.js'

/** Boxed, because a promise would unwrap a bean that has a `then` method. */
export interface Box {
  readonly value: unknown
}

/** The creation of one shared bean, or of one prototype that a caller asked for. */
class AsyncBuild implements Work, Waiter {
  readonly state: NodeState
  readonly scope: Owner
  readonly created: CreatedInstances = newCreated(this)
  readonly creation = callStack.creation
  readonly depth = callStack.depth
  waiters: Waiter[]
  /** The ends of its prototypes' builds. A provider keeps its build, so these hold no value. */
  readonly parts: Promise<unknown>[] = []
  awaited: readonly Waiting[] = EMPTY
  awaitedIn = DESTROYING
  end: Work['end'] = undefined
  older: Work | undefined = undefined
  younger: Work | undefined = undefined
  private readonly owner: Owner | undefined
  private readonly firstStage: Stage
  private readonly result: Promise<Box> | undefined = undefined

  /** Begins the work. */
  constructor(state: NodeState, scope: Owner, owner?: Owner, waiter?: Waiter, args?: Arguments) {
    take(state.node, scope, this)
    this.state = state
    this.scope = scope
    this.owner = owner
    this.firstStage = scope.stage
    this.waiters = waiter ? [waiter] : []
    scope.work = append<Work>(scope.work, this)
    state.asyncBuilds++
    this.result = buildAsync(state, this, args)
  }

  /** A factory may ask before the constructor returns, which after a stack overflow it never does. */
  get done(): Promise<Box> {
    const onceBegun = (): Promise<Box> => this.result ?? Promise.reject(circular(this.state.node))
    return this.result ?? withoutUnhandledRejection(DONE.then(onceBegun))
  }

  /** Whether its start has failed, or its scope's destruction has begun. It then takes no further step. */
  get isTooLate(): boolean {
    const { stage } = this.scope
    return stage !== this.firstStage && (stage >= DESTROYING || this.awaitedIn === STARTING)
  }

  /** It may be waiting for the build of a parent's bean, or of a longer scope's. */
  waitsIn(): Waiting[] {
    const isAwaited = (work: Work): work is AsyncBuild =>
      work instanceof AsyncBuild && !!search<Waiter>([work], waitersOf, (build) => build === this)
    const outer = withParents(this.scope.parent).flatMap((owner) => workOf(owner).filter(isAwaited))
    return [this, ...outer].flatMap(({ awaited }) => awaited)
  }

  succeed(value: unknown): void {
    handToOwner(this.created, this.owner)
    if (this.state.node.lifetime) storeShared(this.state, this.scope.slots, value)
    endWork(this.scope, this)
    this.finish()
  }

  async fail(failure: CreationFailure): Promise<void> {
    const { scope } = this
    const { node } = this.state
    const cleanUp = async (): Promise<void> => {
      // The parts that are still being built must finish, to be destroyed with the rest.
      for (const part of this.parts) await part
      await rollBack(this.created, scope, failure.suppressed)
      endWork(scope, this)
    }
    await settlesWithin(cleanUp(), GRACE_MS)
    // Later callers get this failure too, if the value was supplied or no step may be taken any more.
    const mayRetry = node.lifetime && node.form !== 'supplied' && !this.isTooLate
    if (mayRetry) release(scope.slots, node.slot)
    this.finish()
    void withoutUnhandledRejection(this.done)
  }

  private finish(): void {
    this.waiters = []
    this.state.asyncBuilds--
    markSynchronous(this.state)
  }
}

const waitersOf = ({ waiters }: Waiter): readonly Waiter[] => waiters

/** Throws if the waiter is needed by a build that it is about to wait for. */
function checkDeadlock(node: Node, waiter: Waiter, isTarget: (build: Waiter) => boolean): void {
  const ring = search([waiter], waitersOf, isTarget)
  if (!ring) return
  const between = ring.slice(1).map((build) => build.state.node)
  throw addToPath(between.reverse(), circular(ring.length > 1 ? waiter.state.node : node))
}

/** Begins the build of a shared bean, with its owner current. */
function beginShared(
  state: NodeState,
  owner: Owner,
  waiter?: Waiter,
  args?: Arguments,
): AsyncBuild {
  const begin = (): AsyncBuild => new AsyncBuild(state, owner, owner, waiter, args)
  return isCurrent(owner) ? begin() : asOwner(owner, begin)
}

const beginOrBuild = (state: NodeState, container: Owner): unknown =>
  state.mayAwait ? beginShared(state, container) : buildShared(state, container)

/** Joins the creation of a shared bean, or begins it. */
export function getSharedAsync(state: NodeState, from: Owner, waiter?: Waiter): Box | Promise<Box> {
  const { node } = state
  const owner = ownerOf(state, from)
  owner.onSecondCaller?.()
  const status = statusIn(owner.slots, node.slot)
  if (status === SUPPLIED) return beginShared(state, owner, waiter, [owner.slots[node.slot]]).done
  if (status !== undefined) return join(node, owner, waiter)
  if (node.form === 'supplied') throw notSupplied(node)
  if (!node.isSingleton) return beginShared(state, owner, waiter).done
  const creation = beginSingleton(state, beginOrBuild, callStack.creation ?? waiter?.creation)
  if (!creation) return join(node, owner, waiter)
  return new Promise<Box>((give) => give(join(node, owner, waiter))).then(
    (box) => deliverFor(creation, state.container, true)?.then(() => box) ?? box,
    (failure) => {
      deliverUnawaited(creation, state.container)
      throw failure
    },
  )
}

function join(node: Node, { slots }: Owner, waiter: Waiter | undefined): Box | Promise<Box> {
  const status = statusIn(slots, node.slot)
  if (status === BUILT) return { value: slots[node.slot] }
  if (!(status instanceof AsyncBuild)) throw circular(node)
  if (waiter) {
    checkDeadlock(node, waiter, (build) => build === status)
    status.waiters.push(waiter)
  }
  return status.done
}

/** Begins the build of a prototype that a caller asked for. */
export function beginPrototype(
  state: NodeState,
  scope: Owner,
  owner: Owner | undefined,
  waiter: Waiter | undefined,
  args: Arguments,
): Promise<Box> {
  const { depth } = callStack
  // After an await, only the waiter knows how deep a recursion has gone.
  if (waiter && waiter.end !== null) callStack.depth = Math.max(depth, waiter.depth)
  try {
    const isSameCall = (build: Waiter): boolean =>
      build.state === state && build.awaited.length > 0 && build.depth === callStack.depth
    if (waiter && !state.node.definition.takesArguments)
      checkDeadlock(state.node, waiter, isSameCall)
    const before = enterPrototype(state)
    try {
      return new AsyncBuild(state, scope, owner, waiter, args).done
    } finally {
      leavePrototype(state, before)
    }
  } finally {
    callStack.depth = depth
  }
}

/** Begins a need that may take an `await`. */
function beginNeed(need: NodeState, build: AsyncBuild): Box | Promise<Box> {
  if (need.node.lifetime) return getSharedAsync(need, build.scope, build)
  const part = buildAsync(need, build)
  build.parts.push(part.then(ignore, ignore))
  return part
}

/** Calls a hook, or without one the factory. What that asks for is asked by the build. */
function callInBuild(
  build: AsyncBuild,
  state: NodeState,
  step: Step | undefined,
  instance: unknown,
  values: unknown[],
  args: Arguments,
): unknown {
  const { asyncBuild: outerBuild, creation } = callStack
  callStack.asyncBuild = build
  callStack.creation = build.creation
  try {
    return step
      ? callStep(step, instance, values)
      : construct(state, build.scope, build.created, values, args)
  } finally {
    callStack.asyncBuild = outerBuild
    callStack.creation = creation
  }
}

/** One async function does it all, since each further promise would cost as much as a build. */
async function buildAsync(state: NodeState, build: AsyncBuild, args?: Arguments): Promise<Box> {
  const { node, needs } = state
  const { steps } = node
  const values = new Array<unknown>(needs.length)
  /** The places in `values` that still hold a promise. */
  const late: number[] = []
  let value: unknown
  let failure: CreationFailure | undefined
  try {
    for (let at = 0; at < needs.length; at++) {
      const need = needs[at] as NodeState
      if (need.mayAwait) {
        const outcome = beginNeed(need, build)
        if (outcome instanceof Promise) late.push(at)
        values[at] = outcome instanceof Promise ? outcome : outcome.value
        if (node.form === 'sequence') await outcome
      } else values[at] = getNeed(need, build.scope, build.created)
    }
    // It fails as soon as one of them does.
    if (late.length > 1) await Promise.all(late.map((at) => values[at]))
    while (late.length > 0) {
      const at = late.pop() as number
      values[at] = ((await values[at]) as Box).value
    }

    // The construction is step -1.
    const waiting = { name: node.name, step: 'factory' }
    build.awaited = build.awaited === EMPTY ? [waiting] : [...build.awaited, waiting]
    try {
      for (let at = -1; at < steps.length && !build.isTooLate; at++) {
        const step = at < 0 ? undefined : steps[at]
        const isAwaited = step ? step.isAsync : node.form === 'asyncFactory'
        if (step) waiting.step = step.phase
        let result = callInBuild(build, state, step, value, values, args)
        if (isAwaited && result !== value) result = await result
        value = step ? afterStep(step, value, result) : result
        if (!step) noteCreated(node, value, values, build.created)
      }
    } finally {
      build.awaited =
        build.awaited.length === 1 ? EMPTY : build.awaited.filter((it) => it !== waiting)
    }
    if (build.isTooLate) failure = closed(node)
  } catch (thrown) {
    for (const at of late) void withoutUnhandledRejection(values[at] as Promise<Box>)
    failure = addToPath([node], thrown)
  }
  const isWholeBuild = state === build.state
  if (failure) {
    if (isWholeBuild) await build.fail(failure)
    throw failure
  }
  if (isWholeBuild) build.succeed(value)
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
    !isSettled(state, scope) &&
    (isAsync(state.node) || statusOf(state, scope) instanceof AsyncBuild)
  const path = search([top], needsOf, isAwaited)
  unsettled.reverse().forEach(markSynchronous)
  return path?.map(({ node }) => node)
}

/** Once only finished singletons made a node asynchronous, it joins the synchronous path for good. */
function markSynchronous(state: NodeState): void {
  if (state.asyncBuilds === 0 && !isAsync(state.node) && !state.needs.some((need) => need.mayAwait))
    state.mayAwait = false
}
