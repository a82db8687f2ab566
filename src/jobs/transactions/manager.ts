// Decides, for each call of `Transactions`, whether it begins a transaction, joins one, or must wait or fail.
import { acceptsJob } from '../../container/host.js'
import { checkFunction } from '../../definition/bean.js'
import { callSafely, isThenable, promiseOf } from '../../definition/promises.js'
import type { Context } from '../context.js'
import { storage } from '../current-scope.js'
import { isolateLongLivedBeans, transactionIn, withTransaction } from './context.js'
import { closed, transactionError, wasCutOff } from './errors.js'
import { LibraryCall, type Use } from './library-call.js'
import { TransactionJob, type Caller } from './transaction-job.js'
import type { Transaction } from './transaction.js'
import type { TransactionOptions, Transactions } from './types.js'

/** One instance of a transactional bean, as its transactions need it. */
export interface Source {
  /** The bean's name. */
  readonly name: string
  /** Stands for the instance in the async context. */
  readonly identity: object
  begin(use: Use, settings: unknown): unknown
  readonly savepoint: ((handle: unknown, use: Use) => unknown) | undefined
  readonly onError: ((error: unknown) => unknown) | undefined
}

type Work<T> = () => T | PromiseLike<T>

class TransactionManager {
  constructor(
    private readonly source: Source,
    private readonly caller: Caller,
  ) {}

  run<T>(work: Work<T>, options: TransactionOptions = {}): Promise<T> {
    const { name, identity } = this.source
    const { nested, settings } = options
    checkFunction(work, name)
    if (nested !== undefined && nested !== 'separate' && nested !== 'savepoint')
      throw transactionError(
        name,
        "The option nested must be 'separate' or 'savepoint'. Leave it out to join.",
      )
    const context = storage.getStore()
    const open = nested === 'separate' ? undefined : transactionIn(context, identity)
    if (open === undefined) return this.begin(work, settings, context)
    const untilDecided = open.untilDecided()
    if (untilDecided) return untilDecided.then(() => this.run(work, options))
    open.checkOpen()
    if (settings !== undefined)
      throw transactionError(
        name,
        "A call with settings cannot join a transaction that is already open. Give them to the outermost call, or add { nested: 'separate' }.",
      )
    return nested === 'savepoint' ? this.inSavepoint(open, work, context) : open.join(work)
  }

  afterCommit(callback: () => unknown): void {
    checkFunction(callback, this.source.name)
    const context = storage.getStore()
    const transaction = transactionIn(context, this.source.identity)
    if (transaction) return transaction.addCallback(callback)
    const called = this.callBack(callback)
    if (!called) return
    const job = new TransactionJob(this.caller, context)
    void called.then(() => job.end())
  }

  outside<T>(work: () => T): T {
    checkFunction(work, this.source.name)
    const context = storage.getStore()
    return context?.transactions ? this.enter(context, undefined, work) : work()
  }

  private async begin<T>(
    work: Work<T>,
    settings: unknown,
    context: Context | undefined,
  ): Promise<T> {
    const { source, caller } = this
    const { name } = source
    if (!acceptsJob(caller.scope ?? caller.container, caller)) throw closed(name)
    isolateLongLivedBeans(caller.container)
    const call = new LibraryCall({
      name,
      parent: undefined,
      callLibrary: (use) => source.begin(use, settings),
      work: (transaction) => this.enter(context, transaction, work),
    })
    const job = new TransactionJob(caller, context)
    job.beginTransaction(() => call.cutOff(wasCutOff(name)))
    try {
      const result = (await call.run()) as T
      job.noteCommit()
      for (const callback of call.attempt?.takeCallbacks() ?? [])
        await this.enter(context, undefined, () => this.callBack(callback))
      return result
    } finally {
      job.end()
    }
  }

  private inSavepoint<T>(
    open: Transaction,
    work: Work<T>,
    context: Context | undefined,
  ): Promise<T> {
    const { name, savepoint } = this.source
    if (!savepoint)
      throw transactionError(
        name,
        'It cannot make a savepoint. Give transactional() the option savepoint.',
      )
    return open.inSavepoint(
      () =>
        new LibraryCall({
          name,
          parent: open,
          callLibrary: (use) => savepoint(open.handle, use),
          work: (transaction) => this.enter(context, transaction, work),
        }),
    )
  }

  /** Restores the caller's context, since a pool may call back in that of whoever released the connection. */
  private enter<T>(
    context: Context | undefined,
    transaction: Transaction | undefined,
    fn: () => T,
  ): T {
    return storage.run(withTransaction(context, this.source.identity, transaction), fn)
  }

  /** Calls an `afterCommit` callback. Gives a promise only if that does, and the promise never rejects. */
  private callBack(callback: () => unknown): Promise<unknown> | undefined {
    const { name, onError } = this.source
    const report = (error: unknown): void =>
      callSafely(() =>
        onError
          ? onError(error)
          : console.error(`An afterCommit callback of '${name}' failed:`, error),
      )
    try {
      const result = callback()
      return isThenable(result) ? Promise.resolve(result).catch(report) : undefined
    } catch (error) {
      return void report(error)
    }
  }
}

/** Its methods need no `this`, so they can be taken apart. */
export function transactionsFor(source: Source, caller: Caller): Transactions {
  const manager = new TransactionManager(source, caller)
  return {
    run: (work, options) => promiseOf(() => manager.run(work, options)),
    afterCommit: (callback) => manager.afterCommit(callback),
    outside: (work) => manager.outside(work),
  }
}
