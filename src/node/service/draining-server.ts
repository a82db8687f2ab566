// One of Node's servers, from when it stops accepting until its last connection has ended.
import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { connectionsOf, type Connections } from './connections.js'
import { ignore, latch } from './internals.js'
import type { Closable } from './server.js'

/** How long a connection may be silent, or done with, before it is dropped. Bytes may be on their way. */
const SILENT_MS = 20
const DONE_MS = 250

/** More than this may still be on its way when Node has written it, and dropping the socket would lose it. */
const SURELY_DELIVERED_BYTES = 32 * 1024

/** What Node's HTTP/1 server keeps on a socket. */
interface HttpSocket extends Socket {
  readonly _httpMessage?: ServerResponse | null
  readonly parser?: { readonly incoming?: IncomingMessage | null } | null
}

/** Whether all is said, though the client has not closed its side or has not finished a refused upload. */
function isDoneWith(socket: HttpSocket): boolean {
  const isRefused = socket.parser?.incoming?.complete === false && !socket._httpMessage
  return isRefused || (socket.writableFinished && socket.bytesWritten <= SURELY_DELIVERED_BYTES)
}

/** A request as errors name it. Its query is left out, since that may hold a secret. */
export const describeRequest = ({
  method,
  url = '',
}: Pick<IncomingMessage, 'method' | 'url'>): string => `${method} ${url.split('?')[0]}`

function describeSocket(socket: HttpSocket): string | undefined {
  const request = socket._httpMessage?.req
  return request && describeRequest(request)
}

/** Gives the object other members, until the result is called. */
function replaceMembers(object: object, members: object): () => void {
  const own = Object.getOwnPropertyDescriptors(object)
  Object.assign(object, members)
  return () => {
    for (const name of Object.keys(members)) {
      const before = own[name]
      if (before) Object.defineProperty(object, name, before)
      else Reflect.deleteProperty(object, name)
    }
  }
}

export class DrainingServer {
  hasClosed = false
  private readonly connections: Connections
  private readonly isHttp2: boolean
  private readonly closeIdle: (() => void) | undefined
  private readonly closeAll: (() => void) | undefined
  private readonly restore: () => void
  private readonly quietSince = new WeakMap<Socket, number>()

  /** Stops accepting. Whoever else calls its `close` meanwhile is answered once it has closed, or after `until`. */
  constructor(server: Closable, until: Promise<unknown> | undefined) {
    this.connections = connectionsOf(server)
    this.isHttp2 = 'updateSettings' in server
    this.closeIdle = server.closeIdleConnections?.bind(server)
    this.closeAll = server.closeAllConnections?.bind(server)
    const close = server.close.bind(server)
    const emit = (server as Partial<EventEmitter>).emit?.bind(server)
    const closed = latch()
    this.restore = replaceMembers(server, {
      // Node counts a connection that is still sending its reply as idle, and would drop it.
      closeIdleConnections: ignore,
      closeAllConnections: ignore,
      close: (done?: () => void) => void (until ?? closed.done).then(() => done?.()),
      ...(emit && { emit: withOneLastRequest(emit) }),
    })
    close(() => {
      this.hasClosed = true
      closed.open()
    })
  }

  /** Drops the connections that carry no work. A server does not say when one falls idle. */
  dropIdle(): void {
    const { sockets, sessions } = this.connections
    for (const session of sessions) if (!session.closed) session.close()
    let isSending = false
    for (const socket of sockets) {
      if (socket.writableLength > 0) isSending = true
      // An HTTP/2 server speaks first.
      const isSilent = socket.bytesRead === 0 && (this.isHttp2 || socket.bytesWritten === 0)
      if (isSilent) this.dropAfter(socket, SILENT_MS)
      else if (isDoneWith(socket)) this.dropAfter(socket, DONE_MS)
      else this.quietSince.delete(socket)
    }
    if (!isSending) this.closeIdle?.()
  }

  /** Cuts off what is left, and gives a description of that. */
  end(): string[] {
    const { sockets, sessions } = this.connections
    const requests = [...sockets].flatMap((socket) => describeSocket(socket) ?? [])
    const clients = new Set([...sockets].map((it) => `${it.remoteAddress}:${it.remotePort}`))
    const others = [...clients].map((client) => `a connection from ${client}`)
    this.restore()
    if (this.hasClosed) return []
    for (const each of [...sessions, ...sockets]) each.destroy()
    this.closeAll?.()
    const open = requests.length >= clients.size ? requests : [...requests, ...others]
    return open.length > 0 ? open : ['a connection']
  }

  private dropAfter(socket: Socket, ms: number): void {
    const since = this.quietSince.get(socket) ?? performance.now()
    this.quietSince.set(socket, since)
    if (performance.now() - since >= ms) socket.destroy()
  }
}

/**
 * The next request on an HTTP/1 connection is told that it is the last. Any that was pipelined behind
 * it could never be answered, so it is not begun, and its client may safely send it again.
 */
function withOneLastRequest(emit: EventEmitter['emit']): EventEmitter['emit'] {
  const ending = new WeakSet<Socket>()
  return (event, ...args: unknown[]) => {
    const [request, response] = args as [IncomingMessage, ServerResponse]
    if (event === 'request' && request.httpVersionMajor === 1) {
      if (ending.has(request.socket)) return true
      ending.add(request.socket)
      response.setHeader('connection', 'close')
    }
    return emit(event, ...args)
  }
}
