// What can be closed, as its user sees it.
import type { ScopeOutcome } from './record.js'

/** How to close. */
export interface CloseOptions {
  /** Milliseconds to wait in all. After that the remaining hooks run without being awaited. */
  readonly timeout?: number | undefined
  /** What `scopeOutcome` tells the scope's beans. The default is `interrupted`. */
  readonly outcome?: ScopeOutcome | undefined
}

/** A bean, with the means to destroy it and the prototypes that were made for it. */
export interface Handle<T> extends AsyncDisposable {
  readonly value: T
  /** Never destroys a shared bean. */
  close(options?: CloseOptions): Promise<void>
}
