// Builds the beans that need awaiting, in the same steps as build.ts, to which it leaves the rest.
import { search } from '../plan/graph.js'
import { EMPTY, isAsync, type Node } from '../plan/node.js'
import {
  activeOwnerOf,
  after,
  BUILT,
  call,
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
import { hold, ignore, type Owner, type Pending } from './owner.js'
import { GRACE_MS, rollBack, within } from './teardown.js'
import { circular, closed, through, Trail } from './trail.js'

/** Boxed, because a promise would unwrap a bean that has a `then` method. */
export interface Box {
  readonly value: unknown
}

/** The creation of one shared bean, or of one prototype that a caller asked for. */
export class Job implements Pending {
  readonly node: Node
  readonly made: Made = Object.assign([], { job: this })
  /** The jobs that cannot finish before this one. */
  readonly waiters = new Set<Job>()
  /** The builds of its prototypes. */
  readonly parts: Promise<unknown>[] = []
  /** The nodes whose factory or hook is being awaited. */
  readonly awaited: Node[] = []
  readonly done: Promise<Box>
  settle!: (outcome: Promise<Box>) => void

  constructor(node: Node) {
    this.node = node
    this.done = new Promise((resolve) => (this.settle = resolve))
  }

  /** It carries on, and destroys what it has made if it ever ends. */
  giveUp(): string[] {
    return this.awaited.map((node) => node.name)
  }
}

/** The job whose factory or hook is on the call stack. */
let running: Job | undefined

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

function launch(
  node: Node,
  scope: Owner,
  keeper: Owner | undefined,
  waiter?: Job,
  args?: Arguments,
): Job {
  const job = new Job(node)
  const { slots } = scope
  const work = async (): Promise<Box> => {
    try {
      const box = await buildAsync(node, scope, job, args)
      if (scope.state) throw closed(node)
      keep(job.made.splice(0), keeper)
      if (node.lifetime) store(node, slots, box.value)
      return box
    } catch (trail) {
      // The parts that are still being built must finish, to be destroyed with the rest.
      const cleanUp = async (): Promise<void> => {
        for (const part of job.parts) await part
        await rollBack(job.made, scope, trail as Trail)?.done
      }
      await within(hold(scope, { done: cleanUp(), giveUp: () => job.giveUp() }).done, GRACE_MS)
      if (node.lifetime) slots[node.slot + 1] = undefined
      throw trail
    } finally {
      job.waiters.clear()
      node.jobs--
      relax(node)
    }
  }
  if (scope.state) throw closed(node)
  if (waiter) job.waiters.add(waiter)
  if (node.lifetime) slots[node.slot + 1] = job
  node.jobs++
  hold(scope, job)
  job.settle(work())
  return job
}

/** Joins the creation of a shared bean, or begins it. */
export function sharedAsync(node: Node, from: Owner, waiter?: Job): Box | Promise<Box> {
  const owner = activeOwnerOf(node, from)
  if (owner.slots[node.slot + 1] === undefined) {
    checkSupplied(node)
    if (!node.isSingleton) return launch(node, owner, owner, waiter).done
    singletonsFirst(node, (each, root) =>
      each.mayAwait ? launch(each, root, root) : fillSlot(each, root),
    )
  }
  const state = owner.slots[node.slot + 1]
  if (state === BUILT) return { value: owner.slots[node.slot] }
  if (!(state instanceof Job)) throw circular(node)
  checkDeadlock(node, waiter, (job) => job === state)
  if (waiter) state.waiters.add(waiter)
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
  return launch(node, scope, keeper, waiter, args).done
}

async function buildAsync(node: Node, scope: Owner, job: Job, args?: Arguments): Promise<Box> {
  const values: unknown[] = []
  const waits: Promise<void>[] = []
  /** Runs a user's function, and awaits what it gives if it is an async one. */
  const perform = async (
    fn: () => unknown,
    isAwaited: boolean,
    instance?: unknown,
  ): Promise<Box> => {
    const outer = running
    let value: unknown
    try {
      running = job
      job.awaited.push(node)
      try {
        value = fn()
      } finally {
        running = outer
      }
      return { value: isAwaited && value !== instance ? await value : value }
    } finally {
      job.awaited.splice(job.awaited.indexOf(node), 1)
    }
  }

  try {
    for (const [at, need] of node.needs.entries()) {
      if (waits.length > 0 && node.form === 'sequence') await Promise.all(waits.splice(0))
      if (!need.mayAwait) {
        values[at] = resolve(need, scope, job.made)
        continue
      }
      const outcome = need.lifetime ? sharedAsync(need, scope, job) : buildAsync(need, scope, job)
      const wait = Promise.resolve(outcome).then((box) => void (values[at] = box.value))
      const settled = wait.catch(ignore)
      if (!need.lifetime) job.parts.push(settled)
      waits.push(wait)
    }
    await Promise.all(waits)
    let value: unknown
    if (!scope.state) {
      const create = (): unknown => construct(node, scope, job.made, values, args)
      ;({ value } = await perform(create, node.form === 'asyncFactory'))
      track(node, value, values, job.made)
    }
    // A bean that comes too late is destroyed, and not first initialised.
    for (const step of node.steps) {
      if (scope.state) break
      const result = await perform(() => call(step, value, values), step.isAsync, value)
      value = after(step, value, result.value)
    }
    relax(node)
    if (!scope.state) return { value }
  } catch (thrown) {
    throw through([node], thrown)
  }
  throw closed(node)
}

/** The path to a bean that must be awaited before the node can be had, if there is one. */
export function findBlocker(node: Node, scope: Owner): Node[] | undefined {
  const isSettled = (each: Node): boolean =>
    !each.mayAwait || (!!each.lifetime && ownerOf(each, scope)?.slots[each.slot + 1] === BUILT)
  const isRunning = (each: Node): boolean =>
    !!each.lifetime && ownerOf(each, scope)?.slots[each.slot + 1] instanceof Job
  const walked: Node[] = []
  const path = search(
    [node],
    (each) => (isSettled(each) ? EMPTY : (walked.push(each), each.needs)),
    (each) => !isSettled(each) && (isAsync(each) || isRunning(each)),
  )
  walked.reverse().forEach(relax)
  return path
}

/** Once only finished singletons made a node asynchronous, it joins the synchronous path for good. */
function relax(node: Node): void {
  if (node.jobs === 0 && !isAsync(node) && !node.needs.some((need) => need.mayAwait))
    node.mayAwait = false
}
