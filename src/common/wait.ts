// Steps that may have to wait. They stay synchronous for as long as none does, which `await` cannot:
// `startSync` relies on that, and so does a `close` in a listener of the process's exit.

/** A promise, or nothing if the step has ended already. */
export type Wait = Promise<unknown> | undefined

export const DONE: Promise<void> = /* @__PURE__ */ Promise.resolve()

/** How long a failure waits for the factories that are still running, so as to destroy in order. */
export const GRACE_MS = 1000

export const ignore = (): undefined => undefined

export const after = (wait: Wait, next: () => Wait): Wait => (wait ? wait.then(next) : next())

/** Acts on one item after the other, also on those that are added meanwhile. */
export function inTurn<T>(items: readonly T[], act: (item: T) => Wait, first = 0): Wait {
  for (let at = first; at < items.length; at++) {
    const wait = act(items[at] as T)
    if (wait) return wait.then(() => inTurn(items, act, at + 1))
  }
  return undefined
}

export const inSteps = (...steps: (() => Wait)[]): Wait => inTurn(steps, (step) => step())

export function allOf(waits: Wait[]): Wait {
  const open = [...new Set(waits)].filter((wait) => wait !== undefined)
  return open.length > 1 ? Promise.all(open) : open[0]
}

/** A promise, with the function that resolves it. */
export interface Latch {
  readonly done: Promise<void>
  readonly open: () => void
}

export const OPEN_LATCH: Latch = { done: DONE, open: ignore }

export function latch(): Latch {
  let open: () => void = ignore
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

/** Whoever needs a bean hears of its failure, but it may have been begun for one who has gone. */
export function withoutUnhandledRejection<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore)
  return promise
}
