// What changes while a container runs. The plan says what can be built; these say what has been.
import type { RunHook, ScopeOutcome } from '../../definition/record.js'
import type { Problem } from '../../errors/problem.js'
import type { LinkedPlan, Node } from '../../plan/node.js'
import { oldestFirst, type Chained } from './chain.js'

// The status of an owner.
export const OPEN = 0
/** Being destroyed. Its own `get` is refused, but providers still work, for the destroy hooks. */
export const CLOSING = 1
export const CLOSED = 2

// How a caller gets a prototype. A number of 0 or more means that a caller is getting it right now.
// It is one number and not two flags, because the engine takes six comparisons to test a flag.
export const WITH_CHECKS = -1
/** It has proved to need no scope, no owner and no waiting. */
export const FAST_PATH = -2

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
  /** `WITH_CHECKS`, `FAST_PATH`, or the depth of recursion at which it is being built. */
  access: number
  /** How many asynchronous builds of it are under way. */
  jobs: number
  timesBuilt: number
  /** How it is built, once that is settled: generated code, or the walker. */
  build: Build | undefined
  /** See needs-first.ts. Undefined until it is first asked for asynchronously. */
  firstNeeds: readonly FirstNeed[] | undefined
}

/** A shared bean that another needs, and the way to it from that other. */
export interface FirstNeed {
  readonly state: NodeState
  readonly path: readonly Node[]
}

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
}

/** What has been created so far for one bean, and the asynchronous job that is creating it, if any. */
export interface CreatedInstances extends Keeper {
  readonly job: unknown
}

/** Something to wait for. It never fails: whoever made it collects its failures. */
export interface Work {
  readonly done: Promise<unknown>
  /** Stops waiting, and gives the names of the beans that it was waiting for. */
  readonly giveUp: () => string[]
}

/** Work that an owner's close waits for. */
export interface Pending extends Work, Chained<Pending> {
  /**
   * `keepsOpen`: the owner goes on serving meanwhile, as for an event on its way to a scoped listener.
   * `childClose`: a child's destroy hooks are running. Without a role, it is a build or a rollback.
   */
  readonly role?: 'keepsOpen' | 'childClose' | undefined
}

/** A close that has begun. Its owner stays `OPEN` during the notices and the work that keeps it open. */
export interface Closing {
  readonly failures: Problem[]
  readonly timeout: number | undefined
  /** What a container does first, while all its beans still work. */
  notices: Iterator<Work> | undefined
  /** Whether destroy hooks are running, which may be the first to use a bean. */
  mayBuild: boolean
  /** The next instance in the order of destruction. Any that is younger was built meanwhile. */
  sorted: Owned | undefined
  work: Work | undefined
  /** What the first call of `close` gave. */
  result: Promise<void> | undefined
}

/** Where instances live and what destroys them: a container, a scope or an acquired handle. */
export interface Owner extends Keeper, Chained<Owner> {
  /** Its lifetime's name. A handle has none. */
  readonly name: string | undefined
  readonly parent: Owner | undefined
  readonly container: Root
  status: number
  /** See slots.ts. */
  slots: unknown[]
  /** See lookup.ts. A container shares it with its open scopes. */
  cache: CacheEntry[]
  /** The latest of the work that a close would wait for. */
  pending: Pending | undefined
  /** The youngest of its open children. */
  lastChild: Owner | undefined
  controller: AbortController | undefined
  closing: Closing | undefined
  /** What its `close` was told. */
  outcome: ScopeOutcome | undefined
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
}

/** A singleton with hooks for the running phase. Its lists hold those that have not begun. */
export interface RunningBean {
  readonly node: Node
  readonly instance: unknown
  /** Dependencies have lower places. */
  readonly place: number
  readonly onStart: RunHook[]
  readonly onStop: RunHook[]
  hasStarted: boolean
  isAwaited: boolean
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
  /** The deliveries that wait for the start to finish. Undefined once it has. */
  heldEvents: (() => unknown)[] | undefined
  /** Which of the hooks and events of the running phase it has come to. */
  phase: 'starting' | 'running' | 'stopping' | 'stopped'
  running: readonly RunningBean[]
  /** Set once it has started, and cleared when it publishes `closing`. */
  owesClosing: boolean
  /** What to do if its `close` is called. See `tellParent`. */
  readonly onCloseCalled: Set<() => void>
  /** Failures of listeners that nobody was waiting for. The close reports them. */
  readonly lateFailures: Problem[]
  /** See destroy-order.ts. */
  readonly destroyEdges: Map<unknown, Map<Node, readonly Node[]>>
  /** Makes what a provider holds. The builders reach it here, since it calls back into them. */
  makeSite(state: NodeState, scope: Owner, job: unknown): unknown
}

export const isContainer = (owner: Owner): owner is Root => owner === owner.container

/** The state of a node of the container's plan, or of a parent's. */
export const stateOf = ({ states }: Root, { level, index }: Node): NodeState =>
  (states[level] as NodeState[])[index] as NodeState

/** The open scopes, handles and containers directly within it, youngest first. */
export const childrenOf = ({ lastChild }: Owner): Owner[] => oldestFirst(lastChild).reverse()
