// The life of one transaction or savepoint: who has joined it, and whether it may commit.
import { ignore, latch, type Latch, type Wait } from '../../common/wait.js'
import { promiseOf } from '../../definition/promises.js'
import { cameBack } from '../../errors/cause.js'
import { attach } from '../unit-of-work.js'
import {
  failedLater,
  hasEnded,
  joinedCallFailed,
  savepointUndidMore,
  type Failure,
} from './errors.js'

/** A call of the user's `savepoint` function. See library-call.ts. */
export interface SavepointCall {
  readonly attempt: Transaction | undefined
  /** Whether code outside the savepoint has used the connection meanwhile. */
  isShared: boolean
  run(): Promise<unknown>
  cutOff(error: unknown): void
}

/** It is `ending` from when the library is told to commit or to roll back, until the library has answered. */
type State = 'open' | 'ending' | 'committed' | 'rolledBack'

/**
 * A query builder sends its SQL a few microtasks after it is awaited. Such a query must reach the connection
 * before a savepoint or a rollback that was asked for beside it. Called from a microtask, this waits for all others.
 */
const afterQueuedQueries = (): Promise<void> => new Promise((resolve) => process.nextTick(resolve))

/** One call of `use`. A driver that retries makes a new one each time. */
export class Transaction {
  /** The library's object for it. */
  readonly handle: unknown
  /** For a savepoint, the transaction that it is in. */
  readonly parent: Transaction | undefined
  state: State = 'open'
  /** Why it is rolled back or was cut off. */
  failure: Failure | undefined = undefined
  /** What the work has returned. A rollback clears it. */
  result: { readonly value: unknown } | undefined = undefined
  private readonly name: string
  /** The `afterCommit` callbacks. Savepoints share the list of the outermost transaction, to keep the order. */
  private readonly callbacks: { readonly callback: () => unknown; readonly of: Transaction }[]
  private joinedCalls = 0
  /** Set once it must roll back, whatever the work returns. */
  private doom: Failure | undefined = undefined
  private openSavepoint: SavepointCall | undefined = undefined
  /** The end of the last savepoint that was asked for. */
  private savepointQueue: Wait = undefined
  private settleUse: { resolve(): void; reject(error: unknown): void } | undefined = undefined
  private isCutOff = false
  private decided: Latch | undefined = undefined

  constructor(name: string, handle: unknown, parent: Transaction | undefined) {
    this.name = name
    this.handle = handle
    this.parent = parent
    this.callbacks = parent?.callbacks ?? []
  }

  /**
   * The transaction that code from this one is in now. After a savepoint's release that is the one around
   * it, and after the commit there is none. Code from a transaction that has failed stays in it for good.
   */
  get successor(): Transaction | undefined {
    return this.state === 'committed' && !this.failure ? this.parent?.successor : this
  }

  /** Calls the work, and gives the promise for the library. */
  perform(work: () => unknown): Promise<void> {
    return new Promise((resolve, reject) => {
      this.settleUse = { resolve, reject }
      promiseOf(work).then(
        (value) => {
          this.result = { value }
          this.endIfDone()
        },
        (error) => (this.state === 'open' ? this.rollBack(error) : this.noteLaterError(error)),
      )
    })
  }

  checkOpen(): void {
    if (this.state !== 'open') throw hasEnded(this.name, this.failure)
  }

  /** Notes a call of the library through this transaction, which a savepoint that is open would undo too. */
  noteUse(): void {
    for (let open = this.openSavepoint; open; open = open.attempt?.openSavepoint)
      open.isShared = true
  }

  /** The commit waits for the work, and does not happen if the work fails. */
  join<T>(work: () => T | PromiseLike<T>): Promise<T> {
    return this.keepOpenFor(
      work,
      (error) => (this.doom ??= { error: joinedCallFailed(this.name, error) }),
    )
  }

  /** Savepoints share one connection, where a rollback undoes all since its savepoint. So they take turns. */
  inSavepoint<T>(newCall: () => SavepointCall): Promise<T> {
    const before = this.savepointQueue
    const done = this.keepOpenFor(async () => {
      await before
      await afterQueuedQueries()
      this.checkOpen()
      const call = (this.openSavepoint = newCall())
      try {
        return (await call.run()) as T
      } catch (error) {
        if (call.isShared) this.doom ??= { error: savepointUndidMore(this.name, error) }
        throw error
      } finally {
        this.openSavepoint = undefined
      }
    }, ignore)
    this.savepointQueue = done.then(ignore, ignore)
    return done
  }

  addCallback(callback: () => unknown): void {
    if (!this.failure) this.callbacks.push({ callback, of: this })
  }

  /** After the commit: the callbacks, without those of the savepoints that were rolled back. */
  takeCallbacks(): (() => unknown)[] {
    const isCommitted = (each: Transaction | undefined): boolean =>
      !each || (each.state === 'committed' && isCommitted(each.parent))
    return this.callbacks.splice(0).flatMap(({ callback, of }) => (isCommitted(of) ? callback : []))
  }

  /** Waits while it is ending, unless it has been cut off. */
  untilDecided(): Wait {
    return this.state === 'ending' && !this.isCutOff ? (this.decided ??= latch()).done : undefined
  }

  /** Rolls it back if it is open. A commit that is under way goes on, but its code stays locked out. */
  cutOff(error: unknown): void {
    if (this.state === 'open') this.rollBack(error)
    if (this.state !== 'ending') return
    this.failure ??= { error }
    this.isCutOff = true
    this.decided?.open()
  }

  /** Notes what the library has done. */
  end(failure: Failure | undefined): void {
    if (failure && this.state === 'open') this.rollBack(failure.error)
    this.state = failure ? 'rolledBack' : 'committed'
    this.failure ??= failure
    this.decided?.open()
    // A timer may keep this object for ever, and a promise would keep the async context before it.
    this.result = this.savepointQueue = this.settleUse = this.decided = undefined
  }

  /** Adds an error that came after the one which has ended the transaction to that one's `suppressed`. */
  noteLaterError(error: unknown): void {
    const first = this.failure?.error
    if (!cameBack(error, first)) attach(first, failedLater(this.name, error).problems)
  }

  private async keepOpenFor<T>(
    work: () => T | PromiseLike<T>,
    onFailure: (error: unknown) => unknown,
  ): Promise<T> {
    this.joinedCalls++
    try {
      const value = await work()
      this.checkOpen()
      return value
    } catch (error) {
      onFailure(error)
      throw error
    } finally {
      this.joinedCalls--
      this.endIfDone()
    }
  }

  private endIfDone(): void {
    if (this.state !== 'open' || !this.result) return
    if (this.doom) return this.rollBack(this.doom.error)
    if (this.joinedCalls > 0) return
    this.state = 'ending'
    this.settleUse?.resolve()
  }

  private rollBack(error: unknown): void {
    const { settleUse, openSavepoint, savepointQueue } = this
    this.state = 'ending'
    this.failure = { error }
    this.result = undefined
    // A savepoint must end first, or its rollback would reach a connection that somebody else has by then.
    openSavepoint?.cutOff(hasEnded(this.name, this.failure))
    const untilQuiet = (openSavepoint && savepointQueue) ?? Promise.resolve()
    void untilQuiet.then(afterQueuedQueries).then(() => settleUse?.reject(error))
  }
}
