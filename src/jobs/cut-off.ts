// The problem of a shutdown that has stopped waiting for requests, jobs or listeners.
import { invalid, type Problem } from '../errors/problem.js'
import type { Task } from './activity.js'
import type { TimeLimit } from './time-limit.js'

const MOST_NAMED = 10

const ADVICE = {
  Requests: 'end streams and sockets on the stopping event',
  Jobs: 'end long jobs in an onStop hook',
  Listeners: 'move long work to a background task',
}

export function cutOffProblem(
  what: keyof typeof ADVICE,
  limit: TimeLimit,
  names: readonly string[],
): Problem {
  const more = names.length > MOST_NAMED ? `, and ${names.length - MOST_NAMED} more` : ''
  const [when, option] = limit.isShortened
    ? ['when their share of the deadline ended', 'deadline']
    : [`after ${limit.ms} ms`, 'timeout']
  return invalid(
    undefined,
    `${what} were still running ${when}, and were cut off: ${names.slice(0, MOST_NAMED).join(', ')}${more}. Raise the ${option} if they need longer, and ${ADVICE[what]}.`,
  )
}

/** Stops waiting for the tasks, and gives their names. */
export function cutOffTasks(tasks: readonly Task[]): string[] {
  for (const task of tasks) {
    task.isCutOff = true
    task.cutOff?.()
  }
  return tasks.map((task) => task.describe())
}
