// Scopes that outlast a request and are found again by an id, such as sessions and tenants.
import { hasOpenScopes, usageOf } from '../container/host.js'
import { callSafely } from '../definition/promises.js'
import { refuse } from '../errors/error.js'
import type { Container, Scope, Supply } from '../index.js'
import { holdDuringJobs } from '../jobs/job.js'
import type { ScopeNames } from '../registry/table.js'
import { startTimer } from './timer.js'

/** How long sessions live, and how many. */
export interface SessionOptions {
  /** Milliseconds without a request after which one ends. The default is 30 minutes. */
  readonly idleTimeout?: number | undefined
  /** Beyond this many, the one that has been idle longest ends. The default is 10,000. */
  readonly max?: number | undefined
  /** Values for its supplied beans, such as its id. */
  readonly supply?: ((id: string) => readonly Supply[]) | undefined
  /** Gets what a destroy hook throws. The default prints it. */
  readonly onError?: ((error: unknown) => void) | undefined
}

/** A scope that is in use until `leave` is called. */
export interface Visit {
  readonly scope: Scope
  leave(): void
}

/** A container's scopes of one kind, by id. None ends while it is in use. */
export interface Sessions {
  readonly container: Container
  readonly size: number
  /** Opens the scope if there is none. Within another `outer` scope, an id means another scope. */
  enter(id: string, outer?: Scope): Visit
  /** Ends the scope once its running requests have ended. Later ones get a new scope. */
  invalidate(id: string): void
}

/** Sessions are one kind of these. */
export type KeyedScopes = Sessions

interface Kept {
  readonly id: string
  readonly outer: Scope | undefined
  readonly scope: Scope
  /** What `usageOf` gave when it was new. */
  readonly emptyUsage: number
  isUsed: boolean
  visits: number
}

/** Keeps scopes of a declared kind, such as `tenant`, for the ids that requests bring. */
export function keyedScopes<W>(
  container: Container<W>,
  name: ScopeNames<W>,
  options?: SessionOptions,
): KeyedScopes
export function keyedScopes(
  container: Container,
  name: string,
  options: SessionOptions = {},
): KeyedScopes {
  const { idleTimeout = 30 * 60_000, max = 10_000, supply, onError = console.error } = options
  if (!(idleTimeout >= 0 && max >= 1))
    refuse(undefined, 'Sessions need an idleTimeout of 0 or more, and a max of 1 or more.')
  const byId = new Map<string, Map<Scope | undefined, Kept>>()
  const live = new Set<Kept>()
  /** Those that hold no bean. They never cost a used one its place. */
  const unused = new Set<Kept>()
  /** When each idle one expires, soonest first. */
  const idle = new Map<Kept, number>()
  let timer: ReturnType<typeof setTimeout> | undefined

  const close = ({ scope }: Kept): void =>
    void scope.close().catch((error) => callSafely(() => onError(error)))
  const forget = (kept: Kept): void => {
    if (!live.delete(kept)) return
    const sameId = byId.get(kept.id)
    sameId?.delete(kept.outer)
    if (sameId?.size === 0) byId.delete(kept.id)
    unused.delete(kept)
    idle.delete(kept)
  }
  const end = (kept: Kept): void => {
    forget(kept)
    if (kept.visits === 0) close(kept)
  }
  const noteUse = (kept: Kept): void => {
    // With no request in it, a scope that is open within it is one of its sessions.
    const holdsScopes = kept.visits === 0 && hasOpenScopes(kept.scope)
    kept.isUsed ||= holdsScopes || usageOf(kept.scope) > kept.emptyUsage
    if (kept.isUsed) unused.delete(kept)
  }
  const makeRoom = (): void => {
    for (const kept of unused) {
      if (live.size <= max) return
      noteUse(kept)
      if (!kept.isUsed && kept.visits === 0) end(kept)
    }
    for (const kept of idle.keys()) {
      if (live.size - unused.size <= max) return
      end(kept)
    }
  }
  const onTimer = (): void => {
    timer = undefined
    sweep()
  }
  const sweep = (): void => {
    makeRoom()
    for (const [kept, expiry] of idle) {
      const left = expiry - performance.now()
      if (left > 0) {
        timer ??= startTimer(onTimer, left)
        return
      }
      end(kept)
    }
  }
  const open = (id: string, outer: Scope | undefined): Kept => {
    const scope = (outer ?? container).openScope(name, ...(supply?.(id) ?? []))
    const kept = { id, outer, scope, emptyUsage: usageOf(scope), isUsed: false, visits: 0 }
    byId.set(id, (byId.get(id) ?? new Map<Scope | undefined, Kept>()).set(outer, kept))
    holdDuringJobs(scope, () => visit(kept))
    live.add(kept)
    unused.add(kept)
    // It may close with the scope around it, or by a user's call.
    scope.signal.addEventListener('abort', () => forget(kept))
    return kept
  }
  const leave = (kept: Kept): void => {
    kept.visits--
    if (kept.visits > 0) return
    if (!live.has(kept)) return close(kept)
    noteUse(kept)
    idle.set(kept, performance.now() + idleTimeout)
    sweep()
  }
  /** Holds it until the result is called. */
  const visit = (kept: Kept): (() => void) => {
    let hasLeft = false
    kept.visits++
    idle.delete(kept)
    return () => {
      if (hasLeft) return
      hasLeft = true
      leave(kept)
    }
  }
  container.signal.addEventListener('abort', () => {
    clearTimeout(timer)
    for (const each of [byId, live, unused, idle]) each.clear()
  })

  return {
    container,
    get size() {
      return live.size
    },
    invalidate: (id) => byId.get(id)?.forEach(end),
    enter(id, outer) {
      if (typeof id !== 'string')
        refuse(undefined, `A ${name} id must be a string, and not of type ${typeof id}.`)
      const found = byId.get(id)?.get(outer)
      if (found && (idle.get(found) ?? Infinity) <= performance.now()) end(found)
      const kept = found && live.has(found) ? found : open(id, outer)
      const entered = { scope: kept.scope, leave: visit(kept) }
      sweep()
      return entered
    },
  }
}

/** Keeps session scopes for the ids that an application's own session library gives. */
export const sessionScopes = (container: Container, options?: SessionOptions): Sessions =>
  keyedScopes(container, 'session', options)
