// The servers that a container's `listening` beans have started, for a shutdown to drain.
import type { Container } from '../index.js'
import type { Server } from './server.js'

const lists = /* @__PURE__ */ new WeakMap<Container, Set<Server>>()

/** The servers of the container and of its children. */
export function serversOf(container: Container): Set<Server> {
  if (!lists.has(container)) lists.set(container, new Set())
  return lists.get(container) as Set<Server>
}

/** The lists that the container's servers belong in: its own, and then each parent's. */
export const serverListsOf = (container: Container | undefined): Set<Server>[] =>
  container ? [serversOf(container), ...serverListsOf(container.parent)] : []
