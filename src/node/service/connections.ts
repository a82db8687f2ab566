// A server's open connections. Node does not list them, so they are noted as they come.
import { subscribe } from 'node:diagnostics_channel'
import type { EventEmitter } from 'node:events'
import type { Http2Session } from 'node:http2'
import type { Socket } from 'node:net'

export interface Connections {
  /** For TLS, both the encrypted socket and the one below it. */
  readonly sockets: Set<Socket>
  readonly sessions: Set<Http2Session>
}

const known = /* @__PURE__ */ new WeakMap<object, Connections>()

const noteIn =
  <T extends EventEmitter>(open: Set<T>) =>
  (connection: T): void => {
    open.add(connection)
    connection.once('close', () => open.delete(connection))
  }

/** Those that it has accepted since it was first asked about. */
export function connectionsOf(server: object): Connections {
  let connections = known.get(server)
  if (!connections) {
    connections = { sockets: new Set(), sessions: new Set() }
    known.set(server, connections)
    const emitter = server as Partial<EventEmitter>
    emitter.on?.('connection', noteIn(connections.sockets))
    emitter.on?.('secureConnection', noteIn(connections.sockets))
    emitter.on?.('session', noteIn(connections.sessions))
  }
  return connections
}

// `shutDown` is told of its servers only at the end, so every server is watched from when it listens.
subscribe('tracing:net.server.listen:asyncStart', (message) => {
  connectionsOf((message as { server: object }).server)
})
