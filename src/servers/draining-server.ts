// One of Node's servers, from when it stops accepting until its last connection has ended.
import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { ignore, latch } from '../common/wait.js'
import { acceptBacklog, sessionsOf, socketsOf } from './connections.js'
import {
  headOf,
  lastRequestOn,
  listedBy,
  replaceLastClose,
  responseOn,
  speaksHttp1,
} from './node-internals.js'
import type { Closable } from './server.js'

/** How long a connection may be silent, or done with, before it is dropped. Bytes may be on their way. */
const SILENT_MS = 20
const DONE_MS = 250

/** More than this may still be on its way when Node has written it, and dropping the socket would lose it. */
const SURELY_DELIVERED_BYTES = 32 * 1024

/** Whether all is said, though the client has not closed its side or has not finished a refused upload. */
function isDoneWith(socket: Socket): boolean {
  const isRefused = lastRequestOn(socket)?.complete === false && !responseOn(socket)
  return isRefused || (socket.writableFinished && socket.bytesWritten <= SURELY_DELIVERED_BYTES)
}

const isSending = (socket: Socket): boolean =>
  socket.writableLength > 0 || (responseOn(socket)?.writableLength ?? 0) > 0

/** A request as errors name it. Its query is left out, since that may hold a secret. */
export const describeRequest = ({
  method,
  url = '',
}: Pick<IncomingMessage, 'method' | 'url'>): string => `${method} ${url.split('?')[0]}`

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
  private readonly server: Closable
  private isBacklogEmpty: boolean
  private stopAccepting: (() => void) | undefined
  private readonly closeIdle: (() => void) | undefined
  private readonly closeAll: (() => void) | undefined
  private readonly restore: () => void
  /** For a connection with nothing to do: since when, and how many bytes it had read by then. */
  private readonly quiet = new WeakMap<
    Socket,
    { readonly since: number; readonly bytesRead: number }
  >()
  /** For a connection whose sending side the drain has closed: since when all has been written. */
  private readonly lingering = new WeakMap<Socket, number | undefined>()
  /** For an HTTP/1 connection, the response that is told to be its last. */
  private readonly lastResponses = new WeakMap<Socket, ServerResponse>()

  /** Whoever else calls its `close` meanwhile is answered once it has closed, or after `until`. */
  constructor(server: Closable, until: Promise<unknown> | undefined) {
    const close = server.close.bind(server)
    const emit = (server as Partial<EventEmitter>).emit?.bind(server)
    const closed = latch()
    this.server = server
    this.closeIdle = server.closeIdleConnections?.bind(server)
    this.closeAll = server.closeAllConnections?.bind(server)
    this.restore = replaceMembers(server, {
      // Node counts a connection that is still sending its reply as idle, and would drop it.
      closeIdleConnections: ignore,
      closeAllConnections: ignore,
      close: (done?: () => void) => void (until ?? closed.done).then(() => done?.()),
      ...(emit && { emit: this.withOneLastRequest(emit) }),
    })
    this.stopAccepting = () => {
      this.stopAccepting = undefined
      close(() => {
        this.hasClosed = true
        closed.open()
      })
    }
    this.isBacklogEmpty = !emit || (server as { listening?: boolean }).listening !== true
    if (!this.isBacklogEmpty)
      void acceptBacklog(server as unknown as EventEmitter).then(() => {
        this.isBacklogEmpty = true
        if (this.stopAccepting) this.advance()
      })
  }

  /** Whether a request may be on its way in, which the server must still serve. */
  get isReceiving(): boolean {
    const mayReceive = (socket: Socket): boolean =>
      speaksHttp1(socket) && !responseOn(socket) && !this.isEnding(socket)
    return !this.isBacklogEmpty || socketsOf(this.server).some(mayReceive)
  }

  /** Stops accepting, and drops the connections that carry no work. A server does not say when one falls idle. */
  advance(): void {
    const { server } = this
    const sockets = socketsOf(server)
    const isAnySending = sockets.some(isSending)
    // Bun's `close` drops a reply that is still being sent, and cannot be kept from that.
    if (this.isBacklogEmpty && !(isAnySending && 'Bun' in globalThis)) this.stopAccepting?.()
    for (const session of sessionsOf(server)) if (!session.closed) session.close()
    const idle = listedBy(server, 'idle')
    const betweenRequests = new Set(idle)
    for (const socket of sockets) this.advanceSocket(socket, betweenRequests.has(socket))
    if (!idle && !isAnySending) this.closeIdle?.()
  }

  /** Cuts off what is left, and gives a description of that. */
  end(): string[] {
    const sockets = socketsOf(this.server)
    const requests = sockets.flatMap((socket) => responseOn(socket)?.req ?? []).map(describeRequest)
    const clients = new Set(sockets.map((it) => `${it.remoteAddress}:${it.remotePort}`))
    const others = [...clients].map((client) => `a connection from ${client}`)
    const hadClosed = this.hasClosed
    this.stopAccepting?.()
    this.restore()
    if (hadClosed) return []
    for (const each of [...sessionsOf(this.server), ...sockets]) each.destroy()
    this.closeAll?.()
    const open = requests.length >= clients.size ? requests : [...requests, ...others]
    return open.length > 0 ? open : ['a connection']
  }

  private advanceSocket(socket: Socket, isBetweenRequests: boolean): void {
    if (this.lingering.has(socket)) return this.advanceLingering(socket)
    const response = responseOn(socket)
    const isLast = response && response.req === (lastRequestOn(socket) ?? response.req)
    if (isLast && !response.headersSent) this.endWith(socket, response)
    // An HTTP/2 server speaks first.
    const isHttp2 = 'updateSettings' in this.server
    const isSilent = socket.bytesRead === 0 && (isHttp2 || socket.bytesWritten === 0)
    const isIdle = isBetweenRequests && !response && !isSending(socket)
    if (isSilent || isIdle) {
      // A request may be in the system's buffer, which Node reads only in its next turn.
      if (!this.hasBeenQuietFor(socket, SILENT_MS, socket.bytesRead)) return
      if (isSilent) socket.destroy()
      else this.linger(socket)
    } else if (!isDoneWith(socket)) this.quiet.delete(socket)
    else if (this.hasBeenQuietFor(socket, DONE_MS, -1)) socket.destroy()
  }

  /** The time begins again whenever `bytesRead` has changed. */
  private hasBeenQuietFor(socket: Socket, ms: number, bytesRead: number): boolean {
    const known = this.quiet.get(socket)
    if (known?.bytesRead === bytesRead) return performance.now() - known.since >= ms
    this.quiet.set(socket, { since: performance.now(), bytesRead })
    return false
  }

  /**
   * Closes only the sending side, and goes on reading. If a client is still sending when its connection is
   * closed whole, it gets a reset, and loses the replies that it has not read yet.
   */
  private linger(socket: Socket): void {
    this.lingering.set(socket, undefined)
    socket.end()
  }

  private advanceLingering(socket: Socket): void {
    if (!socket.writableFinished) return
    const since = this.lingering.get(socket) ?? performance.now()
    this.lingering.set(socket, since)
    if (performance.now() - since >= DONE_MS) socket.destroy()
  }

  private endWith(socket: Socket, response: ServerResponse): void {
    if (this.lastResponses.get(socket) === response) return
    this.lastResponses.set(socket, response)
    replaceLastClose(socket, () => this.linger(socket))
    // At the last moment, since the application may set or remove that header.
    const writeHead = response.writeHead.bind(response) as (...args: unknown[]) => ServerResponse
    response.writeHead = (...args: unknown[]) => {
      response.setHeader('connection', 'close')
      return writeHead(...args)
    }
  }

  /** Headers that are passed to `writeHead` can still keep it alive. */
  private isEnding(socket: Socket): boolean {
    const last = this.lastResponses.get(socket)
    if (this.lingering.has(socket)) return true
    return !!last && !/^connection: keep-alive/im.test(headOf(last) ?? '')
  }

  /**
   * The next request on an HTTP/1 connection is told that it is the last. Any that was pipelined behind
   * it could never be answered, so it is not begun, and its client may safely send it again.
   */
  private withOneLastRequest(emit: EventEmitter['emit']): EventEmitter['emit'] {
    return (event, ...args: unknown[]) => {
      const [request, response] = args as [IncomingMessage, ServerResponse]
      if (event === 'request' && request.httpVersionMajor === 1) {
        if (this.isEnding(request.socket)) return !!request.resume()
        this.endWith(request.socket, response)
      }
      return emit(event, ...args)
    }
  }
}
