import type { WiringProblem } from '../errors/problem.js'
import { components } from './graph.js'
import { findCaptives, type Lifetimes } from './lifetimes.js'
import { EMPTY, isAsync, type Node } from './node.js'
import { untangle } from './setter-cycle.js'

/** The container recurses through beans that are not singletons, so their nesting has a limit. */
const MAX_DEPTH = 500

const isMeasured = (node: Node): boolean => node.depth >= 0

/** Finds cycles and captives, and works out what the container should know of each node. */
export function analyse(
  beans: readonly Node[],
  lifetimes: Lifetimes,
  problems: WiringProblem[],
): void {
  const suspects: Node[] = []
  const cycles: Node[][] = []
  const unmeasured = (node: Node): readonly Node[] => (node.depth < 0 ? node.needs : EMPTY)
  const measure = (node: Node): void => {
    if (node.depth >= 0) return
    let depth = 0
    let holdsBound = false
    node.owns = node.destroySteps.length > 0
    node.mayAwait = isAsync(node)
    for (let at = 0; at < node.needs.length; at++) {
      const need = node.needs[at] as Node
      if (!need.isSingleton && need.depth > depth) depth = need.depth
      if (!need.lifetime && need.owns) node.owns = true
      if (need.mayAwait) node.mayAwait = true
      if (need.isBound) holdsBound = true
    }
    node.depth = depth + (node.kind || node.isSingleton ? 0 : 1)
    // In a setter cycle, only the source still knows the bean's lifetime.
    const isScoped = !node.source.isSingleton && !!node.source.lifetime
    node.isBound =
      !node.isSingleton && (holdsBound || isScoped || node.definition.refusesSingletons)
    if (holdsBound && node.source.lifetime && !node.kind) suspects.push(node.source)
    if (node.depth === MAX_DEPTH + 1 && !node.kind)
      problems.push({ _tag: 'TooDeep', path: [node.name], limit: MAX_DEPTH })
  }

  // A bean is usually listed after its needs, and then takes no search.
  const rest: Node[] = []
  beans.forEach((node) => (node.needs.every(isMeasured) ? measure(node) : rest.push(node)))
  components(rest, unmeasured, (group) => {
    const node = group[0] as Node
    if (group.length > 1 || node.needs.includes(node)) cycles.push(group)
    else if (cycles.length === 0) measure(node)
  })
  if (cycles.length > 0) {
    for (const cycle of cycles) untangle(cycle, problems)
    components([...beans, ...cycles.flat()], unmeasured, (group) => group.forEach(measure))
  }
  for (const node of new Set(suspects)) findCaptives(node, lifetimes, problems)
}
