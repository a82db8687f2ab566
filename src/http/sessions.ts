import { refuse } from '../errors/error.js'
import type { Container, Scope } from '../index.js'

/** How long sessions live, and how many. */
export interface SessionOptions {
  /** Milliseconds without a request after which a session ends. The default is 30 minutes. */
  readonly idleTimeout?: number | undefined
  /** Beyond this many, the session that has been idle longest ends. The default is 10,000. */
  readonly max?: number | undefined
  /** Gets what a destroy hook throws. The default prints it. */
  readonly onError?: ((error: unknown) => void) | undefined
}

/** A session that is in use until `leave` is called. */
export interface Visit {
  readonly scope: Scope
  leave(): void
}

/** A container's session scopes, by id. None ends while it is in use. */
export interface Sessions {
  readonly container: Container
  readonly size: number
  /** Opens the session if there is none. The HTTP adapters call it for each request. */
  enter(id: string): Visit
  /** Ends the session once its running requests have ended. Later ones get a new session. */
  invalidate(id: string): void
}

interface Session {
  readonly scope: Scope
  visits: number
}

/** Hands an error to a user's hook. Not even a hook that fails causes an unhandled rejection. */
export function tell(hook: () => unknown): void {
  new Promise((resolve) => resolve(hook())).catch(console.error)
}

/** Keeps session scopes for the ids that an application's own session library gives. */
export function sessionScopes(container: Container, options: SessionOptions = {}): Sessions {
  const { idleTimeout = 30 * 60_000, max = 10_000, onError = console.error } = options
  if (!(idleTimeout >= 0 && max >= 1))
    refuse(undefined, 'Sessions need an idleTimeout of 0 or more, and a max of 1 or more.')
  const live = new Map<string, Session>()
  /** When each idle session expires, soonest first. */
  const idle = new Map<string, number>()
  let timer: ReturnType<typeof setTimeout> | undefined

  const close = ({ scope }: Session): void =>
    void scope.close().catch((error) => tell(() => onError(error)))
  const invalidate = (id: string): void => {
    const session = live.get(id)
    live.delete(id)
    idle.delete(id)
    if (session?.visits === 0) close(session)
  }
  const sweep = (): void => {
    for (const [id, expiry] of idle) {
      const left = expiry - performance.now()
      if (left <= 0 || live.size > max) invalidate(id)
      else {
        timer ??= setTimeout(
          () => ((timer = undefined), sweep()),
          Math.min(left, 2 ** 31 - 1),
        ).unref()
        return
      }
    }
  }
  container.signal.addEventListener('abort', () => {
    clearTimeout(timer)
    live.clear()
    idle.clear()
  })

  return {
    container,
    get size() {
      return live.size
    },
    invalidate,
    enter(id) {
      if (typeof id !== 'string')
        refuse(undefined, `A session id must be a string, and not of type ${typeof id}.`)
      if ((idle.get(id) ?? Infinity) <= performance.now()) invalidate(id)
      const session = live.get(id) ?? { scope: container.openScope('session'), visits: 0 }
      let hasLeft = false
      session.visits++
      live.set(id, session)
      idle.delete(id)
      sweep()
      const leave = (): void => {
        if (hasLeft) return
        hasLeft = true
        if (--session.visits > 0) return
        if (live.get(id) !== session) return close(session)
        idle.set(id, performance.now() + idleTimeout)
        sweep()
      }
      return { scope: session.scope, leave }
    },
  }
}
