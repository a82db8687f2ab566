import { HaricotError } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'
import { components } from '../plan/graph.js'
import { EMPTY, type Node } from '../plan/node.js'
import {
  CLOSED,
  detach,
  hold,
  ignore,
  seal,
  type Closing,
  type Owned,
  type Owner,
  type Pending,
} from './owner.js'
import type { Trail } from './trail.js'

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'

/** Destroys from the end of the list, up to the first hook that must be awaited. */
function destroy(owned: Owned[], report: (failure: Problem) => void): Pending | undefined {
  while (owned.length > 0) {
    const entry = owned[owned.length - 1] as Owned
    const { node, instance, values } = entry
    const step = node.destroySteps[entry.next++]
    if (!step) {
      owned.pop()
      continue
    }
    const fail = (cause: unknown): void =>
      report({ _tag: 'DestroyFailed', path: [node.name], cause })
    try {
      const { run, from, to } = step
      const result = from === to ? run(instance) : run(instance, ...values.slice(from, to))
      if (result !== instance && isThenable(result))
        return { done: Promise.resolve(result).catch(fail), names: () => [node.name] }
    } catch (cause) {
      fail(cause)
    }
  }
  return undefined
}

/** Whether the promise settles in time. */
export const within = (promise: Promise<unknown>, ms: number): Promise<boolean> =>
  new Promise((resolve) => {
    const timer = ms < 2 ** 31 ? setTimeout(resolve, Math.max(ms, 0), false) : undefined
    const done = (): void => (clearTimeout(timer), resolve(true))
    promise.then(done, done)
  })

/** Calls `advance` until it has nothing more to wait for. Undefined if it never had. */
function drive(advance: () => Pending | undefined, closing?: Closing): Pending | undefined {
  let wait = advance()
  const finish = async (): Promise<void> => {
    for (; wait; wait = advance()) {
      if (await within(wait.done, (closing?.deadline ?? Infinity) - Date.now())) continue
      for (const name of wait.names()) if (!closing?.late.includes(name)) closing?.late.push(name)
      wait.giveUp?.()
    }
  }
  return wait && { done: finish(), names: () => wait?.names() ?? [] }
}

/** Destroys what was made for a bean that then failed. */
export function rollBack(made: Owned[], owner: Owner, { suppressed }: Trail): Pending | undefined {
  const report = (failure: Problem): void => {
    for (const list of new Set([suppressed, owner.closing?.failures])) list?.push(failure)
  }
  const work = drive(() => destroy(made, report))
  if (work) hold(owner, work)
  return work
}

/** Takes over all that the owner is waiting for, as one piece of work. */
export function takePending(owner: Owner): Pending | undefined {
  const all = [...(owner.pending ?? [])]
  owner.pending = undefined
  if (all.length === 0) return undefined
  const done = Promise.all(all.map((each) => each.done.catch(ignore)))
  return {
    done,
    names: () => all.flatMap((each) => each.names()),
    giveUp: () => all.forEach((each) => each.giveUp?.()),
  }
}

/** Puts each bean after what it may get later, where no cycle forbids that. */
function untangle(owner: Owner, owned: Owned[]): void {
  const ranks = new Map<Node, number>()
  const isNear = (node: Node): boolean => !node.isSingleton || node.home.container === owner
  components(
    owned.map(({ node }) => node.source),
    (node) => [...node.links, ...node.deferred].filter(isNear),
    (group) => {
      const rank = ranks.size
      for (const node of group) ranks.set(node, rank)
    },
  )
  const rank = ({ node }: Owned): number => ranks.get(node.source) as number
  owned.sort((a, b) => rank(a) - rank(b))
}

/**
 * Closes an owner: announces it, closes its children, waits for the beans being built, and then
 * destroys dependents first. Every hook runs; `closing` collects their failures.
 */
export function shut(owner: Owner, closing: Closing): Pending | undefined {
  const report = (failure: Problem): unknown => closing.failures.push(failure)
  const announceFailed = (error: unknown): void => (error as HaricotError).problems.forEach(report)
  const advance = (): Pending | undefined => {
    const { root } = owner
    if (root === owner && root.farewell) {
      const { farewell } = root
      root.farewell = undefined
      try {
        const result = farewell()
        if (result instanceof Promise)
          return { done: result.catch(announceFailed), names: () => ['closing listeners'] }
      } catch (error) {
        announceFailed(error)
      }
    }
    seal(owner)
    while (owner.lastChild) shut(owner.lastChild, closing)
    const { owned = EMPTY } = owner
    if (owner.pending?.size) return takePending(owner)
    if (owner.isTangled && owned.length > 1) untangle(owner, owned)
    owner.isTangled = false
    const wait = destroy(owned, report)
    if (!wait) {
      owner.state = CLOSED
      owner.slots = EMPTY
    }
    return wait
  }

  owner.closing = closing
  detach(owner)
  const work = drive(advance, closing)
  if (work && owner.parent) hold(owner.parent, work)
  owner.closed = work?.done as Promise<void> | undefined
  return work
}

export const DONE: Promise<void> = /* @__PURE__ */ Promise.resolve()

export const closingIn = (timeout = Infinity, failures: Problem[] = []): Closing => ({
  failures,
  deadline: timeout === Infinity ? timeout : Date.now() + timeout,
  late: [],
})

/** What went wrong in a close that is over. */
export const problemsOf = ({ failures, late }: Closing): Problem[] =>
  late.length > 0 ? [...failures, { _tag: 'TimedOut', path: [], pending: late }] : failures

/** The public `close`. A second call shares the outcome of the first. */
export function close(owner: Owner, timeout: number | undefined): Promise<void> {
  if (owner.closing || owner.state === CLOSED) return owner.closed ?? DONE
  const closing = closingIn(timeout)
  const conclude = (): Promise<void> => {
    const problems = problemsOf(closing)
    return problems.length > 0 ? Promise.reject(new HaricotError(problems, 'close cleanly')) : DONE
  }
  const work = shut(owner, closing)
  return (owner.closed = work ? work.done.then(conclude) : conclude())
}
