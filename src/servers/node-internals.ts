// All that Haricot knows of the HTTP/1 servers of Node and Bun beyond their public API. Where one of these
// is missing, a shutdown waits longer or a reply counts as interrupted, but nothing is cut off in silence.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'

interface Parser {
  readonly socket?: Socket | null
  readonly incoming?: IncomingMessage | null
}

interface HttpSocket extends Socket {
  readonly _httpMessage?: ServerResponse | null
  readonly parser?: Parser | null
}

/** The response whose turn it is on the connection. */
export const responseOn = (socket: HttpSocket): ServerResponse | undefined =>
  socket._httpMessage ?? undefined

/** The last request that has been read from the connection, unless all of them have been answered. */
export const lastRequestOn = (socket: HttpSocket): IncomingMessage | undefined =>
  socket.parser?.incoming ?? undefined

/** False once it has been upgraded, as to a WebSocket. */
export const speaksHttp1 = (socket: HttpSocket): boolean => !!socket.parser

/** The status line and the headers, once they have been written. */
export const headOf = (response: ServerResponse): string | undefined =>
  (response as { _header?: string | null })._header ?? undefined

/** Node closes a connection with `destroySoon` after a response that says `Connection: close`. */
export function replaceLastClose(socket: Socket, close: () => void): void {
  if (speaksHttp1(socket)) socket.destroySoon = close
}

function fieldOf(server: object, name: string): unknown {
  const symbol = Object.getOwnPropertySymbols(server).find((each) => each.description === name)
  return symbol && Reflect.get(server, symbol)
}

/** Node's own list of a server's connections: all, or those on which no request is arriving. */
export function listedBy(server: object, which: 'all' | 'idle'): Socket[] | undefined {
  const list = fieldOf(server, 'http.server.connections') as
    Record<string, () => Parser[]> | undefined
  return list?.[which]?.().flatMap(({ socket }) => socket ?? [])
}

/** Bun's. */
export const trackedBy = (server: object): Socket[] => [
  ...((fieldOf(server, 'http.server.trackedConnections') as Set<Socket> | undefined) ?? []),
]
