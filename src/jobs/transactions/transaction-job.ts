// A transaction as a job: a shutdown waits for it, and the scopes that its caller is in stay open.
import { latch, type Latch, type Wait } from '../../common/wait.js'
import { isBeingClosed, scopesAround, whenCutOff, type JobOrigin } from '../../container/host.js'
import type { Link } from '../../definition/record.js'
import type { Container, Scope } from '../../index.js'
import { currentScopeOf, type Context } from '../context.js'
import { listJob, type Job } from '../job.js'

/** Where a bean's `Transactions` is used. */
export interface Caller extends JobOrigin {
  /** The container that defines the holder. */
  readonly container: Container
  /** The scope that the transactional bean lives in, unless it is a singleton. */
  readonly scope: Scope | undefined
  /** What an error calls its jobs. */
  readonly label: string
}

/** The open scopes of the context, with those around them, innermost first. */
function openScopesOf(context: Context | undefined, { scope }: Caller): Scope[] {
  const current: Scope[] = []
  for (let frame = context?.frame; frame; frame = frame.outer) current.push(frame.scope)
  if (scope) current.push(scope)
  if (current.length === 0) return current
  const all = new Set(current.flatMap((each) => [each, ...scopesAround(each)]))
  return [...all].filter((each) => !isBeingClosed(each))
}

export class TransactionJob implements Job {
  readonly holder: Link
  isAtomic = false
  private readonly caller: Caller
  private readonly scopes: readonly Scope[]
  private readonly unlist: () => void
  private onCutOff: (() => void) | undefined = undefined
  private ended: Latch | undefined = undefined

  /** Lists the job, until `end` is called. */
  constructor(caller: Caller, context: Context | undefined) {
    this.holder = caller.holder
    this.caller = caller
    this.scopes = openScopesOf(context, caller)
    // The current scope may be a child's, whose shutdown must then wait too.
    const container = currentScopeOf(context, caller.container)?.container ?? caller.container
    this.unlist = listJob(this, container, this.scopes)
  }

  /**
   * For the time of the transaction itself. If its container or one of its scopes closes meanwhile, `onCutOff`
   * is called, and that close waits until the result of this method has been called.
   */
  protect(onCutOff: () => void): () => void {
    const { container, holder } = this.caller
    const waiting = { name: holder.name, step: 'transaction' }
    const releases = [container, ...this.scopes].map((each) => whenCutOff(each, waiting, onCutOff))
    this.isAtomic = true
    this.onCutOff = onCutOff
    return () => releases.forEach((release) => release())
  }

  describe(): string {
    return this.caller.label
  }

  cutOff(): void {
    this.onCutOff?.()
  }

  untilEnded(): Wait {
    return (this.ended ??= latch()).done
  }

  end(): void {
    this.unlist()
    this.ended?.open()
  }
}
