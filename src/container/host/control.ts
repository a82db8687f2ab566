// How a shutdown drives a container through the stages of its end.
import { DONE, type Wait } from '../../common/wait.js'
import type { Link, PendingDelivery } from '../../definition/record.js'
import type { Problem } from '../../errors/problem.js'
import { describeWaits } from '../../errors/render.js'
import { timedOut } from '../../errors/timeout.js'
import type { RunningContainer } from '../container.js'
import { noteCloseCall } from '../lifecycle/close.js'
import { closingOf, timeoutOf, untilClosed } from '../state/closing.js'
import { setOutcome } from '../state/outcome.js'
import { withParents, type ShutdownGate as Gate, type Hold, type Root } from '../state/owner.js'
import { CLOSED, DESTROYING, type Stage } from '../state/stage.js'
import { beginWork, cutOff, endWork, waitForStart, waitingIn } from '../state/work.js'
import type { Container } from '../types.js'

export type { Hold }

/** The container's `ShutdownGate`, in the types that a host knows. */
export interface ShutdownGate {
  beforeStop(container: Container, bean: Link): Hold | undefined
  beforeCutOff(container: Container): Hold | undefined
  beforeDestroy(container: Container, bean: Link): Hold | undefined
}

export class ContainerControl {
  private readonly container: Container
  /** Undefined for a container of the first releases, which has no stages and can only be closed. */
  private readonly root: RunningContainer | undefined

  constructor(container: Container) {
    this.container = container
    this.root = 'advance' in container ? (container as unknown as RunningContainer) : undefined
  }

  /** What has failed so far on its way to being closed. */
  get failures(): readonly Problem[] {
    return this.root?.closing?.failures ?? []
  }

  /** The timeout of the close or shutdown that it, or a parent, is in. */
  get closeTimeout(): number | undefined {
    return timeoutOf(this.container as unknown as Root)
  }

  /** Takes it to the end of a stage. `timeout` becomes its `closeTimeout`, unless it has one. */
  advance(stage: Stage, timeout: number): Wait {
    if (this.root) closingOf(this.root).timeout ??= timeout
    return this.root?.advance(stage)
  }

  /** Waits for the factories and hooks of an interrupted start. */
  waitForStart(): Wait {
    return this.root && waitForStart(this.root)
  }

  /** Stops waiting for the work of that stage and of earlier ones, and reports what that was. */
  cutOff(stage: Stage): void {
    if (this.root) cutOff(this.root, stage)
  }

  /**
   * Makes a step come before a stage, whoever takes the container there. The step runs once: then, or when
   * the result is called. `names` says what it is waiting for.
   */
  addStep<T>(stage: Stage, names: () => string[], step: () => Promise<T>): () => Promise<T> {
    const { root } = this
    let begun: Promise<T> | undefined
    if (!root || root.stage > stage) return () => (begun ??= step())
    const work = beginWork(root, stage, () => names().map((name) => ({ name, step: '' })))
    const begin = (): Promise<T> => (begun ??= step().finally(() => endWork(root, work)))
    work.onAwaited = begin
    return begin
  }

  /** Makes it ask the gate before it stops or destroys a bean, unless it is destroying them already. */
  setGate(gate: ShutdownGate): void {
    if (this.root && this.root.stage < DESTROYING)
      closingOf(this.root).gate = gate as unknown as Gate
  }

  /** The events that are waiting for a listener, unless that listener may be awaiting this very close. */
  pendingDeliveries(): PendingDelivery[] {
    const containers: unknown[] = withParents(this.root as Root | undefined)
    const awaitsClose = (delivery: PendingDelivery): boolean =>
      !!delivery.call()?.closes?.some((closed) => containers.includes(closed))
    return [...(this.root?.deliveries ?? [])].filter((delivery) => !awaitsClose(delivery))
  }

  /** Publishes `stopping` to the beans that have been made since it was last published. */
  repeatStopping(): void {
    this.root?.repeatStopping()
  }

  /** Call it where the user's call arrives. The caller may be a listener, which the close must then not await. */
  noteCloseCall(): void {
    if (this.root) noteCloseCall(this.root)
  }

  /** Makes the outcome of its close `failed`, so that its singletons' brackets roll back. */
  noteFailure(error: unknown): void {
    if (this.root && this.root.stage < CLOSED) setOutcome(this.root, { status: 'failed', error })
  }

  /** The beans that it is waiting for and their steps, in words. */
  describeWaits(): string {
    return describeWaits(timedOut(this.root ? waitingIn(this.root) : []))
  }

  /** Calls the function once it has closed, without asking for that. */
  whenClosed(fn: () => void): void {
    if (this.root) void (untilClosed(this.root) ?? DONE).then(fn)
    else this.container.signal.addEventListener('abort', fn)
  }
}
