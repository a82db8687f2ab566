// What an owner notes on its way to being closed, and who hears of its failures.
import { latch, type Wait } from '../../common/wait.js'
import type { Problem } from '../../errors/problem.js'
import { EMPTY } from '../../plan/node.js'
import { withParents, type Closing, type Owner } from './owner.js'
import { CLOSED, RUNNING } from './stage.js'

export const closingOf = (owner: Owner): Closing =>
  (owner.closing ??= {
    from: RUNNING,
    cause: undefined,
    failures: EMPTY,
    forward: undefined,
    result: undefined,
    closed: undefined,
    timeout: undefined,
    overdue: undefined,
    mayBuild: true,
    sorted: undefined,
  })

/** Notes a failure for the owner's close to report, which may be yet to come. */
export function report(owner: Owner, problem: Problem): void {
  const closing = closingOf(owner)
  if (closing.failures.includes(problem)) return
  closing.failures = [...closing.failures, problem]
  closing.forward?.(problem)
}

export const isCloseAskedFor = ({ stage, closing }: Owner): boolean =>
  stage === CLOSED || closing?.result !== undefined

export const untilClosed = (owner: Owner): Wait =>
  owner.stage === CLOSED ? undefined : (closingOf(owner).closed ??= latch()).done

/** The timeout of the close or shutdown that the owner, or one around it, is in. */
export const timeoutOf = (owner: Owner): number | undefined =>
  withParents(owner).find(({ closing }) => closing?.timeout !== undefined)?.closing?.timeout
