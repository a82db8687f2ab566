// The one error class, and the two ways to throw it.
import { invalid, type Problem } from './problem.js'
import { renderProblems } from './render.js'

/** Every error that Haricot throws. Its `cause` is the first problem's original error. */
export class HaricotError extends Error {
  /** What went wrong; never empty. */
  readonly problems: readonly Problem[]
  /** The bean path of the first problem. */
  readonly path: readonly string[]
  /** What failed while cleaning up after this error. An async hook may add to it later. */
  readonly suppressed: Problem[]

  /** How to learn where the definitions are, if the error cannot say. It is in the `stack` too. */
  declare readonly hint?: string

  /** `action` completes the headline "Cannot …". */
  constructor(problems: readonly Problem[], action?: string, suppressed: Problem[] = []) {
    const first = problems[0]
    super(renderProblems(problems, action), first && 'cause' in first ? first : undefined)
    this.name = 'HaricotError'
    this.problems = problems
    this.path = first?.path ?? []
    this.suppressed = suppressed
  }
}

export function raise(problem: Problem): never {
  throw new HaricotError([problem])
}

/** Throws for bad input. */
export function refuse(name: string | undefined, reason: string, origin?: string): never {
  raise(invalid(name, reason, origin))
}
