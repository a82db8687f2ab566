// The servers that a container's `listening` beans have started, for a shutdown to drain.
import { attachment } from '../container/host.js'
import type { Container } from '../index.js'
import type { Server } from './server.js'

const lists = /* @__PURE__ */ attachment('servers', () => new Set<Server>())

/** The servers of the container and of its children. */
export const serversOf = (container: Container): Set<Server> => lists.of(container)

/** The lists that the container's servers belong in: its own, and then each parent's. */
export const serverListsOf = (container: Container | undefined): Set<Server>[] =>
  container ? [serversOf(container), ...serverListsOf(container.parent)] : []
