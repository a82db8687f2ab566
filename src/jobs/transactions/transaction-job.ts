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
  private isAwaitedByClose = false
  private readonly caller: Caller
  private readonly scopes: readonly Scope[]
  private readonly unlist: () => void
  private rollBack: (() => void) | undefined = undefined
  private releases: (() => void)[] = []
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

  /** If its container or one of its scopes closes from now on, that close calls `rollBack` and waits for the job. */
  beginTransaction(rollBack: () => void): void {
    const { container, holder } = this.caller
    const waiting = { name: holder.name, step: 'transaction' }
    const cutOff = (): void => this.cutOff()
    this.isAtomic = true
    this.rollBack = rollBack
    this.releases = [container, ...this.scopes].map((each) => whenCutOff(each, waiting, cutOff))
  }

  /** A plain close does not wait for callbacks, unless it came during the commit and is waiting already. */
  noteCommit(): void {
    if (!this.isAwaitedByClose) this.letClose()
  }

  describe(): string {
    return this.caller.label
  }

  cutOff(): void {
    this.isAwaitedByClose = true
    this.rollBack?.()
  }

  untilEnded(): Wait {
    return (this.ended ??= latch()).done
  }

  end(): void {
    this.letClose()
    this.unlist()
    this.ended?.open()
  }

  private letClose(): void {
    for (const release of this.releases.splice(0)) release()
  }
}
