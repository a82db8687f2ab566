// What an application can do with a request that an adapter has seen.
import { refuseArgument } from '../definition/key.js'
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

const refuseOther = (): never =>
  refuse(undefined, "This request's scope belongs to another container.")

/** The request's scope in the container or in one of its children, whose scopes hold its beans too. */
export function scopeServing(container: unknown, request: object): Scope {
  for (let lease: Lease | undefined = leaseOf(request); lease; lease = lease.earlier)
    for (let each: Container | undefined = lease.scope.container; each; each = each.parent)
      if (each === container) return lease.scope
  return refuseOther()
}

/** The request's scope, with the container's types. For Hono, pass the context. */
export const scopeOf = <W>(container: Container<W>, request: object): Scope<W> =>
  (leaseOf(request).of(container) ?? refuseOther()).scope as unknown as Scope<W>

/** Keeps the request's scope open until the work has settled, also after the reply. */
export function keepScopeOpen<T>(request: object, work: Promise<T>): Promise<T> {
  for (const lease of leaseOf(request).all()) lease.holdFor(work)
  return work
}

/** Makes the request's outcome `failed`, for a framework that answers an error with 200. */
export function markFailed(request: object, error: unknown): void {
  for (const lease of leaseOf(request).all()) lease.fail(error)
}
