// Ties a lease to Node's request and response, on HTTP/1 and HTTP/2, for every adapter that has them.
import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerResponse } from 'node:http2'
import type { Socket } from 'node:net'
import { refuse } from '../errors/error.js'
import { headOf } from '../servers/node-internals.js'
import { LEASE, type Lease, type Scoped } from './lease.js'

type Callback = (...args: unknown[]) => unknown

/** The connection emits these events, in no scope or in that of the request that was pipelined before. */
function emitInScope(stream: EventEmitter, request: Scoped): void {
  const emit = stream.emit.bind(stream) as (...args: unknown[]) => boolean
  stream.emit = (...args) =>
    // Most events have no listener, and entering a scope costs more than emitting one.
    stream.listenerCount(args[0]) === 0
      ? emit(...args)
      : (request[LEASE] as Lease).run(() => emit(...args))
}

/** A pipelined response is written when the one before it ends, so its callbacks would see that scope. */
function callBackInScope(response: ServerResponse, request: Scoped): void {
  const write = response.write.bind(response) as Callback
  const inScope = (arg: unknown): unknown =>
    typeof arg === 'function'
      ? (...args: unknown[]) => request[LEASE]?.run(() => (arg as Callback)(...args))
      : arg
  response.write = (...args: unknown[]) => write(...args.map(inScope)) as boolean
}

/** After a hang-up, the handler's reply is the only sign that it has ended. */
function awaitReply<R>(lease: Lease<R>, response: ServerResponse): void {
  const done = (): void => lease.endResponse()
  const end = response.end.bind(response) as Callback
  response.end = (...args: unknown[]) => {
    setImmediate(done)
    return end(...args) as ServerResponse
  }
  response.once('pipe', done)
}

/**
 * Whether a client that has closed its connection had the whole reply. It needs no `end` for that if it
 * knows the length, and a session store may delay that call. With bytes unread, it would have reset.
 */
function wasDelivered(response: ServerResponse, socket: Socket, writtenBefore: number): boolean {
  const head = headOf(response)
  if (!head || !socket?.readableEnded || socket.errored) return false
  const hasNoBody = response.req.method === 'HEAD' || [204, 304].includes(response.statusCode)
  const length = hasNoBody ? 0 : Number(/^content-length: (\d+)/im.exec(head)?.[1])
  return socket.bytesWritten - writtenBefore >= head.length + length
}

function onClose<R>(
  lease: Lease<R>,
  request: IncomingMessage,
  response: ServerResponse,
  socket: Socket,
  writtenBefore: number,
): void {
  const { stream } = response as unknown as Partial<Http2ServerResponse>
  // A WebSocket is answered on the socket itself, and closing it is its normal end.
  const wasUpgraded =
    !response.headersSent && !!request.headers?.upgrade && socket?.bytesWritten !== 0
  const hasLeft = stream ? stream.aborted || !!stream.rstCode : socket?.destroyed
  // A server that refuses an upgrade closes the socket itself, so that is no sign of a hang-up.
  const { upgrade } = request as { upgrade?: boolean }
  if (wasUpgraded && upgrade !== false) lease.answered(101)
  else if (response.writableEnded && (!hasLeft || upgrade)) lease.answered(response.statusCode)
  else if (wasDelivered(response, socket, writtenBefore)) lease.answered(response.statusCode)
  else if (lease.hungUp(!response.headersSent)) awaitReply(lease, response)
}

/** The requests whose streams emit in their scopes. */
const BOUND = Symbol('haricot.bound')

/** As on Lambda or under a test's injector. No server is there to emit `close` after the reply. */
const isStandIn = (socket: Socket | undefined): boolean => typeof socket?.setNoDelay !== 'function'

type Request = IncomingMessage & Scoped & { [BOUND]?: true }

/** Makes the streams' events see the request's scopes, and holds the scope until the response is over. */
export function attach<R>(lease: Lease<R>, request: Request, response: ServerResponse): void {
  lease.closeIfThrows(() => watchStreams(lease, request, response))
}

function watchStreams<R>(lease: Lease<R>, request: Request, response: ServerResponse): void {
  if (typeof response?.on !== 'function')
    refuse(
      undefined,
      "Expected Node's request and response. Is this the adapter for your framework?",
    )
  // An injected WebSocket's request is a plain object.
  const isEmitter = typeof request.emit === 'function'
  // A request that is destroyed forgets its socket.
  const socket = response.socket ?? request.socket
  const isQueued = !response.socket
  if (lease.makesCurrent && !request[BOUND]) {
    request[BOUND] = true
    if (isEmitter) emitInScope(request, request)
    emitInScope(response, request)
    if (isQueued) callBackInScope(response, request)
  }

  // A pipelined response's bytes cannot be told from those before it.
  const writtenBefore = isQueued || request.httpVersionMajor !== 1 ? Infinity : socket.bytesWritten
  let hasClosed = false
  const close = (): void => {
    if (hasClosed) return
    hasClosed = true
    // The application's own listeners come later, and the request's last events may take a turn.
    const hasListeners =
      response.listenerCount('close') + (isEmitter ? request.listenerCount('close') : 0) > 1
    if (hasListeners || !response.writableEnded) setImmediate(lease.holdForHook())
    onClose(lease, request, response, socket, writtenBefore)
  }
  if (response.destroyed || socket?.destroyed) {
    // The handler has yet to run, and gets its turn before the scope can close.
    if (lease.hungUp(true)) awaitReply(lease, response)
    return
  }
  response.on('close', close)
  if (isStandIn(socket)) response.on('finish', () => process.nextTick(close))
  // Node tells a response to HEAD nothing of its HTTP/2 stream's end.
  if (request.method === 'HEAD')
    (response as unknown as Partial<Http2ServerResponse>).stream?.once('close', close)
  if (!isQueued || !socket?.once) return
  // A pipelined response that is still queued hears nothing of its connection's end.
  socket.setMaxListeners(0).once('close', close)
  response.on('close', () => socket.off('close', close))
}
