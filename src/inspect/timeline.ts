// Measures what a start spends its time on.
import { NONE } from '../definition/record.js'
import {
  start,
  type BeanDefinitionRegistry,
  type Checked,
  type DefinitionRecord,
  type Hook,
  type StartedFrom,
  type StartOptions,
} from '../index.js'
import { components } from '../plan/graph.js'
import type { Given } from '../strict/checked.js'
import { mapEach, rewrite } from '../registry/traverse.js'
import { edgesBy, graphOf, isDeferred, type Graph } from './graph.js'

/** When a bean was made, in milliseconds from the beginning of the start. */
export interface Timing {
  readonly name: string
  readonly start: number
  readonly end: number
  /** Its factory, hooks and inner beans, without its dependencies. For a prototype, its slowest build. */
  readonly duration: number
}

/** What a start spent its time on. */
export interface Timeline {
  readonly total: number
  /** In the order in which they began. */
  readonly beans: readonly Timing[]
  /** The chain of dependencies that takes longest, the first to be built first. */
  readonly criticalPath: readonly string[]
}

type Make = ((...values: unknown[]) => unknown) & (new (...values: unknown[]) => unknown)

/** The definition, telling `record` when each build of it began and ended. */
function timed(
  definition: DefinitionRecord,
  isOn: () => boolean,
  record: (from: number, to: number) => void,
): DefinitionRecord {
  const { form, hooks } = definition
  if (form === 'supplied') return definition
  const create = definition.create as Make
  const begun: number[] = []
  const run = (): void =>
    begun.length > 0 ? record(begun.shift() as number, performance.now()) : undefined
  const end: Hook = { phase: 'afterInit', order: Infinity, run, dependencies: NONE }
  return definition.with({
    form: form === 'class' ? 'factory' : form,
    hooks: [...hooks, end],
    create: (...values: unknown[]) => {
      if (isOn()) begun.push(performance.now())
      return form === 'class' ? new create(...values) : create(...values)
    },
  })
}

function criticalPath(graph: Graph, timings: ReadonlyMap<string, Timing>): string[] {
  interface Step {
    readonly timing: Timing
    length: number
    before?: Step | undefined
  }
  const steps = new Map(
    [...timings].map(([name, timing]): [string, Step] => [name, { timing, length: -1 }]),
  )
  const held = edgesBy(
    graph.edges.filter((edge) => !isDeferred(edge)),
    'from',
  )
  const needsOf = ({ timing }: Step): Step[] =>
    held(timing.name).flatMap(({ to }) => steps.get(to) ?? [])
  const longest = (list: Iterable<Step>): Step | undefined =>
    [...list].reduce<Step | undefined>(
      (best, each) => (each.length > (best?.length ?? -1) ? each : best),
      undefined,
    )
  for (const step of components(steps.values(), needsOf).flat()) {
    step.before = longest(needsOf(step))
    step.length = (step.before?.length ?? 0) + step.timing.duration
  }
  const path: string[] = []
  for (let step = longest(steps.values()); step; step = step.before) path.push(step.timing.name)
  return path.reverse()
}

/** Like `start`, and it also tells what took the time. */
export async function timedStart<W, P = never, R extends Given = never>(
  registry: Checked<W, P, R>,
  options?: StartOptions<P>,
): Promise<{ readonly container: StartedFrom<W, P, R>; readonly timeline: Timeline }> {
  const app = registry as BeanDefinitionRegistry<W>
  const timings = new Map<string, Timing>()
  let isOn = true
  const definition = (
    each: DefinitionRecord,
    outer: readonly DefinitionRecord[],
  ): DefinitionRecord => {
    const [top = each, second = each] = outer
    const name =
      top.factoryDefinition && second.id === top.factoryDefinition.id ? `&${top.name}` : top.name
    let slowest = 0
    return timed(
      each,
      () => isOn,
      (from, to) => {
        const known = timings.get(name) ?? { start: Infinity, duration: 0 }
        const more = Math.max(to - from - slowest, 0)
        slowest += more
        timings.set(name, {
          name,
          start: Math.min(known.start, from - began),
          end: to - began,
          duration: known.duration + more,
        })
      },
    )
  }
  const recording = mapEach<W>(app, (each) => rewrite(each, { definition }))
  const began = performance.now()
  const container = await start<W, P, R>(recording, options)
  const total = performance.now() - began
  isOn = false
  const beans = [...timings.values()].sort((a, b) => a.start - b.start)
  return {
    container,
    timeline: { total, beans, criticalPath: criticalPath(graphOf(app, options), timings) },
  }
}
