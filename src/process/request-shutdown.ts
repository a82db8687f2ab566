// The dependency with which a bean ends its service.
import { ContainerControl } from '../container/host.js'
import { injection } from '../definition/dependency.js'
import type { Container, Injection } from '../index.js'
import { fail, print } from './exit.js'
import { runShutdown } from './shutdown.js'
import { supervisorOf } from './signals.js'

/** Asks for a shutdown, and returns at once. A number is the exit code. An error is printed, and gives 1. */
export type RequestShutdown = (codeOrError?: unknown) => void

const isExitCode = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) <= 255

/** The nearest container that `run` or `closeOnSignals` was given, or else the outermost. */
const serviceOf = (container: Container): Container =>
  supervisorOf(container) || !container.parent ? container : serviceOf(container.parent)

function request(container: Container, codeOrError: unknown): void {
  const service = serviceOf(container)
  const supervisor = supervisorOf(service)
  const control = new ContainerControl(service)
  const report = (error: unknown): void => {
    control.noteFailure(error)
    if (supervisor) supervisor.fail(error)
    else fail(error, print)
  }
  if (isExitCode(codeOrError)) {
    // A code of 0 never hides a failure.
    process.exitCode = codeOrError || process.exitCode
    if (codeOrError > 0)
      control.noteFailure(new Error(`The service ended with the code ${codeOrError}.`))
  } else if (typeof codeOrError === 'number')
    report(new RangeError(`requestShutdown got ${codeOrError}, but an exit code is from 0 to 255.`))
  else if (codeOrError !== undefined && codeOrError !== null) report(codeOrError)
  // A synchronous factory that asks must have returned before its needs are destroyed.
  queueMicrotask(() =>
    supervisor ? supervisor.exit() : void runShutdown(service, {}).catch(report),
  )
}

/**
 * A function that shuts the service down and sets its exit code. Nothing awaits it, so a hook, a handler
 * or a job may call it. Under `run` or `closeOnSignals` the process then exits.
 */
export const requestShutdown: Injection<RequestShutdown, never> = /* @__PURE__ */ injection({
  kind: 'requestShutdown',
  link: (linker) =>
    linker.defer('requestShutdown', [], (site) => (codeOrError?: unknown) => {
      request(site.container as Container, codeOrError)
    }),
})
