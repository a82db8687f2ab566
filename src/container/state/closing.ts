// What an owner notes on its way to being closed, and who hears of its failures.
import { latch, type Wait } from '../../common/wait.js'
import { HaricotError } from '../../errors/error.js'
import type { Problem } from '../../errors/problem.js'
import { EMPTY } from '../../plan/node.js'
import { withParents, type Closing, type Owner, type ShutdownGate } from './owner.js'
import { CLOSED, RUNNING } from './stage.js'

export const closingOf = (owner: Owner): Closing =>
  (owner.closing ??= {
    from: RUNNING,
    cause: undefined,
    failures: EMPTY,
    bracketFailure: undefined,
    forward: undefined,
    result: undefined,
    closed: undefined,
    timeout: undefined,
    overdue: undefined,
    mayBuild: true,
    acceptsJobs: true,
    gate: undefined,
    sorted: undefined,
  })

/** Notes a failure for the owner's close to report, which may be yet to come. */
export function report(owner: Owner, problem: Problem): void {
  const closing = closingOf(owner)
  if (closing.failures.includes(problem)) return
  closing.failures = [...closing.failures, problem]
  if (closing.forward) closing.forward(problem)
  // The close has already succeeded, so there is no error left to add this to.
  else if (owner.stage === CLOSED) console.error(new HaricotError([problem]))
}

export const isCloseAskedFor = ({ stage, closing }: Owner): boolean =>
  stage === CLOSED || closing?.result !== undefined

export const untilClosed = (owner: Owner): Wait =>
  owner.stage === CLOSED ? undefined : (closingOf(owner).closed ??= latch()).done

/** The timeout of the close or shutdown that the owner, or one around it, is in. */
export const timeoutOf = (owner: Owner): number | undefined =>
  withParents(owner).find(({ closing }) => closing?.timeout !== undefined)?.closing?.timeout

/** The gate of the shutdown that the container, or one around it, is in. */
export const gateOf = (container: Owner | undefined): ShutdownGate | undefined =>
  container && (container.closing?.gate ?? gateOf(container.parent))
