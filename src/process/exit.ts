// How the process ends: after its last shutdown, with all its output, and with a code that says how it went.
import { processWide } from '../common/process-wide.js'
import { settlesWithin } from '../common/wait.js'
import { promiseOf } from '../definition/promises.js'
import { HaricotError } from '../errors/error.js'
import { renderProblems } from '../errors/render.js'
import { DEFAULT_TIMEOUT } from '../servers/drain.js'
import type { ShutdownOptions } from './shutdown.js'

export type OnError = (error: unknown) => unknown

export interface Failure {
  readonly error: unknown
}

/** A container that the process is supervising. */
export interface Service {
  /** `failure` is that of another service, which is ending the process. */
  shutDown(failure?: Failure): void
}

const state = /* @__PURE__ */ processWide('exit', () => ({
  services: new Set<Service>(),
  /** The ends of the calls of `onError`. */
  reports: [] as unknown[],
  shutdownsUnderWay: 0,
  mustExit: false,
  firstFailure: undefined as Failure | undefined,
}))

/** All of them shut down before an exit. */
export const supervised = (): Set<Service> => state.services

/** Even past the deadline, the output gets this long. It holds the error that says why. */
const LEAST_FLUSH_MS = 100

/** Haricot's own stack would say nothing, so its errors are a message, and the stack of any cause. */
export function print(error: unknown): void {
  if (!(error instanceof HaricotError)) return console.error(error)
  const { message, hint, problems, suppressed } = error
  console.error(hint ? `${message}\n\n${hint}` : message)
  if (suppressed.length > 0) console.error(renderProblems(suppressed, 'clean up'))
  for (const problem of [...problems, ...suppressed])
    if ('cause' in problem && problem.cause instanceof Error) console.error(problem.cause)
}

/** Reports the error. The exit code is then 1, unless the program has a code of its own. */
export function fail(error: unknown, onError: OnError): void {
  state.firstFailure ??= { error }
  process.exitCode ||= 1
  state.reports.push(promiseOf(() => onError(error)).catch(console.error))
}

/** Without this, the process is left to end by itself after a shutdown that went well. */
export function requireExit(): void {
  state.mustExit = true
}

/** `process.exit` would drop what a pipe's reader has not taken yet. */
async function flush(stream: NodeJS.WriteStream): Promise<void> {
  if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve))
}

/** Waits for a shutdown, and exits after the last that is under way. Tells whether the process lives on. */
export async function exitAfter(
  shutdown: () => Promise<unknown>,
  { timeout = 0, deadline = Infinity }: Pick<ShutdownOptions, 'timeout' | 'deadline'>,
): Promise<boolean> {
  const endsAt = performance.now() + deadline
  state.shutdownsUnderWay++
  await shutdown()
  // What awaited the same close gets its turn to print.
  await new Promise((resolve) => setImmediate(resolve))
  const flushed = Promise.all(state.reports.splice(0)).then(() =>
    Promise.all([process.stdout, process.stderr].map(flush)),
  )
  const timeLeft = Math.max(endsAt - performance.now(), LEAST_FLUSH_MS)
  if (!(await settlesWithin(flushed, Math.min(Math.max(timeout, DEFAULT_TIMEOUT), timeLeft))))
    state.firstFailure ??= { error: new Error("The process's output was not read in time.") }
  const { services, mustExit, firstFailure } = state
  if (mustExit || firstFailure) for (const service of services) service.shutDown(firstFailure)
  state.shutdownsUnderWay--
  if (!mustExit && !firstFailure) return true
  if (state.shutdownsUnderWay === 0)
    process.exit(Number(process.exitCode) || (firstFailure ? 1 : 0))
  return false
}
