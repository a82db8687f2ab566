// The public types of transactions.

/** How a call of `run` treats a transaction that is already open. */
export interface TransactionOptions {
  /**
   * By default the call joins an open transaction. `separate` always begins a new one, on a connection of its
   * own. With `savepoint`, a failure undoes only this work, and the open transaction goes on.
   */
  readonly nested?: 'separate' | 'savepoint' | undefined
  /** The third argument of `begin`, such as an isolation level. A call that would join cannot have any. */
  readonly settings?: unknown
}

/** Runs work in a transaction of one `transactional` bean. A unit test can write one by hand. */
export interface Transactions {
  /** Joins the caller's transaction, or begins one and settles after its commit or rollback. */
  run<T>(work: () => T | PromiseLike<T>, options?: TransactionOptions): Promise<T>
  /** Calls the callback after the outermost commit and outside the transaction, or at once if none is open. */
  afterCommit(callback: () => unknown): void
  /** Calls the work with no transaction, as for a shared cache or a timer. */
  outside<T>(work: () => T): T
}

/** The options of a `transactional` bean of type `T`. */
export interface TransactionalOptions<T> {
  /** Like `begin`, for `nested: 'savepoint'`. It gets the open transaction in place of the pool. */
  readonly savepoint?:
    ((transaction: T, use: (transaction: T) => Promise<void>) => PromiseLike<unknown>) | undefined
  /** Gets the failure of an `afterCommit` callback. The default prints it. */
  readonly onError?: ((error: unknown) => unknown) | undefined
}
