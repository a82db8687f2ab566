// Builds the beans that need awaiting, in the same steps as build.ts, to which it leaves the rest.
import { search } from '../plan/graph.js'
import { call, EMPTY, isAsync, type Node } from '../plan/node.js'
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
import { BUILT, hold, ignore, type Owner, type Pending } from './owner.js'
import { GRACE_MS, rollBack, within } from './teardown.js'
import { circular, closed, through, Trail } from './trail.js'

/** Boxed, because a promise would unwrap a bean that has a `then` method. */
export interface Box {
  readonly value: unknown
}

/** The creation of one shared bean, or of one prototype that a caller asked for. */
export class Job implements Pending {
  readonly node: Node
  readonly made: Made = []
  /** The jobs that cannot finish before this one. */
  waiters: Job[] = EMPTY
  /** The builds of its prototypes. */
  parts: Promise<unknown>[] = EMPTY
  /** The nodes whose factory or hook is being awaited. */
  awaited: Node[] = EMPTY
  readonly done: Promise<Box>
  succeed!: (box: Box) => void
  fail!: (trail: unknown) => void

  constructor(node: Node, waiter: Job | undefined) {
    this.node = node
    this.made.job = this
    if (waiter) this.waiters = [waiter]
    this.done = new Promise((resolve, reject) => {
      this.succeed = resolve
      this.fail = reject
    })
  }

  /** It carries on, and destroys what it has made if it ever ends. */
  giveUp(): string[] {
    return this.awaited.map((node) => node.name)
  }
}

/** The job whose factory or hook is on the call stack. */
let running: Job | undefined

/** Adds to a list that may still be the shared empty one. */
const plus = <T>(list: T[], item: T): T[] => (list === EMPTY ? [item] : (list.push(item), list))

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
  if (scope.state) throw closed(node)
  const job = new Job(node, waiter)
  const { slots } = scope
  const pending = (scope.pending ??= new Set()).add(job)
  const end = (): void => {
    pending.delete(job)
    job.waiters = EMPTY
    node.jobs--
    relax(node)
  }
  const fail = (trail: unknown): void => {
    const cleanUp = async (): Promise<void> => {
      // The parts that are still being built must finish, to be destroyed with the rest.
      for (const part of job.parts) await part
      await rollBack(job.made, scope, trail as Trail)?.done
    }
    void within(hold(scope, { done: cleanUp(), giveUp: () => job.giveUp() }).done, GRACE_MS).then(
      () => {
        if (node.lifetime) slots[node.slot + 1] = undefined
        end()
        // Whoever needs the bean hears of this, but it may have been begun for one who has gone.
        job.done.catch(ignore)
        job.fail(trail)
      },
    )
  }

  if (node.lifetime) slots[node.slot + 1] = job
  node.jobs++
  buildAsync(node, scope, job, args).then((box) => {
    if (scope.state) return fail(closed(node))
    keep(job.made, 0, keeper)
    if (node.lifetime) store(node, slots, box.value)
    end()
    job.succeed(box)
  }, fail)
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
  return launch(node, scope, keeper, waiter, args).done
}

/** Fills in a need's value, or gives a promise that does. */
function begin(
  need: Node,
  at: number,
  values: unknown[],
  scope: Owner,
  job: Job,
): Promise<void> | undefined {
  if (!need.mayAwait) return void (values[at] = resolve(need, scope, job.made))
  const outcome = need.lifetime ? sharedAsync(need, scope, job) : buildAsync(need, scope, job)
  if (!(outcome instanceof Promise)) return void (values[at] = outcome.value)
  const wait = outcome.then((box) => void (values[at] = box.value))
  if (!need.lifetime) job.parts = plus(job.parts, wait.catch(ignore))
  return wait
}

async function buildAsync(node: Node, scope: Owner, job: Job, args?: Arguments): Promise<Box> {
  const { needs, steps } = node
  const values = new Array<unknown>(needs.length)
  let waits: Promise<void>[] = EMPTY
  let value: unknown
  try {
    for (let at = 0; at < needs.length; at++) {
      const wait = begin(needs[at] as Node, at, values, scope, job)
      if (wait && node.form === 'sequence') await wait
      else if (wait) waits = plus(waits, wait)
    }
    if (waits.length > 0) await (waits.length > 1 ? Promise.all(waits) : waits[0])

    // Construction, and then each step. A bean that comes too late is destroyed without its init.
    for (let at = -1; at < steps.length && !scope.state; at++) {
      const step = at < 0 ? undefined : steps[at]
      const outer = running
      let result: unknown
      job.awaited = plus(job.awaited, node)
      try {
        running = job
        try {
          result = step ? call(step, value, values) : construct(node, scope, job.made, values, args)
        } finally {
          running = outer
        }
        if ((step ? step.isAsync : node.form === 'asyncFactory') && result !== value)
          result = await result
      } finally {
        job.awaited[job.awaited.indexOf(node)] = job.awaited.at(-1) as Node
        job.awaited.pop()
      }
      value = step ? after(step, value, result) : result
      if (!step) track(node, value, values, job.made)
    }
  } catch (thrown) {
    for (const wait of waits) wait.catch(ignore)
    throw through([node], thrown)
  }
  if (scope.state) throw closed(node)
  relax(node)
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
