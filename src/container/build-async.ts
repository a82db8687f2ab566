// Builds the beans that need awaiting, in the same steps as build.ts, to which it leaves the rest.
import { raise } from '../errors/error.js'
import { search } from '../plan/graph.js'
import { call, EMPTY, isAsync, type Node, type Step } from '../plan/node.js'
import {
  activeOwnerOf,
  after,
  checkSupplied,
  construct,
  fillSlot,
  keep,
  ownerOf,
  resolve,
  singletonsFirst,
  store,
  track,
  type Arguments,
  type Made,
} from './build.js'
import { append, remove } from './chain.js'
import { BUILT, CAREFUL, ENTERED, CLOSED, hold, ignore, type Held, type Owner } from './owner.js'
import { DONE, GRACE_MS, rollBack, within } from './teardown.js'
import { circular, closed, through, Trail } from './trail.js'

/** Boxed, because a promise would unwrap a bean that has a `then` method. */
export interface Box {
  readonly value: unknown
}

/** The creation of one shared bean, or of one prototype that a caller asked for. */
export class Job implements Held {
  readonly node: Node
  readonly scope: Owner
  readonly made: Made = []
  /** The jobs that cannot finish before this one. */
  waiters: Job[]
  /** The ends of its prototypes' builds. A provider keeps its job, so these hold no value. */
  parts: Promise<unknown>[] = EMPTY
  /** The nodes whose factory or hook is being awaited. */
  awaited: Node[] = EMPTY
  older: Held | undefined = undefined
  younger: Held | undefined = undefined
  private readonly keeper: Owner | undefined
  private readonly build: Promise<Box> | undefined = undefined

  /** Begins the work. */
  constructor(node: Node, scope: Owner, keeper?: Owner, waiter?: Job, args?: Arguments) {
    if (scope.state) throw closed(node)
    this.node = node
    this.scope = scope
    this.keeper = keeper
    scope.pending = append<Held>(scope.pending, this)
    this.waiters = waiter ? [waiter] : EMPTY
    this.made.job = this
    if (node.lifetime) scope.slots[node.slot + 1] = this
    node.jobs++
    this.build = buildAsync(node, this, args)
  }

  /** A factory may ask before the constructor returns, which after a stack overflow it never does. */
  get done(): Promise<Box> {
    return (
      this.build ??
      heeded(
        DONE.then(() => this.build ?? raise({ _tag: 'CircularCreation', path: [this.node.name] })),
      )
    )
  }

  /** It carries on, and destroys what it has made if it ever ends. */
  giveUp(): string[] {
    return this.awaited.map((node) => node.name)
  }

  succeed(value: unknown): void {
    keep(this.made, 0, this.keeper)
    if (this.node.lifetime) store(this.node, this.scope.slots, value)
    this.end()
  }

  async fail(trail: Trail): Promise<void> {
    const { node, scope } = this
    const cleanUp = async (): Promise<void> => {
      // The parts that are still being built must finish, to be destroyed with the rest.
      for (const part of this.parts) await part
      await rollBack(this.made, scope, trail)?.done
    }
    await within(hold(scope, { done: cleanUp(), giveUp: () => this.giveUp() }).done, GRACE_MS)
    if (node.lifetime && scope.state !== CLOSED) scope.slots[node.slot + 1] = undefined
    this.end()
    void heeded(this.done)
  }

  private end(): void {
    this.scope.pending = remove<Held>(this.scope.pending, this)
    this.waiters = EMPTY
    this.node.jobs--
    relax(this.node)
  }
}

/** Whoever needs a bean hears of its failure, but it may have been begun for one who has gone. */
const heeded = <T>(promise: Promise<T>): Promise<T> => (promise.catch(ignore), promise)

/** The job whose factory or hook is on the call stack. */
let running: Job | undefined

/** Adds to a list that may still be the shared empty one. */
const plus = <T>(list: T[], item: T): T[] => (list === EMPTY ? [item] : (list.push(item), list))

const minus = <T>(list: T[], item: T): T[] =>
  list.length === 1 ? EMPTY : (list.splice(list.indexOf(item), 1), list)

/** Throws if the waiter is needed by a job that it is about to wait for. */
function checkDeadlock(node: Node, waiter: Job | undefined, isTarget: (job: Job) => boolean): void {
  const ring = waiter && search([waiter], (job) => job.waiters, isTarget)
  if (ring)
    throw through(
      ring
        .slice(1)
        .reverse()
        .map((job) => job.node),
      circular(ring.length > 1 ? waiter.node : node),
    )
}

/** Joins the creation of a shared bean, or begins it. */
export function sharedAsync(node: Node, from: Owner, waiter?: Job): Box | Promise<Box> {
  const owner = activeOwnerOf(node, from)
  if (owner.slots[node.slot + 1] === undefined) {
    checkSupplied(node)
    if (!node.isSingleton) return new Job(node, owner, owner, waiter).done
    singletonsFirst(node, beginSingleton)
  }
  return join(node, owner, waiter)
}

const beginSingleton = (node: Node, root: Owner): unknown =>
  node.mayAwait ? new Job(node, root, root) : fillSlot(node, root)

function join(node: Node, { slots }: Owner, waiter: Job | undefined): Box | Promise<Box> {
  const state = slots[node.slot + 1]
  if (state === BUILT) return { value: slots[node.slot] }
  if (!(state instanceof Job)) throw circular(node)
  checkDeadlock(node, waiter, (job) => job === state)
  if (waiter) state.waiters = plus(state.waiters, waiter)
  return state.done
}

/** Gets a bean for a caller. `asker` is the job that made the caller's provider. */
export function enterAsync(
  node: Node,
  scope: Owner,
  keeper: Owner | undefined,
  args: Arguments,
  asker: Job | undefined,
): Box | Promise<Box> {
  const waiter = running ?? asker
  if (node.lifetime) return sharedAsync(node, scope, waiter)
  checkDeadlock(node, waiter, (job) => job.node === node && job.awaited.length > 0)
  if (node.access === ENTERED) throw circular(node)
  node.access = ENTERED
  try {
    return new Job(node, scope, keeper, waiter, args).done
  } finally {
    node.access = CAREFUL
  }
}

/** Begins a need that may take an `await`. */
function begin(need: Node, job: Job): Box | Promise<Box> {
  if (need.lifetime) return sharedAsync(need, job.scope, job)
  const part = buildAsync(need, job)
  job.parts = plus(job.parts, part.then(ignore, ignore))
  return part
}

/** Fails as soon as one of the values at those places does. */
const allAt = (places: number[], values: unknown[]): Promise<unknown> =>
  Promise.all(places.map((at) => values[at]))

/** Calls a hook, or without one the factory. */
function perform(
  job: Job,
  node: Node,
  step: Step | undefined,
  instance: unknown,
  values: unknown[],
  args: Arguments,
): unknown {
  const outer = running
  running = job
  try {
    return step ? call(step, instance, values) : construct(node, job.scope, job.made, values, args)
  } finally {
    running = outer
  }
}

/** One async function does it all, since each further promise would cost as much as a build. */
async function buildAsync(node: Node, job: Job, args?: Arguments): Promise<Box> {
  const { needs, steps } = node
  const { scope } = job
  const values = new Array<unknown>(needs.length)
  /** The places in `values` that still hold a promise. */
  let late: number[] = EMPTY
  let value: unknown
  let trail: Trail | undefined
  let at = 0
  try {
    for (; at < needs.length; at++) {
      const need = needs[at] as Node
      if (need.mayAwait) {
        const outcome = begin(need, job)
        if (outcome instanceof Promise) late = plus(late, at)
        values[at] = outcome instanceof Promise ? outcome : outcome.value
        if (node.form === 'sequence') await outcome
      } else values[at] = resolve(need, scope, job.made)
    }
    if (late.length > 1) await allAt(late, values)
    while (late.length > 0) {
      at = late.pop() as number
      values[at] = ((await values[at]) as Box).value
    }

    // Construction, and then each step. A bean that comes too late is destroyed without its init.
    job.awaited = plus(job.awaited, node)
    try {
      for (at = -1; at < steps.length && !scope.state; at++) {
        const step = at < 0 ? undefined : steps[at]
        let result = perform(job, node, step, value, values, args)
        if ((step ? step.isAsync : node.form === 'asyncFactory') && result !== value)
          result = await result
        value = step ? after(step, value, result) : result
        if (!step) track(node, value, values, job.made)
      }
    } finally {
      job.awaited = minus(job.awaited, node)
    }
    if (scope.state) trail = closed(node)
  } catch (thrown) {
    trail = through([node], thrown)
  }
  if (trail) {
    if (node === job.node) await job.fail(trail)
    throw trail
  }
  if (node === job.node) job.succeed(value)
  else relax(node)
  return { value }
}

/** Whether nothing in the node is left to await, from that scope. */
export const isSettled = (node: Node, scope: Owner): boolean =>
  !node.mayAwait || (!!node.lifetime && ownerOf(node, scope)?.slots[node.slot + 1] === BUILT)

/** The path to a bean that must be awaited before the node can be had, if there is one. */
export function findBlocker(node: Node, scope: Owner): Node[] | undefined {
  const isRunning = (each: Node): boolean =>
    !!each.lifetime && ownerOf(each, scope)?.slots[each.slot + 1] instanceof Job
  const walked: Node[] = []
  const path = search(
    [node],
    (each) => (isSettled(each, scope) ? EMPTY : (walked.push(each), each.needs)),
    (each) => !isSettled(each, scope) && (isAsync(each) || isRunning(each)),
  )
  walked.reverse().forEach(relax)
  return path
}

const mayAwait = (node: Node): boolean => node.mayAwait

/** Once only finished singletons made a node asynchronous, it joins the synchronous path for good. */
function relax(node: Node): void {
  if (node.jobs === 0 && !isAsync(node) && !node.needs.some(mayAwait)) node.mayAwait = false
}
