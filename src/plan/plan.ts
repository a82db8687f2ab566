// The public `plan`: a registry's problems, or its beans in order.
import type { Either } from 'fp-ts/lib/Either.js'
import type { NonEmptyArray } from 'fp-ts/lib/NonEmptyArray.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { WiringProblem } from '../errors/problem.js'
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { buildPlan, planOf } from './build-plan.js'
import { edgesOf, type Edge } from './edges.js'
import { components } from './graph.js'
import type { LinkedPlan } from './node.js'

/** A bean with its dependencies found. */
export interface PlannedBean {
  readonly name: string
  readonly definition: DefinitionRecord
  readonly dependencies: readonly Edge[]
}

/** A registry that is known to be wired correctly. */
export interface Plan {
  /** Each bean after those that it holds, as far as setter cycles allow. */
  readonly beans: readonly PlannedBean[]
  /** Lets a plan or a container be a parent. Its contents are not public. */
  readonly '~survey': unknown
}

/** What a plan depends on besides its registry. */
export interface PlanOptions {
  /** A plan or a container whose beans count as provided. */
  readonly parent?: Pick<Plan, '~survey'> | undefined
}

/** The beans of a plan, dependencies first. */
function plannedBeans({ beans }: LinkedPlan): PlannedBean[] {
  const own = new Set(beans)
  const ordered = components(beans, (node) => node.links).flat()
  return ordered
    .filter((node) => own.has(node))
    .map((node) => {
      let edges: Edge[] | undefined
      return {
        name: node.name,
        definition: node.definition,
        // Listed on demand: n publishers of an event with n listeners have n² edges.
        get dependencies() {
          return (edges ??= edgesOf(node).map(({ name, kind }) => ({ name, kind })))
        },
      }
    })
}

/** Checks a registry without running any factory, and gives every problem at once. */
export function plan(
  registry: BeanDefinitionRegistry<unknown>,
  options?: PlanOptions,
): Either<NonEmptyArray<WiringProblem>, Plan> {
  const result = buildPlan(registry, options?.parent && planOf(options.parent))
  // An Either is plain data. Writing it out spares every program the time that fp-ts takes to load.
  if (result.problems.length > 0)
    return { _tag: 'Left', left: result.problems as NonEmptyArray<WiringProblem> }
  const right = Object.defineProperty({ beans: plannedBeans(result) }, '~survey', { value: result })
  return { _tag: 'Right', right: right as unknown as Plan }
}
