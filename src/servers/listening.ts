// A bean that makes a server listen when the container starts, and drains it when that stops.
import { once } from 'node:events'
import type { AddressInfo, ListenOptions, Server as NetServer } from 'node:net'
import { ContainerControl } from '../container/host.js'
import { injection } from '../definition/dependency.js'
import { isKey, nameOf } from '../definition/key.js'
import type { Mark } from '../definition/marks.js'
import { HaricotError, refuse } from '../errors/error.js'
import { bean, inner, ownContainer } from '../index.js'
import type {
  Container,
  Definition,
  DefinitionRecord,
  Dependency,
  FactsOf,
  Key,
  Needs,
} from '../index.js'
import { TimeLimit } from '../jobs/time-limit.js'
import { socketsOf, watch } from './connections.js'
import { DEFAULT_TIMEOUT, drain, drains } from './drain.js'
import { addressOf, asClosable, isNative, type NativeServer } from './native-server.js'
import { serverListsOf } from './own-servers.js'
import { isFastify, type Closable, type Server } from './server.js'

/** Where to listen: a port, where 0 takes any that is free, or the path of a socket. */
export type ListenAddress =
  { readonly port: number; readonly host?: string | undefined } | { readonly path: string }

/** A server that listens. */
export interface Listening {
  /** The port that it got. Undefined before the start hook has run, and for a path. */
  readonly port: number | undefined
  /** Such as `http://127.0.0.1:8080`. Undefined where the port is. */
  readonly url: string | undefined
}

/** Where a client on the same machine reaches it. */
function urlOf(scheme: string, host: string, port: number): string {
  const isEverywhere = host === '::' || host === '0.0.0.0'
  return `${scheme}://${isEverywhere ? 'localhost' : host.includes(':') ? `[${host}]` : host}:${port}`
}

function checkNodeServer(server: Server, address: ListenAddress | undefined): void {
  if (typeof (server as Partial<NetServer> | undefined)?.listen !== 'function' || !server.close)
    refuse(
      undefined,
      'Expected a server or a Fastify instance. For Express, use createServer(app).',
    )
  if (!('port' in Object(address) || 'path' in Object(address)))
    refuse(undefined, 'Expected an address with a port or a path.')
}

class Listener implements Listening {
  port: number | undefined
  url: string | undefined
  readonly #server: Server
  readonly #native: NativeServer | undefined
  readonly #address: ListenAddress | undefined
  readonly #container: Container

  constructor(
    server: Server | NativeServer,
    address: ListenAddress | undefined,
    container: Container,
  ) {
    if (!isNative(server)) checkNodeServer(server, address)
    this.#server = isNative(server) ? asClosable(server) : server
    this.#native = isNative(server) ? server : undefined
    this.#address = address
    this.#container = container
  }

  async listen(): Promise<void> {
    if (this.#native) this.#noteAddressOf(this.#native)
    else await this.#bind()
    for (const servers of serverListsOf(this.#container)) servers.add(this.#server)
  }

  #noteAddressOf(server: NativeServer): void {
    const { scheme, host, port } = addressOf(server)
    const asked = (this.#address as ListenOptions | undefined)?.port
    if (asked && asked !== port)
      refuse(
        undefined,
        `Its server already listens on port ${port}, and not on ${asked}. Give the address to serve() instead.`,
      )
    this.port = port
    this.url = port === undefined ? undefined : urlOf(scheme, host, port)
  }

  async #bind(): Promise<void> {
    const server = this.#server
    const inner = (isFastify(server) ? server.server : server) as NetServer
    const { port, host, path } = this.#address as ListenOptions
    const options = path === undefined ? { port, host } : { path }
    watch(inner)
    drains.delete(server)
    const begun = (server as NetServer).listen(options) as unknown
    await (isFastify(server) ? begun : once(inner, 'listening'))

    const bound = inner.address() as AddressInfo | string
    if (typeof bound === 'string') return
    // Loading node:tls to ask would take a tenth of a small service's start.
    const scheme = 'setSecureContext' in inner ? 'https' : 'http'
    this.port = bound.port
    this.url = urlOf(scheme, bound.address, bound.port)
  }

  /** A shutdown drains all servers at once, and reports on that itself. */
  async stop(): Promise<void> {
    const [server, container] = [this.#server, this.#container]
    const begun = drains.get(server)
    if (begun) return void (await begun)
    const timeout = new ContainerControl(container).closeTimeout
    const slack = timeout === undefined ? 0 : DEFAULT_TIMEOUT
    const newLimit = (): TimeLimit => new TimeLimit(timeout ?? DEFAULT_TIMEOUT)
    const drained = await drain(container, [server], newLimit(), slack)
    const problems = await drained.afterCloseHooks(newLimit())
    if (problems.length > 0) throw new HaricotError(problems)
  }

  /** If the close gave up on the drain, no connection may stay behind. */
  cutOff(): void {
    const server = this.#server
    const sockets = socketsOf(isFastify(server) ? server.server : server)
    for (const servers of serverListsOf(this.#container)) servers.delete(server)
    for (const socket of sockets) socket.destroy()
    if (this.#native) (server as Closable).closeAllConnections?.()
  }
}

const isListener = ({ prerequisites }: DefinitionRecord): boolean =>
  prerequisites.some((each) => !isKey(each) && each.kind === 'listening')

/** A handler may get any bean, so its server depends on all that start and stop. */
const allThatRun = /* @__PURE__ */ injection({
  kind: 'listening',
  link(linker) {
    const others = linker.running().filter(({ definition }) => !isListener(definition))
    return linker.defer('listening', others, () => undefined)
  },
})

/** For a server from `Bun.serve` or `Deno.serve`, which listens as soon as it is made. It drains before the stop hooks. */
export function listening<N extends string, T extends NativeServer>(
  server: Key<T, N>,
  address?: ListenAddress,
): Definition<`${N}.listening`, Listening, 'singleton', Needs<N, T>, Listening, Mark<'runs'>>
/**
 * The bean `name.listening`, for a server of node:http, node:https or node:http2, or a Fastify instance.
 * It listens after the other beans' start hooks, and drains before their stop hooks. The address may be
 * a dependency, such as `properties('http', ...)`.
 */
export function listening<N extends string, T extends Server, D extends Dependency = never>(
  server: Key<T, N>,
  address: ListenAddress | (D & { readonly '~type': ListenAddress }),
): Definition<
  `${N}.listening`,
  Listening,
  'singleton',
  Needs<N, T> | FactsOf<D>,
  Listening,
  Mark<'runs'>
>
export function listening(
  server: Key<Server | NativeServer>,
  address?: ListenAddress | Dependency,
): unknown {
  const isDependency = isKey(address) || 'link' in Object(address)
  const where = isDependency ? address : inner(bean('address').value(address))
  return bean(`${nameOf(server)}.listening`)
    .needs(server, where as Key<ListenAddress | undefined>, ownContainer)
    .construct(Listener)
    .dependsOn(allThatRun)
    .onStart((it) => it.listen())
    .onStop((it) => it.stop())
    .destroy((it) => it.cutOff())
}
