// The kinds of server that Haricot can drain.
import type { ServerResponse } from 'node:http'
import { furtherServersOf } from './fastify-internals.js'

/** A server of node:http, node:https, node:http2 or node:net. */
export interface Closable {
  close(done: () => void): unknown
  closeIdleConnections?(): void
  closeAllConnections?(): void
  prependListener?(
    event: 'request',
    listener: (request: unknown, response: ServerResponse) => void,
  ): unknown
}

/** The part of a Fastify instance that is used, so that these types need no Fastify installed. */
export interface FastifyApp {
  readonly server: Closable
  ready(): unknown
  close(): PromiseLike<unknown>
}

/** A server of node:http, node:https or node:http2, or a Fastify instance. */
export type Server = Closable | FastifyApp

export const isFastify = (server: Server): server is FastifyApp =>
  'server' in server && 'ready' in server

/** Node's servers within it. */
export const nodeServersOf = (server: Server): Closable[] =>
  isFastify(server) ? [server.server, ...(furtherServersOf(server) as Closable[])] : [server]

/** For a server that does not tell, it may be. */
export const isListening = (server: Server): boolean =>
  nodeServersOf(server).some((each) => (each as { listening?: boolean }).listening !== false)
