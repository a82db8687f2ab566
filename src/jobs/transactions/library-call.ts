// One call of the user's `begin` or `savepoint` function, and what its ending means for the work.
import { ignore } from '../../common/wait.js'
import { transactionError, type Failure } from './errors.js'
import { Transaction, type SavepointCall } from './transaction.js'

/** What the library calls with its transaction. It commits if the promise resolves. */
export type Use = (handle: unknown) => Promise<void>

export interface LibraryWork {
  /** The name of the transactional bean. */
  readonly name: string
  /** For a savepoint, the transaction that it is in. */
  readonly parent: Transaction | undefined
  readonly callLibrary: (use: Use) => unknown
  readonly work: (transaction: Transaction) => unknown
}

export class LibraryCall implements SavepointCall {
  /** The latest call of `use`. A driver that retries makes several. */
  attempt: Transaction | undefined = undefined
  isShared = false
  private readonly what: LibraryWork
  /** The promise that `use` gave last. */
  private used: Promise<void> | undefined = undefined
  private cutOffBy: Failure | undefined = undefined
  private hasEnded = false

  constructor(what: LibraryWork) {
    this.what = what
  }

  /** Gives the work's result if the library has committed, and otherwise throws the first thing that went wrong. */
  async run(): Promise<unknown> {
    let ofLibrary: Failure | undefined
    try {
      await this.what.callLibrary((handle) => this.use(handle))
    } catch (error) {
      ofLibrary = { error }
    }
    this.hasEnded = true
    const { attempt } = this
    if (!attempt)
      throw (this.cutOffBy ?? ofLibrary ?? this.misuse('ended without calling use')).error
    const { state, result, failure: ofWork } = attempt
    if (state === 'ending' && result && !ofLibrary) {
      attempt.end(undefined)
      return result.value
    }
    const wasToldToRollBack = state !== 'open' && !result
    const failure =
      (wasToldToRollBack ? ofWork : ofLibrary) ?? this.misuse('ended before the work had')
    this.endAttempt(failure)
    if (wasToldToRollBack && ofLibrary) attempt.noteLaterError(ofLibrary.error)
    throw failure.error
  }

  /** Rolls the work back, or keeps it from beginning. */
  cutOff(error: unknown): void {
    this.cutOffBy ??= { error }
    this.attempt?.cutOff(error)
  }

  private use(handle: unknown): Promise<void> {
    const refusal = this.hasEnded ? this.misuse('called use after it had ended') : this.cutOffBy
    if (refusal) return Promise.reject(refusal.error as Error)
    const { name, parent, work } = this.what
    if (this.attempt)
      this.endAttempt({ error: new Error('The driver has retried the transaction.') })
    const attempt = new Transaction(name, handle, parent)
    this.attempt = attempt
    this.used = attempt.perform(() => work(attempt))
    return this.used
  }

  private endAttempt(failure: Failure): void {
    // If the work is still running, its promise now rejects, and the library may no longer be awaiting that.
    this.used?.catch(ignore)
    this.attempt?.end(failure)
  }

  private misuse(what: string): Failure {
    const { name, parent } = this.what
    const reason = `Its ${parent ? 'savepoint' : 'begin'} function ${what}. It must call use with the transaction, await that, and return a promise of the commit.`
    return { error: transactionError(name, reason) }
  }
}
