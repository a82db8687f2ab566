// Opens the scope for a request: within which other scopes, with which values, or not again.
import { isDeepStrictEqual } from 'node:util'
import { beansOf, hasBegunToClose, outlives } from '../container/host.js'
import { isThenable } from '../definition/promises.js'
import type { Link } from '../definition/record.js'
import type { LinkedSupply } from '../definition/supply.js'
import { refuse, type HaricotError } from '../errors/error.js'
import { checkLists } from '../errors/options.js'
import { supply, supplyTo, type Container, type Scope, type Supply } from '../index.js'
import { chosenScopeOf, isInTransaction, outsideTransactions } from '../jobs/current-scope.js'
import type { Visit } from './keyed-scopes.js'
import { Lease, LEASE, leaveAll, type Incoming, type Scoped, type Surroundings } from './lease.js'
import { REQUEST, type OuterScope, type RequestScopeOptions } from './options.js'

/** `isNew` is false where an adapter of the container has already opened the scope. */
export interface Opened<R> {
  readonly lease: Lease<R>
  readonly isNew: boolean
}

/** A module may hold `httpRequest()` as a private bean, or export it under another name. */
const isCopyOfRequest = ({ name, definition: { form, create, module } }: Link): boolean =>
  form === 'supplied' &&
  module !== undefined &&
  name !== REQUEST.name &&
  (name === `${module}/${REQUEST.name}` || create === REQUEST.create)

const NO_VISITS: readonly Visit[] = []

/**
 * The current scope, if it is one of the application's own kinds that a request can open in. A
 * connection pool's callback may carry any earlier scope along, so only `runInScope` counts.
 */
function currentOuterScope<R>(
  container: Container,
  options: RequestScopeOptions<R>,
): Scope | undefined {
  const current = options.within?.length ? undefined : chosenScopeOf(container)
  const fits = current && current.name !== 'session' && outlives(current, 'request')
  return fits && !hasBegunToClose(current) ? current : undefined
}

function enterAll<R>(outers: readonly OuterScope<R>[], request: R, first?: Scope): Visit[] {
  const visits: Visit[] = []
  try {
    for (const { scopes, id: idOf } of outers) {
      const id = idOf(request)
      if (id !== undefined && id !== null && id !== '')
        visits.push(scopes.enter(id, visits.at(-1)?.scope ?? first))
    }
    return visits
  } catch (error) {
    leaveAll(visits)
    throw error
  }
}

/** The values that the scope lacks; undefined if it has another value for one of them. */
function lacking(scope: Scope, supplies: readonly Supply[]): Supply[] | undefined {
  const missing: Supply[] = []
  for (const each of supplies)
    try {
      const value = scope.get(each.key)
      const isSame =
        each.key === REQUEST ? value === each.value : isDeepStrictEqual(value, each.value)
      if (!isSame) return undefined
    } catch (error) {
      if ((error as HaricotError).problems?.[0]?._tag !== 'NotSupplied') return undefined
      missing.push(each)
    }
  return missing
}

/** An adapter that is mounted again shares the scope, unless it asks for one that differs. */
function tryToShare<R>(
  lease: Lease<R>,
  options: RequestScopeOptions<R>,
  { base, visits }: Surroundings,
  supplies: readonly Supply[],
): boolean {
  const has = lease.surroundings
  const isInPlace =
    base === has.base && visits.every(({ scope }) => has.visits.some((it) => it.scope === scope))
  const isAsCurrent = lease.makesCurrent || options.current === false
  const missing = isInPlace && isAsCurrent && lacking(lease.scope, supplies)
  if (missing) supplyTo(lease.scope, ...missing)
  return !!missing
}

/** A function that opens the scope for a request. It gives a promise only if `supply` does. */
export function leasing<R extends object>(
  container: Container,
  options: RequestScopeOptions<R>,
): (incoming: Incoming<R>) => Opened<R> | Promise<Opened<R>> {
  if (!container?.openScope) refuse(undefined, 'Expected a container. Was start() awaited?')
  checkLists(options, 'within')
  const outers = [...(options.within ?? []), ...(options.session ? [options.session] : [])]
  if (outers.some(({ scopes }) => scopes.container !== container))
    refuse(undefined, 'These sessions belong to another container.')
  const wantsRequest = container.has(REQUEST)
  const isOwn = (each: Container): boolean => each === container
  const copies = beansOf(container, isCopyOfRequest)

  const open = (
    incoming: Incoming<R>,
    given: readonly Supply[],
    earlier: Lease<R> | undefined,
    makesCurrent: boolean,
  ): Opened<R> => {
    const { request, message } = incoming
    const supplies = wantsRequest ? [supply(REQUEST, request), ...given] : given
    const base = currentOuterScope(container, options) ?? earlier?.surroundings.base
    const visits = outers.length > 0 ? enterAll(outers, request, base) : NO_VISITS
    let lease = earlier
    try {
      if (!lease || !tryToShare(lease, options, { base, visits }, supplies)) {
        const outer = visits.at(-1)?.scope ?? base ?? container
        const inModules = copies.map((link): LinkedSupply => ({
          key: REQUEST,
          value: request,
          link,
        }))
        const scope = outer.openScope('request', ...inModules, ...supplies)
        lease = new Lease(scope, incoming, options, { base, visits }, makesCurrent)
      }
    } finally {
      if (lease === earlier) leaveAll(visits)
    }
    const opened = { lease, isNew: lease !== earlier }
    const scoped: Scoped = request
    lease.closeIfThrows(() => {
      if (opened.isNew) message[LEASE] = opened.lease as Lease
      scoped.scope = opened.lease.scope
      scoped[LEASE] = message[LEASE]
    })
    return opened
  }

  const supplyAndOpen = (
    incoming: Incoming<R>,
    makesCurrent: boolean,
  ): Opened<R> | Promise<Opened<R>> => {
    const earlier = incoming.message[LEASE]?.find(isOwn) as Lease<R> | undefined
    if (earlier?.isFrom(options, incoming.request) && !currentOuterScope(container, options))
      return open(incoming, [], earlier, makesCurrent)
    const given = options.supply?.(incoming.request) ?? []
    return isThenable(given)
      ? Promise.resolve(given).then((values) => open(incoming, values, earlier, makesCurrent))
      : open(incoming, given as readonly Supply[], earlier, makesCurrent)
  }

  // A request that a transaction has triggered is made current in any case, which keeps it out of that transaction.
  return (incoming) =>
    isInTransaction() && !incoming.message[LEASE]
      ? outsideTransactions(() => supplyAndOpen(incoming, true))
      : supplyAndOpen(incoming, options.current !== false)
}
