// The answer to a load balancer's question whether to send requests here.
import { setTimeout as sleep } from 'node:timers/promises'
import { refuseArgument } from '../definition/key.js'
import { bean, ownContainer, started, stopping, type Definition } from '../index.js'

/** The bean that `readiness()` defines. */
export interface Readiness {
  /** True from `started` until `stopping`. */
  readonly isReady: boolean
}

/**
 * The bean `readiness`. After it turns false, the shutdown waits `delay` milliseconds with everything
 * still serving, for a load balancer to notice. Keep that below the shutdown's timeout.
 */
export function readiness({ delay = 0 }: { readonly delay?: number | undefined } = {}): Definition<
  'readiness',
  Readiness,
  'singleton',
  never
> {
  if (!(delay >= 0)) refuseArgument('readiness', 'a delay in milliseconds', delay)
  const owners = new WeakMap<object, unknown>()
  const create = (container: unknown): { isReady: boolean } => {
    const answer = { isReady: false }
    owners.set(answer, container)
    return answer
  }
  const turnFalse = (answer: { isReady: boolean }): unknown => {
    const wasReady = answer.isReady
    answer.isReady = false
    return wasReady && delay > 0 ? sleep(delay) : undefined
  }
  const turnTrue = (answer: { isReady: boolean }, container: unknown): void => {
    // A parent also hears its children start.
    if (owners.get(answer) === container) answer.isReady = true
  }
  return bean('readiness')
    .needs(ownContainer)
    .factory(create)
    .lazy(false)
    .on(started, turnTrue, Infinity)
    .on(stopping, turnFalse, -Infinity)
}
