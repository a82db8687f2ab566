// A singleton's work: its `onStart` hooks, its background tasks and its `onStop` hooks. Beans start
// dependencies first, and stop dependents first.
import { after, allOf, inSteps, inTurn, type Wait } from '../../common/wait.js'
import { isThenable } from '../../definition/promises.js'
import type { Callable } from '../../definition/proxy.js'
import type { RunHook } from '../../definition/record.js'
import { isAbortError } from '../../errors/abort.js'
import { HaricotError } from '../../errors/error.js'
import { components } from '../../plan/graph.js'
import { beanOf, type Node } from '../../plan/node.js'
import { addTo } from '../../registry/names.js'
import { gateOf, report, untilClosed } from '../state/closing.js'
import { asOwner } from '../state/current-scope.js'
import { hookFailed } from '../state/failure.js'
import type { OnFailure } from '../state/listeners.js'
import { keepInOrder, ownedBy } from '../state/owned.js'
import type { Hold, Owned, Root } from '../state/owner.js'
import { RUNNING, STARTING, STOPPING } from '../state/stage.js'
import { beginWork, endWork, waitAsWork, waitForHold } from '../state/work.js'
import { edgesBelow, inDependencyOrder } from './destroy-order.js'
import { rollBack } from './destroy.js'

/** Starts or stops each bean, once that has ended for all that must come before it. */
export function inGraphOrder(container: Root, action: 'start' | 'stop'): Wait {
  const isStop = action === 'stop'
  const start = (bean: Node): Wait => container.running.get(bean)?.start()
  const edges = edgesBelow(container)
  const places = new Map([...container.running.keys()].map((bean, place) => [bean, place]))
  const groups = components(places.keys(), edges)
  const earlier = new Map<Node, Node[]>()
  for (const node of groups.flat())
    for (const need of edges(node)) addTo(earlier, isStop ? need : node, isStop ? node : need)

  const ends = new Map<Node, Wait>()
  for (const group of isStop ? groups.toReversed() : groups) {
    // The beans of a cycle take turns.
    const beans = group.filter((node) => places.has(node))
    beans.sort((a, b) => (places.get(a) as number) - (places.get(b) as number))
    let wait = allOf(group.flatMap((node) => earlier.get(node) ?? []).map((node) => ends.get(node)))
    if (beans.length > 0)
      wait = after(wait, () =>
        isStop ? stopInTurn(container, beans.reverse()) : inTurn(beans, start),
      )
    for (const node of group) ends.set(node, wait)
  }
  return allOf([...ends.values()])
}

/** In a shutdown, the beans that jobs are using come last, since another bean's stop may be what ends those jobs. */
function stopInTurn(container: Root, beans: readonly Node[]): Wait {
  const stop = (bean: Node): Wait => container.running.get(bean)?.stop()
  const holdOn = (bean: Node): Hold | undefined => gateOf(container)?.beforeStop(container, bean)
  const inUse: Node[] = []
  return inSteps(
    () => inTurn(beans, (bean) => (holdOn(bean) ? void inUse.push(bean) : stop(bean))),
    () => inTurn(inUse, (bean) => after(waitForHold(container, holdOn(bean)), () => stop(bean))),
  )
}

class RunningBean {
  readonly node: Node
  /** Whether it is owed its `onStop` hooks: it has no `onStart` hook, or those did not fail. */
  private mustStop: boolean
  private starting: Wait
  private readonly tasks = new Set<Wait>()
  private readonly turnToStop = new AbortController()

  constructor(
    private readonly container: Root,
    private readonly owned: Owned,
    private readonly onStartFailure: OnFailure,
  ) {
    this.node = beanOf(owned.node)
    this.mustStop = this.hooks('onStart').length === 0
  }

  start(): Wait {
    const { container, node } = this
    if (container.stage !== STARTING) return undefined
    const work = beginWork(container, STARTING, () => [{ name: node.name, step: 'onStart' }])
    const fail = (cause: unknown): void => {
      this.mustStop = false
      this.onStartFailure(new HaricotError([hookFailed(node, cause, 'onStart')]))
    }
    const mayBegin = (): boolean => container.stage === STARTING
    this.mustStop = true
    const hooks = inTurn(this.hooks('onStart'), (it) => (mayBegin() ? this.call(it, fail) : void 0))
    this.starting = after(hooks, () => {
      for (const task of this.hooks('onStart', true)) if (mayBegin()) this.begin(task)
      this.starting = undefined
      return void endWork(container, work)
    })
    return this.starting
  }

  stop(): Wait {
    const { container, node } = this
    if (this.starting) return this.stopWhenStarted(this.starting)
    if (!this.mustStop) return undefined
    const awaiting = (step: string, wait: Wait): Wait =>
      waitAsWork(container, STOPPING, wait, () => [{ name: node.name, step }])
    const fail = (cause: unknown): void => report(container, hookFailed(node, cause, 'onStop'))
    this.turnToStop.abort()
    const hooks = inTurn(this.hooks('onStop'), (hook) => awaiting('onStop', this.call(hook, fail)))
    return after(hooks, () => awaiting('background', allOf([...this.tasks])))
  }

  /** A timeout has cut its `onStart` off, so the others go on without it, and it comes last. */
  private stopWhenStarted(starting: Promise<unknown>): undefined {
    const { container, owned } = this
    if (this.hooks('onStop').length === 0) return
    const others = ownedBy(container).filter((each) => each !== owned)
    keepInOrder(container, others)
    owned.older = undefined
    const destroy = (): Wait => asOwner(container, rollBack, { owned }, container)
    void Promise.all([starting, untilClosed(container)]).then(() => after(this.stop(), destroy))
  }

  private begin(task: RunHook): void {
    const { container } = this
    const { signal } = this.turnToStop
    const fail = (cause: unknown): void => {
      const problem = { ...hookFailed(this.node, cause, 'onStart'), isBackground: true } as const
      if (container.stage <= RUNNING) void Promise.reject(new HaricotError([problem]))
      else if (!isAbortError(cause, container.signal)) report(container, problem)
    }
    const running: Wait = this.call(task, fail, signal)?.then(() => this.tasks.delete(running))
    this.tasks.add(running)
  }

  private call({ run }: RunHook, onFailure: (cause: unknown) => void, ...rest: unknown[]): Wait {
    const { container, owned } = this
    try {
      const result = asOwner(container, run as Callable, owned.instance, ...rest)
      // A hook that returns its container's close would wait for itself.
      const isAwaited = result !== owned.instance && result !== container.closing?.result
      return isAwaited && isThenable(result) ? Promise.resolve(result).catch(onFailure) : undefined
    } catch (cause) {
      return void onFailure(cause)
    }
  }

  private hooks(phase: RunHook['phase'], areTasks = false): RunHook[] {
    const all = this.node.definition.runHooks ?? []
    return all.filter((hook) => hook.phase === phase && !!hook.isBackground === areTasks)
  }
}

/** In a setter cycle, a wrapper's undoing is owned apart from the bean. */
const hasRunHooks = ({ node }: Owned): boolean =>
  !!node.definition.runHooks && node.destroySteps.at(-1)?.phase === 'destroy'

export function runStartHooks(container: Root, onFailure: OnFailure): Wait {
  const owned = ownedBy(container)
  if (!owned.some(hasRunHooks)) return undefined
  for (const each of [...inDependencyOrder(container, owned)].filter(hasRunHooks)) {
    const bean = new RunningBean(container, each, onFailure)
    container.running.set(bean.node, bean)
  }
  return inGraphOrder(container, 'start')
}
