// How the process ends: after its last shutdown, with all its output, and with a code that says how it went.
import { settlesWithin } from '../common/wait.js'
import { promiseOf } from '../definition/promises.js'
import { HaricotError } from '../errors/error.js'
import { renderProblems } from '../errors/render.js'
import { DEFAULT_TIMEOUT } from '../servers/drain.js'

export type OnError = (error: unknown) => unknown

/** For each container that the process is supervising, what shuts it down. All do so before an exit. */
export const services = /* @__PURE__ */ new Set<() => void>()
/** The ends of the calls of `onError`. */
const reports: unknown[] = []
let shutdownsUnderWay = 0
let mustExit = false
let hasFailed = false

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
  hasFailed = true
  process.exitCode ||= 1
  reports.push(promiseOf(() => onError(error)).catch(console.error))
}

/** Without this, the process is left to end by itself after a shutdown that went well. */
export function requireExit(): void {
  mustExit = true
}

/** `process.exit` would drop what a pipe's reader has not taken yet. */
async function flush(stream: NodeJS.WriteStream): Promise<void> {
  if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve))
}

/** Waits for a shutdown, and exits after the last that is under way. Tells whether the process lives on. */
export async function exitAfter(shutdown: () => Promise<unknown>, timeout = 0): Promise<boolean> {
  shutdownsUnderWay++
  await shutdown()
  // What awaited the same close gets its turn to print.
  await new Promise((resolve) => setImmediate(resolve))
  const flushed = Promise.all(reports.splice(0)).then(() =>
    Promise.all([process.stdout, process.stderr].map(flush)),
  )
  if (!(await settlesWithin(flushed, Math.max(timeout, DEFAULT_TIMEOUT)))) hasFailed = true
  if (mustExit || hasFailed) for (const shutDown of services) shutDown()
  shutdownsUnderWay--
  if (!mustExit && !hasFailed) return true
  if (shutdownsUnderWay === 0) process.exit(Number(process.exitCode) || (hasFailed ? 1 : 0))
  return false
}
