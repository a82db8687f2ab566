// Fake timers, so that a spec never races two real ones.
import FakeTimers from '@sinonjs/fake-timers'
import t from 'tap'

/** Runs the function until it has ended and no timer is left, with time passing only on a fake clock. */
export async function inFakeTime(body) {
  const clock = FakeTimers.install({
    toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'],
  })
  try {
    let hasEnded = false
    const ended = body().finally(() => (hasEnded = true))
    ended.catch(() => {})
    const turn = () => new Promise(setImmediate)
    for (await turn(); clock.countTimers() > 0; await turn()) clock.next()
    if (!hasEnded) throw new Error('It is waiting, and no timer is left.')
    return await ended
  } finally {
    clock.uninstall()
  }
}

/** A test in fake time. */
export const timed = (title, body) => t.test(title, (t) => inFakeTime(() => body(t)))

/** Unlike that of node:timers/promises, it follows the fake clock. */
export const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value))
