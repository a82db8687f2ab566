// The errors of transactions. Each takes the name of the transactional bean.
import { HaricotError } from '../../errors/error.js'
import { invalid } from '../../errors/problem.js'
import { messageOf } from '../../errors/render.js'

/** Something that was thrown, which may be any value. */
export interface Failure {
  readonly error: unknown
}

export const transactionError = (name: string, reason: string, failure?: Failure): HaricotError =>
  new HaricotError([{ ...invalid(name, reason), ...(failure && { cause: failure.error }) }])

export const joinedCallFailed = (name: string, error: unknown): HaricotError =>
  transactionError(
    name,
    `The transaction was rolled back, because a call that had joined it failed: ${messageOf(error)}\nTo go on after such a failure, give that call { nested: 'savepoint' }.`,
    { error },
  )

export const savepointUndidMore = (name: string, error: unknown): HaricotError =>
  transactionError(
    name,
    'The transaction was rolled back, because other code used it while a savepoint was open, and the failure of that savepoint undid this too. Await a savepoint before you go on, or give the other code a savepoint of its own.',
    { error },
  )

/** For code that outlives its transaction. Without a failure, the transaction is committing. */
export const hasEnded = (name: string, failure: Failure | undefined): HaricotError =>
  transactionError(
    name,
    `This code belongs to a transaction that ${failure ? 'was rolled back or cut off' : 'is ending'}. Await it within run(). If it is meant to outlast the transaction, begin it with afterCommit() or outside().`,
    failure,
  )

export const failedLater = (name: string, error: unknown): HaricotError =>
  transactionError(name, `After the transaction had failed, this failed too: ${messageOf(error)}`, {
    error,
  })

export const closed = (name: string): HaricotError =>
  new HaricotError([{ _tag: 'Closed', path: [name] }])

export const wasCutOff = (name: string): HaricotError =>
  new HaricotError([{ _tag: 'Closed', path: [name], cutOff: 'transaction' }])
