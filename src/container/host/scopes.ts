// What the hosts do with the scopes of jobs and requests.
import { DONE, type Wait } from '../../common/wait.js'
import { isBracket } from '../../definition/bracket.js'
import type { Link, ScopeOutcome } from '../../definition/record.js'
import type { Supply } from '../../definition/supply.js'
import type { Waiting } from '../../errors/timeout.js'
import { search } from '../../plan/graph.js'
import type { Node } from '../../plan/node.js'
import type { RunningScope } from '../scope.js'
import { isCloseAskedFor, untilClosed } from '../state/closing.js'
import { forgetErrors, outcomeOf, setOutcome } from '../state/outcome.js'
import { ownedBy } from '../state/owned.js'
import { childrenOf, type Owner, type Root, type ScopeFinder, type Waiter } from '../state/owner.js'
import { CLOSED, DESTROYING } from '../state/stage.js'
import { beginWork, endWork, workOf } from '../state/work.js'
import type { BeanFactory, Container, Scope } from '../types.js'

const ownerOf = (scope: BeanFactory): Owner => scope as unknown as Owner

/** The bean that begins a job, and what that job uses. */
export interface JobOrigin {
  readonly holder: Link
  readonly need: Link
}

/** Whether a job may begin there. Once its beans are destroyed, only their hooks may begin one. */
export const acceptsJob = (within: BeanFactory, { holder, need }: JobOrigin): boolean =>
  (within as unknown as Partial<RunningScope>).acceptsJob?.(holder as Node, need as Node) ?? false

/** Opens a job's scope. A job that a bean begins may also open while that bean is destroyed. */
export function openJobScope(
  parent: BeanFactory,
  name: string,
  supplies: readonly Supply[],
  origin: JobOrigin | undefined,
): Scope {
  const scope: unknown =
    origin && acceptsJob(parent, origin)
      ? (parent as unknown as RunningScope).openForJob(name, supplies)
      : parent.openScope(name, ...supplies)
  ;(scope as Owner).isJob = true
  return scope as Scope
}

export const isJobScope = (scope: Scope): boolean => ownerOf(scope).isJob

/**
 * For work that has no scope of its own to close. When the scope or container is about to destroy its beans, or
 * its timeout passes, it calls `cutOff`. It then waits until the result of this function has been called.
 */
export function whenCutOff(scope: BeanFactory, waiting: Waiting, cutOff: () => void): () => void {
  const owner = ownerOf(scope)
  const work = beginWork(owner, DESTROYING, () => [waiting])
  work.onAwaited = cutOff
  work.onCutOff = cutOff
  return () => endWork(owner, work)
}

/** Makes the container wrap the creation, the hooks and the destruction of the beans of the owners that are chosen. */
export function extendScopeFinder(
  container: Container,
  isChosen: (owner: Scope) => boolean,
  wrap: <T>(fn: () => T) => T,
): void {
  const root = container as unknown as Root
  const { find, enter } = root.finder as ScopeFinder
  const mustEnter = isChosen as unknown as (owner: Owner) => boolean
  root.finder = {
    find,
    mustEnter,
    enter: (owner, fn) => enter(owner, mustEnter(owner) ? () => wrap(fn) : fn),
  }
}

/** The scopes around this one, innermost first. */
export function scopesAround(scope: Scope): Scope[] {
  const around: Owner[] = []
  const { parent, container } = ownerOf(scope)
  for (let each = parent; each && each !== container; each = each.parent) around.push(each)
  return around as unknown as Scope[]
}

/** Whether its `close` has been called. It may still serve an event that is on its way. */
export const isBeingClosed = (scope: BeanFactory): boolean => isCloseAskedFor(ownerOf(scope))

export const hasBegunToClose = (scope: Scope): boolean => ownerOf(scope).stage >= DESTROYING

export const hasClosed = (scope: BeanFactory): boolean => ownerOf(scope).stage === CLOSED

/** Waits until the scope has closed, without asking for that. */
export const untilScopeCloses = (scope: Scope): Wait => untilClosed(ownerOf(scope))

/** Whether a call of `close` that gave this promise had nothing to wait for, and no failure. */
export const hasClosedCleanly = (closing: Promise<void>): boolean => closing === DONE

/** What the scope's beans are told by `scopeOutcome`. */
export const outcomeOfScope = (scope: Scope): ScopeOutcome => outcomeOf(ownerOf(scope))

export const forgetErrorsOf = (closedScope: Scope): void => forgetErrors(ownerOf(closedScope))

/** Sets the outcome ahead of the close, so that it also holds if something else closes the scope first. */
export function settleOutcome(scope: Scope, outcome: ScopeOutcome): void {
  if (!isBeingClosed(scope)) setOutcome(ownerOf(scope), outcome)
}

/** Fires the `abortSignal` of the scope and of all within it, except in those that are `spared`. */
export function abortSignals(scope: Scope, spared: ReadonlySet<unknown>): void {
  const abort = (owner: Owner): void => {
    owner.controller ??= new AbortController()
    owner.controller.abort()
    for (const child of childrenOf(owner)) if (!spared.has(child)) abort(child)
  }
  abort(ownerOf(scope))
}

/** Whether a bracket is open in the scope, or is being opened. The jobs within it do not count. */
export function hasOpenBracket(scope: Scope): boolean {
  const prototypesOf = ({ needs }: Node): Node[] => needs.filter(({ lifetime }) => !lifetime)
  const isBracketNode = ({ definition }: Node): boolean => isBracket(definition)
  const hasOne = (owner: Owner): boolean => {
    const building = workOf(owner).flatMap((work) => (work as Partial<Waiter>).state?.node ?? [])
    return (
      ownedBy(owner).some(({ node }) => isBracketNode(node)) ||
      !!search(building, prototypesOf, isBracketNode) ||
      childrenOf(owner).some((child) => !child.isJob && hasOne(child))
    )
  }
  return hasOne(ownerOf(scope))
}

/** Grows when a bean is built in the scope. */
export const usageOf = (scope: Scope): number =>
  ownerOf(scope).slots.filter((each) => each !== undefined).length

export const hasOpenScopes = (scope: Scope): boolean => !!ownerOf(scope).lastChild

/** Whether the scope is of a kind that outlives the named one. */
export const outlives = (scope: Scope, name: string): boolean =>
  !!ownerOf(scope).container.plan?.lifetimes.get(name)?.outlivedBy.has(scope.name)
