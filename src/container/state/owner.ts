// What changes while a container runs. The plan says what can be built; these say what has been.
import { oldestFirst, type Chained } from '../../common/chain.js'
import type { Latch, Wait } from '../../common/wait.js'
import type { PendingDelivery, ScopeOutcome } from '../../definition/record.js'
import type { Problem } from '../../errors/problem.js'
import type { TimedOut, Waiting } from '../../errors/timeout.js'
import { reach } from '../../plan/graph.js'
import type { LinkedPlan, Node } from '../../plan/node.js'
import type { Stage } from './stage.js'

export type Arguments = readonly unknown[] | undefined

export type Build = (
  state: NodeState,
  scope: Owner,
  created: CreatedInstances | undefined,
  args: Arguments,
) => unknown

/** What one container knows of one node of its plan. */
export interface NodeState {
  readonly node: Node
  readonly container: Root
  /** The states of the node's needs. */
  readonly needs: readonly NodeState[]
  /** A singleton's instance, copied from its slot to spare each use the look-up. */
  value: unknown
  /** As the plan says, until all that it awaits are finished singletons. */
  mayAwait: boolean
  /** Whether it is a prototype that has proved to need no scope, no owner and no waiting. */
  isSimple: boolean
  /** The depth of recursion at which a caller is getting it right now, or else `NO_CALLER`. */
  callerDepth: number
  /** How many asynchronous builds of it are under way. */
  asyncBuilds: number
  timesBuilt: number
  /** How it is built, once that is settled: generated code, or the walker. */
  build: Build | undefined
  /** See needs-first.ts: the shared beans that it needs, each with the way to it. */
  firstNeeds: readonly { readonly need: NodeState; readonly path: readonly Node[] }[] | undefined
}

export const NO_CALLER = -1

/** An instance that must be destroyed, with its needs, for the destroy hooks that have some. */
export interface Owned {
  readonly node: Node
  readonly instance: unknown
  readonly values: readonly unknown[]
  nextDestroyStep: number
  older: Owned | undefined
}

/** What keeps instances to destroy. See owned.ts. */
export interface Keeper {
  /** The youngest of them. */
  owned: Owned | undefined
  readonly stage?: Stage
}

/** An `AsyncBuild`, as far as the builds that it waits for must know it to detect a deadlock. */
export interface Waiter extends Pick<Work, 'end'> {
  readonly state: NodeState
  readonly creation: Creation | undefined
  /** The depth of recursion at which it began. See call-stack.ts. */
  readonly depth: number
  /** The builds that cannot finish before this one. */
  readonly waiters: readonly Waiter[]
  /** The factories and hooks that are being awaited. */
  readonly awaited: readonly Waiting[]
}

/** What has been created so far for one bean, and the asynchronous build that is creating it, if any. */
export interface CreatedInstances extends Keeper {
  readonly asyncBuild: Waiter | undefined
}

/** Something under way that an owner's close waits for, such as a build or a hook. See work.ts. */
export interface Work extends Chained<Work> {
  /** The first stage that waits for it. A timeout of that stage, or of a later one, cuts it off. */
  awaitedIn: Stage
  /** Made by the first who waits. It is null once the work has left its owner's list. */
  end: Latch | null | undefined
  /** The beans that it is waiting for. */
  waitsIn(): readonly Waiting[]
  /** For work that begins only when somebody waits for it. */
  onAwaited?: () => unknown
  /** Called when a timeout has ended the wait for it. */
  onCutOff?: () => unknown
  /** Told that `close` was called on its container, or on one above that. */
  onClose?: (closed: Root) => void
}

/** Jobs or listeners that the next step of a shutdown must wait for. */
export interface Hold {
  /** Begins the wait. Its promise never rejects. */
  wait(): Promise<unknown>
  waitsIn(): readonly Waiting[]
}

/** How a shutdown holds its container's steps back. Each call returns undefined if nothing is in the way. */
export interface ShutdownGate {
  beforeStop(container: Root, bean: Node): Hold | undefined
  /** Before the container's open scopes are closed. */
  beforeCutOff(container: Root): Hold | undefined
  beforeDestroy(container: Root, bean: Node): Hold | undefined
}

/** What an owner notes on its way to being closed. */
export interface Closing {
  /** How far its start had come. */
  from: Stage
  /** What its start failed with, unless a close ended that. */
  cause: unknown
  failures: readonly Problem[]
  /** The outcome after one of its brackets has failed, as by a commit that was refused. */
  bracketFailure: ScopeOutcome | undefined
  /** Set when a closed scope lets go of this record. See `forgetErrors`. */
  finalOutcome?: ScopeOutcome
  /** Takes the failures to whoever closed it, if that was no call of its own `close`. */
  forward: ((problem: Problem) => unknown) | undefined
  /** What `close` gives, once the close has been asked for. */
  result: Promise<void> | undefined
  closed: Latch | undefined
  /** The first timeout that it was given. */
  timeout: number | undefined
  /** The last stage whose timeout has passed, and the problem that names what was cut off. */
  overdue: { readonly stage: Stage; readonly problem: TimedOut } | undefined
  /** Whether destroy hooks are running, which may be the first to use a bean. */
  mayBuild: boolean
  /** Whether a job may still begin while it destroys its beans, as one of its destroy hooks may want. */
  acceptsJobs: boolean
  /** Set by a shutdown, and also applies to the containers within. */
  gate: ShutdownGate | undefined
  /** The next instance in the order of destruction. Any that is younger was built meanwhile. */
  sorted: Owned | undefined
}

/** Where instances live and what destroys them: a container, a scope or an acquired handle. */
export interface Owner extends Keeper, Chained<Owner> {
  /** Its lifetime's name. A handle has none. */
  readonly name: string | undefined
  readonly parent: Owner | undefined
  readonly container: Root
  stage: Stage
  /** See slots.ts. */
  slots: unknown[]
  /** See cache.ts. A container shares it with its open scopes. */
  cache: CacheEntry[]
  /** The youngest of its work. */
  work: Work | undefined
  /** The youngest of its children. A child leaves when it has closed. */
  lastChild: Owner | undefined
  /** See needs-first.ts. */
  onSecondCaller: (() => void) | undefined
  controller: AbortController | undefined
  closing: Closing | undefined
  /** The outcome that its `close` was given. See outcome.ts. */
  outcome: ScopeOutcome | undefined
  /** Whether it is the scope of a job. */
  isJob: boolean
  /** What the hosts keep for it, by name. See host/attachment.ts. */
  attachments: Record<string, unknown> | undefined
  readonly signal: AbortSignal
}

export interface CacheEntry {
  readonly key: unknown
  readonly state: NodeState
  /** A singleton's instance. */
  readonly value: unknown
}

/** How a container learns which scope is current, and changes that. */
export interface ScopeFinder {
  readonly find: () => Owner | undefined
  /** Given the container itself, it makes no scope current. */
  readonly enter: <T>(owner: Owner, fn: () => T) => T
  /** Whether `enter` has something to change for the owner, though the right scope is current. */
  readonly mustEnter?: ((owner: Owner) => boolean) | undefined
}

/** The making of a lazy singleton, or without one a container's start. See held-events.ts. */
export interface Creation {
  readonly bean?: NodeState
  /** Shared by a bean and its needs. It has no list once their creation has ended. */
  readonly queue: { events: (Creation & { readonly deliver: () => unknown })[] | undefined }
}

/** The owner that is a container. */
export interface Root extends Owner {
  readonly parent: Root | undefined
  readonly plan: LinkedPlan
  /** For each plan from the outermost parent's to its own, the states of that plan's nodes. */
  readonly states: readonly (readonly NodeState[])[]
  /** After how many builds a bean gets generated code. */
  compileAfter: number
  finder: ScopeFinder | undefined
  readonly creation: Creation
  /** Opens when its start has succeeded, has failed or is closed. */
  startEnded: Latch
  /** The end of its present stage, for those who join it. See stages.ts. */
  stageEnd: Wait
  /** Its singletons that have start or stop hooks, dependencies first. See running.ts. */
  readonly running: Map<Node, { start(): Wait; stop(): Wait }>
  /** The events that it or a child has published, and that are waiting for a listener. */
  readonly deliveries: Set<PendingDelivery>
  /** See destroy-order.ts. */
  readonly destroyEdges: Map<unknown, Map<Node, readonly Node[]>>
  /** Goes on to the end of that stage. */
  advance(stage: Stage): Wait
  /** Makes what a provider holds. The builders reach it here, since it calls back into them. */
  makeSite(state: NodeState, scope: Owner, asyncBuild: Waiter | undefined): unknown
}

export const isContainer = (owner: Owner): owner is Root => owner === owner.container

/** The state of a node of the container's plan, or of a parent's. */
export const stateOf = ({ states }: Root, { level, index }: Node): NodeState =>
  (states[level] as NodeState[])[index] as NodeState

/** The scopes, handles and containers directly within it, youngest first. */
export const childrenOf = ({ lastChild }: Owner): Owner[] => oldestFirst(lastChild).reverse()

/** The owner and all that are within it, outermost first. */
export const withChildren = (owner: Owner): Owner[] => [...reach([owner], childrenOf).keys()]

/** The owner and all that are around it, innermost first. */
export const withParents = <O extends Owner>(owner: O | undefined): O[] =>
  owner ? [owner, ...withParents(owner.parent as O | undefined)] : []
