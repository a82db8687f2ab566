// The running phase: `onStart` hooks, dependencies first, and later `onStop` hooks, dependents first.
import type { RunHook } from '../../definition/record.js'
import { isThenable } from '../../definition/runtime-type.js'
import { placeOf, type Problem } from '../../errors/problem.js'
import { components } from '../../plan/graph.js'
import type { Node } from '../../plan/node.js'
import { addTo } from '../../registry/names.js'
import { announce, childContainers, type Report } from './announce.js'
import { edgesBelow, inDependencyOrder } from './destroy-order.js'
import { ownedBy } from '../state/owned.js'
import type { Root, RunningBean, Work } from '../state/owner.js'
import { addPending, latch, takeKeepingOpen } from '../state/work.js'

type Wait = Promise<unknown> | undefined

/** Stays synchronous if there is nothing to wait for, which `startSync` and `close` rely on. */
const after = (wait: Wait, next: () => Wait): Wait => (wait ? wait.then(next) : next())

/** Runs the action for each bean, once it has ended for all that must come before that bean. */
function inGraphOrder(container: Root, isStop: boolean, action: (bean: RunningBean) => Wait): Wait {
  const edges = edgesBelow(container)
  const beans = new Map(container.running.map((bean) => [bean.node, bean]))
  const groups = components(beans.keys(), edges)
  const earlier = new Map<Node, Node[]>()
  for (const node of groups.flat())
    for (const need of edges(node)) addTo(earlier, isStop ? need : node, isStop ? node : need)

  const ends = new Map<Node, Wait>()
  const endOf = (nodes: Node[]): Wait => {
    const waits = new Set(nodes.flatMap((node) => ends.get(node) ?? []))
    return waits.size > 1 ? Promise.all(waits) : [...waits][0]
  }
  for (const group of isStop ? groups.toReversed() : groups) {
    // The beans of a cycle take turns.
    const members = group.flatMap((node) => beans.get(node) ?? []).sort((a, b) => a.place - b.place)
    let wait = endOf(group.flatMap((node) => earlier.get(node) ?? []))
    for (const bean of isStop ? members.reverse() : members) wait = after(wait, () => action(bean))
    for (const node of group) ends.set(node, wait)
  }
  return endOf([...beans.keys()])
}

/** Runs the hooks in turn, and takes each off the list as it begins. */
function runHooks(bean: RunningBean, hooks: RunHook[], fail: (cause: unknown) => void): Wait {
  for (let hook = hooks.shift(); hook; hook = hooks.shift())
    try {
      const result = hook.run(bean.instance as never)
      if (result === bean.instance || !isThenable(result)) continue
      bean.isAwaited = true
      return Promise.resolve(result)
        .catch(fail)
        .then(() => {
          bean.isAwaited = false
          return runHooks(bean, hooks, fail)
        })
    } catch (cause) {
      fail(cause)
    }
  return undefined
}

const awaitedNames = ({ running }: Root): string[] =>
  running.filter((bean) => bean.isAwaited).map((bean) => bean.node.name)

function stop(bean: RunningBean, report: Report): Wait {
  const { name, definition } = bean.node
  const problem = { path: [name], ...placeOf(definition), hook: 'onStop' } as const
  const fail = (cause: unknown): void => void report([{ _tag: 'DestroyFailed', ...problem, cause }])
  return bean.hasStarted ? runHooks(bean, bean.onStop, fail) : undefined
}

function runningBeans(container: Root): RunningBean[] {
  const owned = ownedBy(container)
  if (!owned.some(({ node }) => node.definition.runHooks)) return []
  return [...inDependencyOrder(container, owned)].flatMap(({ node, instance }, place) => {
    const { runHooks: hooks } = node.definition
    // In a setter cycle, a wrapper's undoing is owned apart from the bean.
    if (!hooks || node.destroySteps.at(-1)?.phase !== 'destroy') return []
    const onStart = hooks.filter(({ phase }) => phase === 'onStart')
    const onStop = hooks.filter(({ phase }) => phase === 'onStop')
    const state = { hasStarted: onStart.length === 0, isAwaited: false }
    return { node: node.partOf ?? node, instance, place, onStart, onStop, ...state }
  })
}

/** Begins the running phase. Its work ends at the first failure; a close waits for the other hooks. */
export function* runStartHooks(container: Root, failures: Problem[]): Generator<Work> {
  container.phase = 'running'
  container.running = runningBeans(container)
  if (container.running.length === 0) return
  const failed = latch()
  const reportLate: Report = (problems) => container.lateFailures.push(...problems)

  const start = (bean: RunningBean): Wait => {
    if (failures.length > 0 || container.phase !== 'running' || container.signal.aborted) return
    const { name, definition } = bean.node
    let hasFailed = false
    const fail = (cause: unknown): void => {
      const problem = { path: [name], ...placeOf(definition), hook: 'onStart', cause } as const
      const list = failures.length > 0 ? container.lateFailures : failures
      list.push({ _tag: 'CreationFailed', ...problem })
      hasFailed = true
      bean.onStart.length = 0
      failed.open()
    }
    return after(runHooks(bean, bean.onStart, fail), () => {
      bean.hasStarted = !hasFailed
      // It took so long that the others were stopped without it.
      return container.phase === 'stopped' ? stop(bean, reportLate) : undefined
    })
  }
  const done = inGraphOrder(container, false, start)
  if (!done) return
  const giveUp = (): string[] => awaitedNames(container)
  addPending(container, { done, giveUp }, 'keepsOpen')
  if (failures.length === 0) yield { done: Promise.race([done, failed.done]), giveUp }
}

/** The work of one stage, which a close that begins meanwhile waits for. */
function* stage(container: Root, works: Iterable<Work>): Generator<Work> {
  for (const work of works) {
    const remove = addPending(container, work, 'keepsOpen')
    yield work
    remove()
  }
}

/** Publishes `stopping` for a container, and then for those below it. A bean hears it only once. */
export function* publishStopping(container: Root, report: Report): Generator<Work> {
  if (container.phase === 'running') container.phase = 'stopping'
  if (container.phase === 'stopping')
    yield* stage(container, announce('stopping', container, container, report))
  for (const child of childContainers(container)) yield* publishStopping(child, report)
}

/** Runs the `onStop` hooks of the containers below it, and then its own. */
export function* runStopHooks(container: Root, report: Report): Generator<Work> {
  for (const child of childContainers(container)) yield* runStopHooks(child, report)
  // Its start hooks, a child's close or somebody else's call of this may still be under way.
  for (let work = takeKeepingOpen(container); work; work = takeKeepingOpen(container)) yield work
  if (container.phase !== 'stopping') return
  container.phase = 'stopped'
  if (container.running.length === 0) return
  const done = inGraphOrder(container, true, (bean) => stop(bean, report))
  const giveUp = (): string[] => {
    const names = awaitedNames(container)
    for (const bean of container.running.toReversed())
      while (bean.hasStarted && bean.onStop.length > 0) void stop(bean, report)
    return names
  }
  if (done) yield* stage(container, [{ done, giveUp }])
}
