// A timer that keeps no process alive.

/** Cloudflare's timers are plain numbers, and have no `unref`. */
export function startTimer(fn: () => void, ms: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(fn, Math.min(ms, 2 ** 31 - 1))
  timer.unref?.()
  return timer
}
