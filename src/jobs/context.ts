// The current scopes, as the async context carries them. This file loads on any runtime, and so is given
// the storage. current-scope.ts has Node's.
import {
  findStorage,
  sharedStorage,
  type AsyncContext,
  type ContextStorage,
} from '../common/async-context.js'
import { attachment, hasClosed } from '../container/host.js'
import type { Container, Scope } from '../index.js'
import type { Transaction } from './transactions/transaction.js'

/** The scopes that are current, innermost first. Several containers may each have one. */
export interface Frame {
  readonly scope: Scope
  readonly outer: Frame | undefined
  /** Whether `runInScope` made it current, and not the container while it made one of its beans. */
  readonly isChosen: boolean
  /** Stands for the request in whose own code it was chosen. */
  readonly request: object | undefined
}

/** For each transactional bean, the transaction that the code is in. See transactions/context.ts. */
export interface TransactionFrame {
  readonly source: object
  readonly transaction: Transaction
  readonly outer: TransactionFrame | undefined
}

export interface Context extends AsyncContext {
  readonly frame: Frame | undefined
  readonly transactions: TransactionFrame | undefined
}

export type Storage = ContextStorage<Context>

/** For an entry point that must also load in a browser, and so cannot import node:async_hooks. */
export function storageIfAvailable(): Storage | undefined {
  const existing = findStorage() as Storage | undefined
  if (existing) return existing
  const { process } = globalThis as { process?: Partial<NodeJS.Process> }
  const hooks = process?.getBuiltinModule?.('node:async_hooks')
  return hooks && sharedStorage<Context>(hooks.AsyncLocalStorage)
}

const withFrame = (context: Context | undefined, frame: Frame | undefined): Context => ({
  frame,
  listenerCall: context?.listenerCall,
  transactions: context?.transactions,
})

/** Without the frames that are `hidden`, and those of closed scopes, which a chain of jobs would pile up. */
function without(frame: Frame | undefined, isHidden: (scope: Scope) => boolean): Frame | undefined {
  if (frame === undefined) return undefined
  const outer = without(frame.outer, isHidden)
  return isHidden(frame.scope) || hasClosed(frame.scope) ? outer : { ...frame, outer }
}

/** The innermost current scope of the container or one of its children. */
export function currentScopeOf(
  context: Context | undefined,
  container: Container,
): Scope | undefined {
  for (let frame = context?.frame; frame; frame = frame.outer)
    for (let each: Container | undefined = frame.scope.container; each; each = each.parent)
      if (each === container) return frame.scope
  return undefined
}

const outermost = (container: Container): Container =>
  container.parent ? outermost(container.parent) : container

/** Makes a bean's owner the only scope that its container and their relatives see, or none. */
function enterOwner<T>(storage: Storage, owner: Scope, fn: () => T): T {
  const { container } = owner
  const context = storage.getStore()
  const family = outermost(container)
  const outer = without(context?.frame, (scope) => outermost(scope.container) === family)
  if ((owner as unknown) === container) return storage.run(withFrame(context, outer), fn)
  connect(storage, container)
  const frame = { scope: owner, outer, isChosen: false, request: undefined }
  return storage.run(withFrame(context, frame), fn)
}

const connections = /* @__PURE__ */ attachment('connection', () => ({ isMade: false }))

/** Makes the container and its parents find their current scope in the storage. */
export function connect(storage: Storage, container: Container): void {
  const connection = connections.of(container)
  if (connection.isMade) return
  connection.isMade = true
  container.findScopesWith(
    () => currentScopeOf(storage.getStore(), container),
    (owner, fn) => enterOwner(storage, owner, fn),
  )
  if (container.parent) connect(storage, container.parent)
}

/** Makes the scope current for the function and all that it starts. By default, the request stays the caller's. */
export function enterScope<T>(
  storage: Storage | undefined,
  scope: Scope,
  fn: () => T,
  request = storage?.getStore()?.frame?.request,
): T {
  if (storage === undefined) return fn()
  const context = storage.getStore()
  const current = context?.frame
  if (current?.scope === scope && current.isChosen && current.request === request) return fn()
  const { container } = scope
  connect(storage, container)
  const outer = current && without(current, (each) => each.container === container)
  return storage.run(withFrame(context, { scope, outer, isChosen: true, request }), fn)
}
