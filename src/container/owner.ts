import type { Problem } from '../errors/problem.js'
import type { Node } from '../plan/node.js'
import type { Survey } from '../plan/survey.js'
import { append, remove, type Chained } from './chain.js'
import { NO_CACHE, type Cache } from './lookup.js'

export const OPEN = 0
/** Being destroyed. Providers still reach the beans that exist, and no shared one is built. */
const CLOSING = 1
export const CLOSED = 2

/** The states of a slot, besides `undefined` and an asynchronous job. */
export const BUILDING = 1
export const BUILT = 2

// A node's `access`. It is one number, because the engine takes six comparisons to test a flag.
export const CAREFUL = 0
/** It has proved to be a prototype that needs no scope, no owner and no waiting. */
export const CAREFREE = 1
/** A caller is getting it right now. */
export const ENTERED = 2

/** An instance that must be destroyed, with its needs, for the destroy hooks that have some. */
export interface Owned {
  readonly node: Node
  readonly instance: unknown
  readonly values: readonly unknown[]
  /** The destroy step that runs next. */
  next: number
}

/** Work that a close waits for. */
export interface Pending {
  readonly done: Promise<unknown>
  /** Stops waiting, and gives the names of the beans that it was waiting for. */
  readonly giveUp: () => string[]
}

export interface Held extends Pending, Chained<Held> {}

/** What only a container has. */
export interface Root extends Owner {
  readonly '~survey': Survey
  /** The order in which its scopes destroy, once one has needed it. */
  ranks: Map<Node, number> | undefined
  /** After how many builds a bean gets generated code. */
  compileAfter: number
  findScope: (() => unknown) | undefined
  enterScope: (<T>(scope: Owner, fn: () => T) => T) | undefined
  /** Tasks that wait for the start to finish. */
  postponed: (() => unknown)[] | undefined
  /** Makes what a provider holds. The builders reach it here, since it calls back into them. */
  makeSite(node: Node, scope: Owner, job: unknown): unknown
  /** Publishes the closing event. */
  farewell: (() => unknown) | undefined
}

/** Where instances live and what destroys them: a container, a scope or an acquired handle. */
export interface Owner extends Chained<Owner> {
  /** Its lifetime's name. A handle has none. */
  readonly name: string | undefined
  readonly parent: Owner | undefined
  readonly root: Root
  state: number
  /** Shared by a container and its open scopes. */
  cache: Cache
  /** Two for each shared bean: the instance, and how far its creation has come. */
  slots: unknown[]
  /** In order of creation. */
  owned: Owned[] | undefined
  /** Whether creation order may differ from dependency order, as with a provider. */
  isTangled: boolean
  /** The latest of the work that a close would wait for. */
  pending: Held | undefined
  controller: AbortController | undefined
  /** These three are set once it is closing. */
  failures: Problem[] | undefined
  work: Pending | undefined
  closed: Promise<void> | undefined
  /** The youngest of its open children. */
  lastChild: Owner | undefined

  readonly signal: AbortSignal
}

/** Makes its parent forget it. */
export function detach(owner: Owner): void {
  const { parent } = owner
  if (parent) parent.lastChild = remove(parent.lastChild, owner)
}

export const ignore = (): void => undefined

/** Makes a close wait for the work, until that is done. */
export function hold(owner: Owner, work: Pending): Pending {
  const held = { done: work.done, giveUp: work.giveUp, older: undefined, younger: undefined }
  const release = (): void => void (owner.pending = remove(owner.pending, held))
  owner.pending = append<Held>(owner.pending, held)
  work.done.then(release, release)
  return work
}

/** Refuses further shared beans, and tells the factories that are running. */
export function seal(owner: Owner, reason?: unknown): void {
  owner.state ||= CLOSING
  owner.cache = NO_CACHE
  owner.controller?.abort(reason)
}
