// Waiting: for one piece of work, for a series of them, and within a time limit.
import type { HaricotError } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import { append, oldestFirst, remove } from './chain.js'
import type { Owner, Pending, Work } from './owner.js'

export const DONE: Promise<void> = /* @__PURE__ */ Promise.resolve()

/** How long a failure waits for the factories that are still running, so as to destroy in order. */
export const GRACE_MS = 1000

export const ignore = (): void => undefined

/** A promise, with the function that resolves it. */
export function latch(): { readonly done: Promise<void>; readonly open: () => void } {
  let open = ignore
  const done = new Promise<void>((resolve) => {
    open = resolve
  })
  return { done, open }
}

/** Whether the promise settles in time. */
export const settlesWithin = (promise: Promise<unknown>, ms = Infinity): Promise<boolean> =>
  new Promise((resolve) => {
    const timer = ms < 2 ** 31 ? setTimeout(resolve, ms, false) : undefined
    const onSettled = (): void => {
      clearTimeout(timer)
      resolve(true)
    }
    promise.then(onSettled, onSettled)
  })

/** Makes the owner's close wait for the work. The result ends that, as the end of the work does. */
export function addPending(
  owner: Owner,
  { done, giveUp }: Work,
  role?: Pending['role'],
): () => void {
  const pending = { done, giveUp, role, older: undefined, younger: undefined }
  const removeIt = (): void => {
    owner.pending = remove<Pending>(owner.pending, pending)
  }
  owner.pending = append<Pending>(owner.pending, pending)
  void done.then(removeIt)
  return removeIt
}

/** All that the owner is waiting for, oldest first. */
export const pendingOf = ({ pending }: Owner): Pending[] => oldestFirst(pending)

/** Takes some of the owner's pending work over, as one piece. */
export function takePending(owner: Owner, taken = pendingOf(owner)): Work {
  for (const each of taken) owner.pending = remove(owner.pending, each)
  return {
    done: Promise.all(taken.map((each) => each.done.catch(ignore))),
    giveUp: () => taken.flatMap((each) => each.giveUp()),
  }
}

/** Takes over the work that the owner stays open for, if there is any. That may await its signal. */
export function takeKeepingOpen(owner: Owner): Work | undefined {
  const taken = pendingOf(owner).filter(({ role }) => role === 'keepsOpen')
  if (taken.length === 0) return undefined
  owner.controller?.abort()
  return takePending(owner, taken)
}

/**
 * Awaits the first piece of work and then each that `next` gives, as one. Given up on, it goes through
 * the rest without waiting, and notes the timeout among the failures.
 */
export function inSeries(first: Work, next: () => Work | undefined, failures: Problem[]): Work {
  let current: Work | undefined = first
  const { done, open } = latch()
  const follow = (): void => {
    const awaited = current
    if (!awaited) return open()
    void awaited.done.then(() => {
      if (current !== awaited) return
      current = next()
      follow()
    })
  }
  const giveUp = (): string[] => {
    const late = new Set<string>()
    for (; current; current = next()) for (const name of current.giveUp()) late.add(name)
    // A child's series may just have noted the same timeout.
    if (late.size > 0 && failures.at(-1)?._tag === 'TimedOut') failures.pop()
    if (late.size > 0) failures.push({ _tag: 'TimedOut', path: [], pending: [...late] })
    open()
    return [...late]
  }
  follow()
  return { done, giveUp }
}

/** The same, where there may be no work at all. */
export function seriesOf(next: () => Work | undefined, failures: Problem[]): Work | undefined {
  const first = next()
  return first && inSeries(first, next, failures)
}

/** Calls a publisher, and hands its failures to `report`. It is work only if a listener is awaited. */
export function* publishing(
  publish: () => unknown,
  label: string,
  report: (problems: readonly Problem[]) => unknown,
): Generator<Work> {
  const fail = (error: unknown): unknown => report((error as HaricotError).problems)
  let result: unknown
  try {
    result = publish()
  } catch (error) {
    fail(error)
  }
  if (result instanceof Promise) yield { done: result.catch(fail), giveUp: () => [label] }
}
