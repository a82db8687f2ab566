// Keeps a request's scope open for as long as an async Express handler runs.
import type { ServerResponse } from 'node:http'
import { LEASE, type Scoped } from '../lease.js'

export type Handler = (this: unknown, ...args: unknown[]) => unknown

/**
 * The same handler, whose promise holds the scope. Express 5 passes a rejection on to `next`. Under Express 4
 * it is unhandled, unless a library such as express-async-errors passes it on, and watching it must not hide that.
 */
export function holdingScope(
  handler: Handler,
  requestAt: number,
  passesRejectionsOn: boolean,
): Handler {
  const holding: Handler = function (...args) {
    const [request, response, next] = args.slice(requestAt) as [
      Scoped | undefined,
      ServerResponse,
      Handler,
    ]
    const latest = request?.[LEASE]
    if (!latest) return handler.apply(this, args)
    const passedOn: unknown[] = []
    if (!passesRejectionsOn)
      args[requestAt + 2] = (...errors: unknown[]) => (passedOn.push(errors[0]), next(...errors))
    const result = handler.apply(this, args)
    if (!(result instanceof Promise)) return result
    const ended = result.catch((error: Error) => {
      // Before the reply, the error middleware decides the status, and with that the outcome.
      if (response.headersSent) latest.failAll(error)
      if (!passesRejectionsOn && !passedOn.includes(error)) void Promise.reject(error)
    })
    for (const lease of latest.all()) lease.holdForHandlerThatMayHang(ended)
    return result
  }
  const { length, name } = handler
  return Object.defineProperties(holding, { length: { value: length }, name: { value: name } })
}
