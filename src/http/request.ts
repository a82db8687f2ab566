// What an application can do with a request that an adapter has seen.
import { refuseArgument } from '../definition/key.js'
import { isThenable } from '../definition/promises.js'
import { refuse } from '../errors/error.js'
import type { Container, Scope } from '../index.js'
import { LEASE, type Lease, type Scoped } from './lease.js'

function leaseOf(request: object): Lease {
  if (!request) refuseArgument(undefined, 'a request', request)
  return (
    (request as Scoped)[LEASE] ??
    (request as { raw?: Scoped }).raw?.[LEASE] ??
    refuse(
      undefined,
      'This request has no scope. Register the adapter before the routes, and pass the very request that it saw.',
    )
  )
}

const findScope = (request: object, test: (container: Container) => boolean): Scope =>
  leaseOf(request).find(test)?.scope ??
  refuse(undefined, "This request's scope belongs to another container.")

/** The request's scope in the container or in one of its children, whose scopes hold its beans too. */
export function scopeServing(container: unknown, request: object): Scope {
  const isWithin = (each: Container): boolean =>
    each === container || (each.parent !== undefined && isWithin(each.parent))
  return findScope(request, isWithin)
}

/** The request's scope, with the container's types. For Hono, pass the context. */
export const scopeOf = <W>(container: Container<W>, request: object): Scope<W> =>
  findScope(request, (each) => each === (container as unknown)) as unknown as Scope<W>

/** Keeps the request's scope open until the work has settled, also after the reply. A failure goes to `onError`. */
export function keepScopeOpen<T>(request: object, work: Promise<T>): Promise<T> {
  const latest = leaseOf(request)
  if (!isThenable(work)) refuseArgument('keepScopeOpen', 'a promise', work)
  // A query builder would run again for each call of its `then`.
  const promise = Promise.resolve(work)
  for (const lease of latest.all()) lease.holdFor(promise)
  promise.catch((error) => latest.report(error))
  return promise
}

/** Makes the request's outcome `failed`, for a framework that answers an error with 200. */
export function markFailed(request: object, error: unknown): void {
  leaseOf(request).failAll(error)
}
