// The kinds of server that Haricot can drain.
import type { ServerResponse } from 'node:http'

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

/** One of Fastify's own fields, by the name of its symbol. */
export function fastifySymbol(holder: object, name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(holder).find((each) => each.description === `fastify.${name}`)
}

/** Node's servers within it. On `localhost`, Fastify has one for IPv4 and one for IPv6. */
export function nodeServersOf(server: Server): Closable[] {
  if (!isFastify(server)) return [server]
  const symbol = fastifySymbol(server, 'serverBindings')
  const further = symbol && (Reflect.get(server, symbol) as Closable[] | undefined)
  return [server.server, ...(further ?? [])]
}

/** For a server that does not tell, it may be. */
export const isListening = (server: Server): boolean =>
  nodeServersOf(server).some((each) => (each as { listening?: boolean }).listening !== false)
