// The open transactions, as the async context carries them.
import { attachment, extendScopeFinder, isJobScope, outlives } from '../../container/host.js'
import type { Container, Scope } from '../../index.js'
import { connect, type Context, type TransactionFrame } from '../context.js'
import { outsideTransactions, storage } from '../current-scope.js'
import type { Transaction } from './transaction.js'

/** The transaction that the code of that context is in, for the bean that `source` stands for. */
export function transactionIn(
  context: Context | undefined,
  source: object,
): Transaction | undefined {
  let frame = context?.transactions
  while (frame !== undefined && frame.source !== source) frame = frame.outer
  return frame?.transaction.successor
}

/** Without the frame of that bean, and those of committed transactions, which would pile up. */
function without(
  frame: TransactionFrame | undefined,
  source: object,
): TransactionFrame | undefined {
  if (frame === undefined) return undefined
  const outer = without(frame.outer, source)
  return frame.source === source || !frame.transaction.successor ? outer : { ...frame, outer }
}

/** The same context, in which that bean has this transaction, or none. */
export function withTransaction(
  context: Context | undefined,
  source: object,
  transaction: Transaction | undefined,
): Context {
  const outer = without(context?.transactions, source)
  return {
    frame: context?.frame,
    listenerCall: context?.listenerCall,
    transactions: transaction ? { source, transaction, outer } : outer,
  }
}

/** The beans of a container, a session or a tenant outlast the transaction that happens to need them first. */
function mustLeaveTransactions(owner: Scope): boolean {
  if (storage.getStore()?.transactions === undefined) return false
  return (
    (owner as unknown) === owner.container || (!isJobScope(owner) && outlives(owner, 'request'))
  )
}

const isolation = /* @__PURE__ */ attachment('transactionIsolation', () => ({ isSetUp: false }))

/** Makes the container and its parents create, run and destroy such beans outside of any transaction. */
export function isolateLongLivedBeans(container: Container): void {
  const state = isolation.of(container)
  if (state.isSetUp) return
  state.isSetUp = true
  connect(storage, container)
  extendScopeFinder(container, mustLeaveTransactions, outsideTransactions)
  if (container.parent) isolateLongLivedBeans(container.parent)
}
