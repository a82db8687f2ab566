// Keeps a shutdown from stopping or destroying a bean while a job or a listener is using it.
import {
  ContainerControl,
  dependencyClosure,
  hasClosed,
  type DependencyClosure,
  type Hold,
  type ShutdownGate,
} from '../container/host.js'
import type { Link, PendingDelivery } from '../definition/record.js'
import type { Waiting } from '../errors/timeout.js'
import type { Container } from '../index.js'
import { activityOf, type Task } from '../jobs/activity.js'
import { pollUntil, type TimeLimit } from '../jobs/time-limit.js'

export class BeansInUse implements ShutdownGate {
  /** The events that the shutdown has reported as cut off, and no longer waits for. */
  readonly abandoned = new WeakSet<PendingDelivery>()
  /** Called when a stop hook that was held back begins. */
  onLateStop: (() => void) | undefined
  private readonly closures = new Map<Link, DependencyClosure>()
  /** The beans whose destruction has waited for listeners once. */
  private readonly released = new WeakSet<Link>()
  private readonly newLimit: () => TimeLimit
  /** Begins when the first stop hook is due. */
  private stopLimit: TimeLimit | undefined
  /** Begins when the first container is about to close. */
  private closeLimit: TimeLimit | undefined

  /** `newLimit` gives the time limit of a stage that begins at the call. */
  constructor(newLimit: () => TimeLimit) {
    this.newLimit = newLimit
  }

  /** Requests that came after the drain, from a server that a stop hook has yet to stop, count as jobs. */
  jobsIn(container: Container): Task[] {
    const { jobs, requests } = activityOf(container)
    return [...jobs.all(), ...requests.all()]
  }

  eventsIn(container: Container): PendingDelivery[] {
    const pending = new ContainerControl(container).pendingDeliveries()
    return pending.filter((delivery) => !this.abandoned.has(delivery))
  }

  /** A job's holder and a running listener's own bean do not wait, since their stop hooks may be what ends the work. */
  beforeStop(container: Container, bean: Link): Hold | undefined {
    const limit = (this.stopLimit ??= this.newLimit())
    const isUsedBy = (user: Link | undefined): boolean => this.mayUse(user, bean)
    const isInUse = (): boolean =>
      this.jobsIn(container).some(({ holder }) => holder !== bean && isUsedBy(holder)) ||
      this.eventsIn(container).some((delivery) => {
        const listeners = delivery.listeners()
        return listeners[0] !== bean && listeners.some(isUsedBy)
      })
    // After half the time the hook goes ahead, since a job may be waiting for it.
    const mayStop = (): boolean => isHalfOver(limit) || !isInUse()
    if (mayStop()) return undefined
    return {
      wait: () => untilTrue(container, mayStop).then(this.onLateStop),
      waitsIn: () => [{ name: bean.name, step: 'onStop' }],
    }
  }

  /**
   * For a job that began after the shutdown's own wait for jobs, as from a listener of `closing`. Such jobs get
   * half the time in all, since a timer may begin one after another, and the destroy hooks need the rest.
   */
  beforeCutOff(container: Container): Hold | undefined {
    const limit = (this.closeLimit ??= this.newLimit())
    const mayClose = (): boolean => isHalfOver(limit) || this.jobsIn(container).length === 0
    if (mayClose()) return undefined
    return {
      wait: () => untilTrue(container, mayClose),
      waitsIn: () => this.jobsIn(container).map((job) => ({ name: job.describe(), step: '' })),
    }
  }

  /** Likewise, for an event that was published after the shutdown's own wait for listeners. */
  beforeDestroy(container: Container, bean: Link): Hold | undefined {
    const events = (): PendingDelivery[] =>
      this.eventsIn(container).filter((delivery) =>
        delivery.listeners().some((listener) => this.mayUse(listener, bean)),
      )
    const first = new Set(this.released.has(bean) ? [] : events())
    if (first.size === 0) return undefined
    this.released.add(bean)
    const limit = this.newLimit()
    // A timer may go on publishing until this very bean is destroyed, so newer events get only half the time.
    const mustWaitFor = (delivery: PendingDelivery): boolean =>
      first.has(delivery) || !isHalfOver(limit)
    return {
      wait: () => untilTrue(container, () => !events().some(mustWaitFor)),
      waitsIn: (): Waiting[] => events().flatMap((delivery) => delivery.waitsIn()),
    }
  }

  /**
   * Whether the bean is among the user's dependencies. Work that holds the container, or whose user is not
   * known, may use any bean. Only those that hold the container too are exempt, since they may be running it.
   */
  private mayUse(user: Link | undefined, bean: Link): boolean {
    const closure = user && this.closureOf(user)
    if (closure?.beans.has(bean)) return true
    return (closure?.holdsContainer ?? true) && !this.closureOf(bean).holdsContainer
  }

  private closureOf(bean: Link): DependencyClosure {
    const closure = this.closures.get(bean) ?? dependencyClosure(bean)
    this.closures.set(bean, closure)
    return closure
  }
}

const isHalfOver = (limit: TimeLimit): boolean => limit.elapsed >= limit.ms / 2

/** A timeout may cut the wait off, and the polling then ends with the container. */
const untilTrue = (container: Container, isDone: () => boolean): Promise<void> =>
  pollUntil(() => hasClosed(container) || isDone())
