// The problem of a timeout, which grows for as long as steps are cut off.

/** A bean that something is waiting for, and the step that it is in, as a timeout names them. */
export interface Waiting {
  readonly name: string
  readonly step: string
}

export interface TimedOut {
  readonly _tag: 'TimedOut'
  readonly path: string[]
  readonly pending: string[]
  readonly steps: string[]
  awaited?: number
}

/** The problem of a timeout, with each of these beans and steps once. */
export function timedOut(waiting: readonly Waiting[], problem?: TimedOut): TimedOut {
  problem ??= { _tag: 'TimedOut', path: [], pending: [], steps: [] }
  const { pending, steps } = problem
  for (const { name, step } of waiting) {
    if (pending.some((each, at) => each === name && steps[at] === step)) continue
    pending.push(name)
    steps.push(step)
  }
  return problem
}
