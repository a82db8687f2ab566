// The order in which singletons are created, and the events that are held back meanwhile.
import type { Problem } from '../../errors/problem.js'
import { callStack, type EventQueue, type LazyCreation } from '../state/call-stack.js'
import { asOwner } from '../state/current-scope.js'
import { addToPath } from '../state/failure.js'
import { BUILT, statusIn } from '../state/slots.js'
import type { NodeState, Root, Work } from '../state/owner.js'
import { addPending, seriesOf, publishing } from '../state/work.js'

type Begin = (singleton: NodeState, container: Root) => unknown

const statusOf = ({ node, container }: NodeState): unknown => statusIn(container.slots, node.slot)

const isUntouched = (singleton: NodeState): boolean => statusOf(singleton) === undefined

const hasValue = (need: NodeState): boolean => need.value !== undefined

/**
 * Begins a singleton and each untouched one below it, dependencies first. Building them in this
 * order keeps the call stack flat, however long a chain of singletons is.
 */
function dependenciesFirst(top: NodeState, begin: Begin): void {
  if (top.needs.every(hasValue)) return void begin(top, top.container)
  const path = [{ state: top, nextNeed: 0 }]
  const seen = new Set<NodeState>()
  for (let last = path.at(-1); last; last = path.at(-1)) {
    const { state } = last
    const need = state.needs[last.nextNeed]
    last.nextNeed++
    if (need) {
      const isNew = need.node.isSingleton ? isUntouched(need) : !seen.has(need)
      if (isNew) path.push({ state: need, nextNeed: 0 })
      if (isNew && !need.node.isSingleton) seen.add(need)
      continue
    }
    path.pop()
    try {
      if (state.node.isSingleton && isUntouched(state)) begin(state, state.container)
    } catch (failure) {
      throw addToPath(
        path.map((each) => each.state.node),
        failure,
      )
    }
  }
}

/**
 * Begins the creation of a singleton. After the start, events are held back as they are during it.
 * The result is then their queue, for the caller to deliver when the creation has ended.
 */
export function beginSingleton(
  top: NodeState,
  begin: Begin,
  outer: LazyCreation | undefined,
): EventQueue | undefined {
  if (!top.container.heldEvents) return beginLazily(top, begin, outer)
  dependenciesFirst(top, begin)
  return undefined
}

function beginLazily(
  top: NodeState,
  begin: Begin,
  outer: LazyCreation | undefined,
): EventQueue | undefined {
  const queue = outer?.queue.events ? outer.queue : { top, events: [] }
  const own = queue === outer?.queue ? undefined : queue
  const before = callStack.lazyCreation
  try {
    try {
      dependenciesFirst(top, (bean, container) => {
        callStack.lazyCreation = { bean, queue }
        begin(bean, container)
      })
    } finally {
      callStack.lazyCreation = before
    }
  } catch (failure) {
    if (own) deliverUnawaited(own)
    throw failure
  }
  return own
}

const isOrIsBelow = (container: Root, other: Root): boolean =>
  container === other || (!!container.parent && isOrIsBelow(container.parent, other))

/** Holds an event back, if the creation is still under way and the publisher is one of its beans. */
export function holdEvent(
  creation: LazyCreation | undefined,
  publisherContainer: Root,
  deliver: () => unknown,
): boolean {
  if (!creation?.queue.events) return false
  const { bean } = creation
  if (statusOf(bean) === BUILT || !isOrIsBelow(bean.container, publisherContainer)) return false
  creation.queue.events.push({ publishedBy: bean, deliver })
  return true
}

/** Delivers the events, except those of beans that failed. The container's close waits for that. */
export function deliverHeld(
  queue: EventQueue,
  report: (problems: readonly Problem[]) => unknown,
): Work | undefined {
  const { container } = queue.top
  const events = queue.events?.filter(({ publishedBy }) => !isUntouched(publishedBy)) ?? []
  queue.events = undefined
  if (events.length === 0) return undefined
  const deliveries = (function* (): Generator<Work> {
    for (const { deliver } of events) yield* publishing(deliver, 'listeners', report)
  })()
  const next = (): Work | undefined => deliveries.next().value as Work | undefined
  const work = seriesOf(() => asOwner(container, next), [])
  if (work) addPending(container, work)
  return work
}

/** For a caller that cannot wait. Gives the failures so far, and leaves later ones to the close. */
export function deliverUnawaited(queue: EventQueue, immediate?: Problem[]): void {
  const { lateFailures } = queue.top.container
  let failures = immediate ?? lateFailures
  deliverHeld(queue, (problems) => failures.push(...problems))
  failures = lateFailures
}
