// Tells a failure from the answer to being told to stop.
import type { HaricotError } from './error.js'

/** Whether it or a cause of it was thrown only because a signal fired, or because a close ended a start. */
export function isAbortError(thrown: unknown, signal: AbortSignal | undefined): boolean {
  const errors = new Set([thrown])
  for (const each of errors) {
    const { name, problems, cause } = Object(each) as Partial<HaricotError>
    if (name === 'AbortError' || 'isStart' in Object(problems?.[0])) return true
    if (signal?.aborted && each === signal.reason) return true
    errors.add(cause)
  }
  return false
}
