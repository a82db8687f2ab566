import { HaricotError } from '../errors/error.js'
import type { Problem, RuntimeProblem } from '../errors/problem.js'
import { namesOf, type Node } from '../plan/node.js'

/** A problem that does not know its path yet. */
type Fault<P = RuntimeProblem> = P extends unknown ? Omit<P, 'path'> : never

/**
 * What is thrown inside the container: a fault, and the beans that it has passed on its way out.
 * It is a linked list and no Error, so that passing one more bean costs a constant.
 */
export class Trail {
  readonly node: Node
  readonly fault: Fault
  readonly inner: Trail | undefined
  readonly suppressed: Problem[]
  error: HaricotError | undefined

  constructor(node: Node, fault: Fault, inner?: Trail) {
    this.node = node
    this.fault = fault
    this.inner = inner
    this.suppressed = inner?.suppressed ?? []
  }
}

/** Lets an error that passes through a user's factory carry on with its path. */
const trails = /* @__PURE__ */ new WeakMap<object, Trail>()

/** Notes that what was thrown has passed these nodes, of which the last is the nearest to it. */
export function through(path: readonly Node[], thrown: unknown): Trail {
  let trail = thrown instanceof Trail ? thrown : trails.get(thrown as object)
  for (let at = path.length - 1; at >= 0; at--)
    trail = new Trail(
      path[at] as Node,
      trail?.fault ?? { _tag: 'CreationFailed', cause: thrown },
      trail,
    )
  return trail as Trail
}

/** The error that a caller gets. All who wait for one bean get the same one. */
export function toError(thrown: unknown): unknown {
  if (!(thrown instanceof Trail)) return thrown
  if (!thrown.error) {
    const nodes: Node[] = []
    for (let at: Trail | undefined = thrown; at; at = at.inner) {
      const { node } = at
      // In a setter cycle, a bean is followed by the copy that does its work.
      if (!node.kind && (node.source === node || node.source !== nodes.at(-1))) nodes.push(node)
    }
    // A cycle may be noticed only on its second round.
    const seen = new Set<Node>()
    const again = nodes.findIndex((node) => seen.size === seen.add(node).size)
    if (again > 0 && thrown.fault._tag === 'CircularCreation') nodes.length = again + 1
    const problem = {
      ...thrown.fault,
      path: namesOf(nodes),
      origin: nodes.at(-1)?.definition.origin,
    }
    thrown.error = new HaricotError([problem], undefined, thrown.suppressed)
    trails.set(thrown.error, thrown)
  }
  return thrown.error
}

export const closed = (node: Node): Trail => new Trail(node, { _tag: 'Closed' })

export const circular = (node: Node): Trail => new Trail(node, { _tag: 'CircularCreation' })
