// The ways in: what `get`, `getAsync` and a provider do once they have the bean's node.
import type { Link, Site } from '../definition/record.js'
import type { Node } from '../plan/node.js'
import { enterAsync, findBlocker, isSettled, type Box, type Job } from './build-async.js'
import { produce, shared, type Arguments, type Builder } from './build.js'
import { CAREFREE, CAREFUL, CLOSED, ENTERED, type Owner, type Root } from './owner.js'
import { circular, closed, through, toError, Trail } from './trail.js'

/** The current scope, if that lies within the site; otherwise the site itself. */
export function locate(node: Node, site: Owner): Owner {
  if (site.name === node.definition.scope) return site
  const named = site.name ? site : (site.parent as Owner)
  const base = named === named.root ? (node.home.container as Root) : named
  const current = base.root.findScope?.() as Owner | undefined
  if (!current || current === named) return site
  for (let each: Owner | undefined = current; each; each = each.parent)
    if (each === base) {
      // What is got this way may be built after the beans that use it.
      current.isTangled = true
      return current
    }
  return site
}

/** Who destroys a prototype that was asked for. A container leaves that to the caller. */
const keeperOf = (node: Node, site: Owner, scope: Owner): Owner | undefined =>
  site !== site.root || node.definition.isTracked ? scope : undefined

export function checkSynchronous(node: Node, scope: Owner): void {
  const path = findBlocker(node, scope)
  if (path)
    throw toError(
      through(path.slice(0, -1), new Trail(path.at(-1) as Node, { _tag: 'NeedsAwait' })),
    )
}

/** Kept small, so that the engine inlines it into its callers. */
export const obtain = (node: Node, site: Owner, args?: Arguments): unknown => {
  if (node.access !== CAREFREE || site.state) return obtainWithCare(node, site, args)
  node.access = ENTERED
  try {
    const value = (node.builder as Builder)(node, site, undefined, args)
    node.access = CAREFREE
    return value
  } catch (trail) {
    node.access = CAREFREE
    throw toError(trail)
  }
}

function obtainWithCare(node: Node, site: Owner, args: Arguments): unknown {
  const scope = node.isBound ? locate(node, site) : site
  try {
    if (scope.state === CLOSED) throw closed(node)
    // An async bean that the scope already has is the usual case, and needs no search.
    if (!isSettled(node, scope)) checkSynchronous(node, scope)
    if (node.lifetime) return shared(node, scope)
    if (node.access === ENTERED) throw circular(node)
    node.access = ENTERED
    try {
      return produce(node, scope, keeperOf(node, site, scope), args)
    } finally {
      node.access =
        node.builder && !node.isBound && !node.owns && !node.mayAwait ? CAREFREE : CAREFUL
    }
  } catch (trail) {
    throw toError(trail)
  }
}

/** What it throws may still be a trail. */
export function obtainAsync(
  node: Node,
  site: Owner,
  args?: Arguments,
  asker?: Job,
): Box | Promise<Box> {
  if (!node.mayAwait) return { value: obtain(node, site, args) }
  const scope = node.isBound ? locate(node, site) : site
  if (scope.state === CLOSED) throw closed(node)
  return enterAsync(node, scope, keeperOf(node, site, scope), args, asker)
}

/** The owner of a bean, as that bean's providers see it. */
export class HolderSite implements Site {
  readonly container: unknown
  private readonly node: Node
  private readonly owner: Owner
  private readonly job: Job | undefined

  constructor(node: Node, owner: Owner, job: Job | undefined) {
    this.container = node.home.container
    this.node = node
    this.owner = owner
    this.job = job
    if (node.deferred.length > 0) owner.isTangled = true
  }

  signal(): AbortSignal {
    return this.owner.signal
  }

  get(target: Link, args?: Arguments): unknown {
    return obtain(target as Node, this.owner, args)
  }

  async getAsync(target: Link, args?: Arguments): Promise<Box> {
    try {
      return await obtainAsync(target as Node, this.owner, args, this.job)
    } catch (trail) {
      throw toError(trail)
    }
  }

  awaits(target: Link): boolean {
    const node = target as Node
    return node.mayAwait && !!findBlocker(node, locate(node, this.owner))
  }

  postpone(task: (site: Site) => unknown): boolean {
    const root = this.container as Root
    const site = (): Site => (this.owner.state ? new HolderSite(this.node, root, undefined) : this)
    return !!root.postponed?.push(() => task(site()))
  }
}
