// Keeps the current scope across `await`, with Node's AsyncLocalStorage.
import { AsyncLocalStorage } from 'node:async_hooks'
import { sharedStorage } from '../common/async-context.js'
import { isBeingClosed } from '../container/host.js'
import type { Container, Scope } from '../index.js'
import { enterScope, type Context, type Storage } from './context.js'

export const storage: Storage = /* @__PURE__ */ sharedStorage<Context>(AsyncLocalStorage)

/** The container's own scope that a call of `runInScope` has made current, if any. */
export function chosenScopeOf(container: Container): Scope | undefined {
  let frame = storage.getStore()?.frame
  while (frame && frame.scope.container !== container) frame = frame.outer
  return frame?.isChosen ? frame.scope : undefined
}

/** Makes the scope current, as the request's choice. */
export const runForRequest = <T>(request: object, scope: Scope, fn: () => T): T =>
  enterScope(storage, scope, fn, request)

/** Makes the scope current for the function and all that it starts. It does not close the scope. */
export const runInScope = <T>(scope: Scope, fn: () => T): T => enterScope(storage, scope, fn)

/** Whether the current scope is open and the request's choice: its own, or one that its middleware entered. */
export function isChosenBy(request: object): boolean {
  const current = storage.getStore()?.frame
  return current?.request === request && !isBeingClosed(current.scope)
}

export const isInTransaction = (): boolean => storage.getStore()?.transactions !== undefined

/** Calls the function with no transaction of any bean. */
export function outsideTransactions<T>(fn: () => T): T {
  const context = storage.getStore()
  return context?.transactions ? storage.run({ ...context, transactions: undefined }, fn) : fn()
}

/** A function that runs in the scope and the transaction that are current now, whoever calls it later. */
export function bindScope<This, A extends unknown[], T>(
  fn: (this: This, ...args: A) => T,
): (this: This, ...args: A) => T {
  const context = storage.getStore()
  return function (...args) {
    return storage.run(context, () => fn.apply(this, args))
  }
}
