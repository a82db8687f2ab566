// What all the adapters can be told.
import type { IncomingMessage } from 'node:http'
import type { Mark } from '../definition/marks.js'
import { callSafely } from '../definition/promises.js'
import { bean, type Definition, type Supply } from '../index.js'
import type { KeyedScopes } from './keyed-scopes.js'

/** A scope around each request's, such as a session. A request that has no id is in no such scope. */
export interface OuterScope<R> {
  readonly scopes: KeyedScopes
  readonly id: (request: R) => string | null | undefined
}

/** How an adapter opens and closes the scope for a request of type `R`. */
export interface RequestScopeOptions<R> {
  /** Values for further supplied beans. It may be async. */
  readonly supply?: ((request: R) => readonly Supply[] | PromiseLike<readonly Supply[]>) | undefined
  /** Opens each request's scope within others, such as its tenant's. The longest comes first. */
  readonly within?: readonly OuterScope<R>[] | undefined
  /** Opens each request's scope within its session's, and that within the others. */
  readonly session?: OuterScope<R> | undefined
  /** Whether the scope is made current, as proxies and singletons' providers need. It is by default. */
  readonly current?: boolean | undefined
  /** Milliseconds for which a handler keeps its scope after a hang-up. The default is 30,000. */
  readonly hangUpGrace?: number | undefined
  /** Gets each error that no framework would see, such as a destroy hook's. The default prints it. */
  readonly onError?: ((error: unknown, request: R) => void) | undefined
}

export const report = <R>({ onError }: RequestScopeOptions<R>, error: unknown, request: R): void =>
  callSafely(() => (onError ? onError(error, request) : console.error(error)))

export const REQUEST = /* @__PURE__ */ bean('httpRequest').supplied('request')

/** The supplied bean for the framework's request object, or Hono's context. Add it to the registry. */
export const httpRequest = <R = IncomingMessage>(): Definition<
  'httpRequest',
  R,
  'request',
  never,
  R,
  Mark<'supplied'>
> => REQUEST as never
