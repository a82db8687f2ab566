import type { WiringProblem } from '../errors/problem.js'
import { isKey, refuseArgument, type Key } from './key.js'
import type { DefinitionRecord } from './record.js'
import type { Needs } from './wiring.js'

/** What a factory can ask for: a key, or something made from keys. */
export type Dependency = Key | Injection

/** A dependency other than a plain key. It gives a `T`; `X` tells the compiler what it needs. */
export interface Injection<T = unknown, X = unknown> {
  /** Such as `optional` or `provider`. */
  readonly kind: string
  /** The name that it refers to, if any. */
  readonly target?: string
  /** The dependencies inside it, which post-processors may replace. */
  readonly parts?: readonly Dependency[]
  /** The inner bean inside it, which post-processors may replace. */
  readonly definition?: DefinitionRecord
  /** Called by the plan. Each kind brings its own, so that unused kinds stay out of a bundle. */
  readonly link: (linker: Linker, self: Injection) => Link
  /** For the compiler only. */
  readonly '~type': T
  /** For the compiler only. */
  readonly '~facts': X
}

/** The values that a list or a record of dependencies gives. */
export type ValuesOf<D> = {
  -readonly [I in keyof D]: D[I]['~type' & keyof D[I]]
}

/** What the compiler should know about a union of dependencies. */
export type FactsOf<D> = D extends Key ? Needs<D['name'], D['~type']> : D['~facts' & keyof D]

/** A bean or a computed value in the plan. */
export interface Link {
  readonly name: string
  readonly definition: DefinitionRecord
}

/** The terms in which the plan lets a dependency say what it is. */
export interface Linker {
  /** The bean that has the dependency. */
  readonly holder: Link
  /** The beans that listen to any event: this container's, then each parent's. */
  listeners(): readonly (readonly Link[])[]
  has(name: string): boolean
  /** Any dependency. A key whose bean is missing becomes a problem. */
  link(dependency: Dependency): Link
  /** The parent container's bean. */
  inherited(key: Key): Link
  /** Every bean that provides the name, in order. */
  all(name: string): readonly Link[]
  /** A prototype that only the holder has. */
  inner(definition: DefinitionRecord): Link
  /** A value computed from others. */
  combine(kind: string, parts: readonly Link[], compute: (...values: never[]) => unknown): Link
  /** A value made where the holder lives, which may get `targets` later. */
  defer(kind: string, targets: readonly Link[], make: (site: Site) => unknown): Link
  /** Records a problem, and stands in for the value. */
  report(problem: WiringProblem): Link
}

/** The container or scope in which a bean lives, as its dependencies see it. */
export interface Site {
  readonly container: unknown
  /** Aborted when the site closes. */
  signal(): AbortSignal
  get(target: Link, args?: readonly unknown[]): unknown
  getAsync(target: Link, args?: readonly unknown[]): Promise<{ readonly value: unknown }>
  /** Whether getting the target takes an `await`. */
  awaits(target: Link): boolean
  /** Queues a task until the container has started, with a site that is open then. False if it has. */
  postpone(task: (site: Site) => unknown): boolean
}

export function injection<T, X>(fields: Omit<Injection, '~type' | '~facts'>): Injection<T, X> {
  return Object.freeze(fields) as Injection<T, X>
}

/** Checks and freezes a list that the caller owns. */
export function checkDependencies(list: Dependency[], owner?: string): readonly Dependency[] {
  for (let at = 0; at < list.length; at++) {
    const each = list[at]
    if (!isKey(each) && !(each?.link && each.kind))
      refuseArgument(owner, `a key as dependency ${at + 1}`, each)
  }
  return Object.freeze(list)
}
