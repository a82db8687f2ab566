// How a failure travels out of a build, and becomes the error that a caller gets.
import { HaricotError } from '../../errors/error.js'
import { withHint } from '../../errors/hint.js'
import { placeOf, type Problem } from '../../errors/problem.js'
import { withStatus } from '../../errors/status.js'
import { namesOf, type Node } from '../../plan/node.js'

/** A problem that does not know its path yet. */
type Fault<P = Problem> = P extends unknown ? Omit<P, 'path'> : never

/**
 * What is thrown inside the container: a fault, and the beans that it has passed on its way out.
 * It is a linked list and no Error, so that passing one more bean costs a constant.
 */
export class CreationFailure {
  readonly node: Node
  readonly fault: Fault
  readonly inner: CreationFailure | undefined
  readonly suppressed: Problem[]
  error: HaricotError | undefined

  constructor(node: Node, fault: Fault, inner?: CreationFailure) {
    this.node = node
    this.fault = fault
    this.inner = inner
    this.suppressed = inner?.suppressed ?? []
  }
}

export const closed = (node: Node): CreationFailure => new CreationFailure(node, { _tag: 'Closed' })

export const circular = (node: Node): CreationFailure =>
  new CreationFailure(node, { _tag: 'CircularCreation' })

export const scopeNotActive = (node: Node): CreationFailure =>
  new CreationFailure(node, { _tag: 'ScopeNotActive', scope: node.definition.scope })

export const notSupplied = (node: Node): CreationFailure =>
  new CreationFailure(node, { _tag: 'NotSupplied', scope: node.definition.scope })

/** The problem of a destroy hook that has thrown, or else of the hook that is named. */
export function hookFailed(node: Node, cause: unknown, hook?: 'onStart' | 'onStop'): Problem {
  const about = { path: [node.name], cause, ...placeOf(node.definition) }
  return hook === 'onStart'
    ? { _tag: 'CreationFailed', ...about, hook }
    : { _tag: 'DestroyFailed', ...about, ...(hook && { hook }) }
}

/** Lets an error that passes through a user's factory carry on with its path. */
const failuresByError = /* @__PURE__ */ new WeakMap<object, CreationFailure>()

/** Notes that what was thrown has passed these nodes, of which the last is the nearest to it. */
export function addToPath(path: readonly Node[], thrown: unknown): CreationFailure {
  let failure = thrown instanceof CreationFailure ? thrown : failuresByError.get(thrown as object)
  const fault = failure?.fault ?? { _tag: 'CreationFailed', cause: thrown }
  for (const node of path.toReversed()) failure = new CreationFailure(node, fault, failure)
  return failure as CreationFailure
}

function pathOf(failure: CreationFailure): Node[] {
  const path: Node[] = []
  const seen = new Set<Node>()
  for (let at: CreationFailure | undefined = failure; at; at = at.inner) {
    const { node } = at
    // In a setter cycle, a bean is followed by the part that does its work.
    if (node.kind || (node.partOf && node.partOf === path.at(-1))) continue
    path.push(node)
    // A cycle may be noticed only on its second round.
    const isRepeated = seen.has(node) && !node.definition.takesArguments
    if (isRepeated && failure.fault._tag === 'CircularCreation') break
    seen.add(node)
  }
  return path
}

/** The error that a caller gets. All who wait for one bean get the same one. */
export function toError(thrown: unknown): unknown {
  if (!(thrown instanceof CreationFailure)) return thrown
  if (!thrown.error) {
    const path = pathOf(thrown)
    const problem = {
      ...thrown.fault,
      path: namesOf(path),
      ...placeOf(path.at(-1)?.definition ?? {}),
    }
    thrown.error = withStatus(withHint(new HaricotError([problem], undefined, thrown.suppressed)))
    failuresByError.set(thrown.error, thrown)
  }
  return thrown.error
}
