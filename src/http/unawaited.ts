// Work that nobody waits for, which must neither crash the process nor keep it alive.
import { promiseOf } from '../definition/promises.js'

/** Hands an error to a user's hook. Not even a hook that fails causes an unhandled rejection. */
export function tell(hook: () => unknown): void {
  promiseOf(hook).catch(console.error)
}

/** A timer that keeps no process alive. Cloudflare's timers are plain numbers. */
export function startTimer(fn: () => void, ms: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(fn, Math.min(ms, 2 ** 31 - 1))
  timer.unref?.()
  return timer
}
