// The servers of Bun and Deno, which listen from the moment that they are made.
import { callSafely } from '../definition/promises.js'
import type { Closable } from './server.js'

/** What `Bun.serve` returns, as far as it is used. */
export interface BunServer {
  readonly port?: number | undefined
  readonly url: { readonly protocol: string; readonly hostname: string }
  stop(closeActiveConnections?: boolean): unknown
}

/** What `Deno.serve` returns, as far as it is used. */
export interface DenoServer {
  readonly addr: object
  shutdown(): unknown
}

/** A server from `Bun.serve` or `Deno.serve`. */
export type NativeServer = BunServer | DenoServer

const isBun = (server: object): server is BunServer => 'stop' in server && 'url' in server

export const isNative = (server: unknown): server is NativeServer =>
  isBun(Object(server) as object) || ('shutdown' in Object(server) && 'addr' in Object(server))

/** Where it listens. It has no port if that is a socket's path. */
export function addressOf(server: NativeServer): {
  scheme: string
  host: string
  port: number | undefined
} {
  if (isBun(server)) {
    const { protocol, hostname } = server.url
    return {
      scheme: protocol.replace(':', ''),
      host: hostname.replace(/^\[|]$/g, ''),
      port: server.port,
    }
  }
  // Deno does not tell whether it uses TLS.
  const { hostname = '', port } = server.addr as { hostname?: string; port?: number }
  return { scheme: 'http', host: hostname, port }
}

/** The server in the terms of Node's, for a drain. */
export function asClosable(server: NativeServer): Closable {
  const stop = (isForced: boolean): unknown =>
    isBun(server) ? server.stop(isForced) : server.shutdown()
  return {
    close: (done) => callSafely(() => Promise.resolve(stop(false)).finally(done)),
    // Deno has no way to cut its connections off, but it does stop accepting.
    closeAllConnections: () => callSafely(() => stop(true)),
  }
}
