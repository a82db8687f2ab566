import { isThenable } from '../definition/runtime-type.js'
import { HaricotError } from '../errors/error.js'
import type { Problem } from '../errors/problem.js'
import { components } from '../plan/graph.js'
import { call, EMPTY, type Node, type Step } from '../plan/node.js'
import {
  CLOSED,
  detach,
  hold,
  ignore,
  seal,
  type Owned,
  type Owner,
  type Pending,
  type Root,
} from './owner.js'
import type { Trail } from './trail.js'

export const DONE: Promise<void> = /* @__PURE__ */ Promise.resolve()

/** How long a failure waits for the factories that are still running, so as to destroy in order. */
export const GRACE_MS = 1000

/** Whether the promise settles in time. */
export const within = (promise: Promise<unknown>, ms = Infinity): Promise<boolean> =>
  new Promise((resolve) => {
    const timer = ms < 2 ** 31 ? setTimeout(resolve, ms, false) : undefined
    const done = (): void => (clearTimeout(timer), resolve(true))
    promise.then(done, done)
  })

/** Destroys from the end of the list, up to the first hook that must be awaited. */
function destroy(owned: Owned[], failures: Problem[]): Pending | undefined {
  while (owned.length > 0) {
    const entry = owned[owned.length - 1] as Owned
    const { node, instance, values } = entry
    const step = node.destroySteps[entry.next++] as Step
    if (entry.next === node.destroySteps.length) owned.pop()
    try {
      const result = call(step, instance, values)
      if (result !== instance && isThenable(result)) return awaited(result, node, failures)
    } catch (cause) {
      failures.push(failed(node, cause))
    }
  }
  return undefined
}

const failed = ({ name }: Node, cause: unknown): Problem => ({
  _tag: 'DestroyFailed',
  path: [name],
  cause,
})

const awaited = (result: unknown, node: Node, failures: Problem[]): Pending => ({
  done: Promise.resolve(result).catch((cause) => failures.push(failed(node, cause))),
  giveUp: () => [node.name],
})

/** Awaits the first piece of work, and then each that `advance` gives. Given up on, it awaits no more. */
function drive(first: Pending, advance: () => Pending | undefined, failures: Problem[]): Pending {
  let wait: Pending | undefined = first
  let finish = ignore
  const done = new Promise<void>((resolve) => (finish = resolve))
  const follow = (current: Pending | undefined): void => {
    if (current) void current.done.then(() => wait === current && follow((wait = advance())))
    else finish()
  }
  follow(first)
  const giveUp = (): string[] => {
    const late = new Set<string>()
    for (; wait; wait = advance()) for (const name of wait.giveUp()) late.add(name)
    if (late.size > 0 && failures.at(-1)?._tag === 'TimedOut') failures.pop()
    if (late.size > 0) failures.push({ _tag: 'TimedOut', path: [], pending: [...late] })
    finish()
    return [...late]
  }
  return { done, giveUp }
}

/** For each node, a number that is above those of all it holds or may get later, where no cycle forbids that. */
function rank(roots: readonly Node[]): Map<Node, number> {
  const ranks = new Map<Node, number>()
  components(
    roots,
    (node) => [...node.links, ...node.deferred],
    (group) => {
      const { size } = ranks
      for (const node of group) ranks.set(node, size)
    },
  )
  return ranks
}

/** Sorts by the graph, and otherwise keeps the order of creation. A container's scopes share one ranking. */
function sortByGraph(owner: Owner, owned: Owned[]): void {
  const { root } = owner
  const ranks =
    owner === root
      ? rank(owned.map(({ node }) => node.source))
      : (root.ranks ??= rank(root['~survey'].directory.everything()))
  owned.sort((a, b) => (ranks.get(a.node.source) ?? 0) - (ranks.get(b.node.source) ?? 0))
}

/** Destroys what was made for a bean that then failed. */
export function rollBack(made: Owned[], owner: Owner, { suppressed }: Trail): Pending | undefined {
  if (made.some(({ node }) => node.source !== node)) sortByGraph(owner, made)
  const failures = owner.failures ?? suppressed
  const first = destroy(made, failures)
  return (
    first &&
    hold(
      owner,
      drive(first, () => destroy(made, failures), failures),
    )
  )
}

/** Takes over all that the owner is waiting for, as one piece of work. */
export function takePending(owner: Owner): Pending {
  const all: Pending[] = []
  for (let each = owner.pending; each; each = each.older) all.push(each)
  all.reverse()
  owner.pending = undefined
  return {
    done: Promise.all(all.map((each) => each.done.catch(ignore))),
    giveUp: () => all.flatMap((each) => each.giveUp()),
  }
}

/** Publishes `closing` for a container and those below it, up to a listener that must be awaited. */
function announce(root: Root, failures: Problem[]): Pending | undefined {
  const { farewell } = root
  const fail = (error: unknown): unknown => failures.push(...(error as HaricotError).problems)
  root.farewell = undefined
  try {
    const result = farewell?.()
    if (result instanceof Promise)
      return { done: result.catch(fail), giveUp: () => ['closing listeners'] }
  } catch (error) {
    fail(error)
  }
  let wait: Pending | undefined
  for (let child = root.lastChild; child && !wait; child = child.older)
    if (child === child.root) wait = announce(child.root, failures)
  return wait
}

/** Closes the children, waits for the beans being built, and destroys dependents first. */
function advance(owner: Owner, failures: Problem[]): Pending | undefined {
  const listening = !owner.state && owner === owner.root && announce(owner.root, failures)
  if (listening) return listening
  seal(owner)
  while (owner.lastChild) shut(owner.lastChild, failures)
  if (owner.pending) return takePending(owner)
  const { owned = EMPTY } = owner
  if (owner.isTangled && owned.length > 1) sortByGraph(owner, owned)
  owner.isTangled = false
  const wait = destroy(owned, failures)
  if (!wait) {
    owner.state = CLOSED
    owner.slots = EMPTY
  }
  return wait
}

/** Begins to close an owner, unless that has begun. Every hook runs; `failures` collects theirs. */
function shut(owner: Owner, failures: Problem[], timeout?: number): Pending | undefined {
  if (!owner.failures && owner.state !== CLOSED) {
    const { root, parent } = owner
    const { enterScope } = root
    // A scope's hooks may use proxies, which must lead to this scope, whoever closes it.
    const step = (): Pending | undefined =>
      enterScope && owner.name && owner !== root
        ? enterScope(owner, () => advance(owner, failures))
        : advance(owner, failures)
    owner.failures = failures
    detach(owner)
    const first = step()
    owner.work = first && drive(first, step, failures)
    if (owner.work && parent) hold(parent, owner.work)
  }
  const { work } = owner
  if (work && timeout !== undefined) void within(work.done, timeout).then(work.giveUp)
  return work
}

const conclude = (failures: Problem[]): Promise<void> =>
  failures.length > 0 ? Promise.reject(new HaricotError([...failures], 'close cleanly')) : DONE

/** The public `close`. A second call shares the outcome of the first. */
export function close(owner: Owner, timeout: number | undefined): Promise<void> {
  const isFirst = !owner.failures
  const failures: Problem[] = []
  const work = shut(owner, failures, timeout)
  if (isFirst) owner.closed = work ? work.done.then(() => conclude(failures)) : conclude(failures)
  return owner.closed ?? (work?.done as Promise<void> | undefined) ?? DONE
}

/** Closes an owner because of an error, which collects whatever else goes wrong in that. */
export const abandon = (
  owner: Owner,
  error: unknown,
  timeout?: number,
): Promise<unknown> | undefined =>
  shut(owner, (error as HaricotError).suppressed ?? [], timeout)?.done
