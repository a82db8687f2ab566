// A server's open connections. No public API lists them, so they are noted as they come.
import { subscribe } from 'node:diagnostics_channel'
import type { EventEmitter } from 'node:events'
import type { Http2Session } from 'node:http2'
import type { Socket } from 'node:net'
import { listedBy, trackedBy } from './node-internals.js'

/** It holds them weakly, since a socket that is handed to another process never says that it has closed. */
class Noted<T extends EventEmitter & { readonly destroyed: boolean }> {
  private readonly references = new Set<WeakRef<T>>()
  private sweepAt = 64

  readonly add = (connection: T): void => {
    this.references.add(new WeakRef(connection))
    if (this.references.size >= this.sweepAt) this.sweepAt = 64 + 2 * this.open().length
  }

  open(): T[] {
    for (const each of this.references)
      if (each.deref()?.destroyed ?? true) this.references.delete(each)
    return [...this.references].flatMap((each) => each.deref() ?? [])
  }
}

const watched = /* @__PURE__ */ new WeakMap<object, [Noted<Socket>, Noted<Http2Session>]>()

export function watch(server: object): [Noted<Socket>, Noted<Http2Session>] {
  const known = watched.get(server)
  if (known) return known
  const [sockets, sessions] = [new Noted<Socket>(), new Noted<Http2Session>()]
  watched.set(server, [sockets, sessions])
  const emitter = server as Partial<EventEmitter>
  emitter.on?.('connection', sockets.add)
  emitter.on?.('secureConnection', sockets.add)
  emitter.on?.('session', sessions.add)
  return [sockets, sessions]
}

/** For TLS, both the encrypted socket and the one below it. An HTTP/1 server also tells of earlier ones. */
export function socketsOf(server: object): Socket[] {
  const all = [...watch(server)[0].open(), ...(listedBy(server, 'all') ?? trackedBy(server))]
  return [...new Set(all)].filter((socket) => !socket.destroyed)
}

export const sessionsOf = (server: object): Http2Session[] => watch(server)[1].open()

/** Node's default limit for the connections that wait to be accepted. */
const BACKLOG = 511

/**
 * Waits for a whole turn of the event loop in which no connection arrives. Node accepts one in each turn, and
 * closing the server would reset the others, though their requests have already been received.
 */
export async function acceptBacklog(server: EventEmitter): Promise<void> {
  const nextTurn = (): Promise<unknown> => new Promise((resolve) => setImmediate(resolve))
  let arrived = 0
  const count = (): number => arrived++
  server.on('connection', count)
  await nextTurn()
  for (let before = -1; arrived > before && arrived <= BACKLOG; await nextTurn()) before = arrived
  server.off('connection', count)
}

// `shutDown` is told of its servers only at the end, so every server is watched from when it listens.
subscribe('tracing:net.server.listen:asyncStart', (message) => {
  watch((message as { server: object }).server)
})
