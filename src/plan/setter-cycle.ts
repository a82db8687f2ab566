// Rewrites a cycle of singletons with setters, so that the container needs no rule for it.
//
// One hidden singleton constructs and finishes the members in a workable order, and each member then
// picks its instance from that. So a cycle is built, fails and is retried as a whole.
//
// If `a` has a setter for `b`, and `b` needs `a`, the hidden singleton's needs are: construct `a`,
// construct `b`, finish `b`, finish `a`. Each is a copy of the member's node that does half its work.
import { refuse } from '../errors/error.js'
import { components, reach, search } from './graph.js'
import { EMPTY, namesOf, type Create, type Lifetime, type Node, type Step } from './node.js'
import {
  addComputed,
  addPart,
  share,
  type UnfinishedNode,
  type UnfinishedPlan,
} from './unfinished.js'

/** The two halves of a member's creation: up to its construction, and its steps. */
interface Action {
  readonly node: Node
  readonly isFinish: boolean
}

/** What a container knows of a cycle's members. It is the instance of a second hidden singleton. */
interface Progress {
  readonly instances: Map<Node, unknown>
  readonly injected: Set<Node>
}

const isSetterArgument = ({ steps }: Node, at: number): boolean =>
  steps.some(({ phase, from, to }) => phase === 'inject' && at >= from && at < to)

/** The needs that must be there before an instance can exist: all but a singleton's setters'. */
const hardLinks = (node: Node): readonly Node[] =>
  node.isSingleton ? node.links.filter((_, at) => !isSetterArgument(node, at)) : node.links

const isReplaced = ({ definition }: Node): boolean => definition.hooks.some((hook) => hook.replaces)

const mayBeReplaced = ({ steps }: Node): boolean =>
  steps.some(({ phase }) => phase === 'beforeInit' || phase === 'afterInit')

/** A member must be finished before it is injected, if a hook may replace it. So those come first. */
function finishingOrder(
  cycle: readonly Node[],
  within: (nodes: readonly Node[]) => Node[],
): Node[] {
  const first = (isEarly: (node: Node) => boolean): Node[] => {
    const early = new Set(cycle.filter((node) => node.isSingleton && isEarly(node)))
    const injectedInto = (node: Node): Node[] => {
      const injected = reach(within(node.links), (each) => within(hardLinks(each)))
      return [...injected.keys()].filter((each) => early.has(each))
    }
    const groups = components(early, injectedInto)
    // Where they inject one another, no order is better than the registry's.
    return groups.some((group) => group.length > 1) ? [] : groups.flat()
  }
  return [...new Set([...first(isReplaced), ...first(mayBeReplaced), ...cycle])]
}

/** The actions in a workable order. Reports the cycles that no setter breaks. */
function schedule({ problems }: UnfinishedPlan, cycle: readonly Node[]): Action[] {
  const constructions = new Map(cycle.map((node) => [node, { node, isFinish: false }]))
  const within = (nodes: readonly Node[]): Node[] => nodes.filter((node) => constructions.has(node))
  const hard = (node: Node): Node[] => within(hardLinks(node))
  const before = ({ node, isFinish }: Action): Action[] =>
    (isFinish ? [node, ...within(node.links)] : hard(node)).map(
      (each) => constructions.get(each) as Action,
    )
  const finishes = finishingOrder(cycle, within).map((node) => ({ node, isFinish: true }))

  return components<Action>(finishes, before).map((group) => {
    const [action] = group
    if (group.length > 1 || before(action).includes(action)) {
      const nodes = new Set(group.map(({ node }) => node))
      const first = cycle.findLast((node) => nodes.has(node) && !node.kind) as Node
      const ring = namesOf(search(hard(first), hard, (node) => node === first) ?? [])
      problems.push({ _tag: 'Cycle', path: [first.name, ...ring], origin: first.definition.origin })
    }
    return action
  })
}

function noteConstructed(node: Node, instance: unknown, { instances, injected }: Progress): void {
  instances.set(node, instance)
  injected.delete(node)
}

function noteFinished(node: Node, instance: unknown, { instances, injected }: Progress): void {
  if (injected.has(node) && !Object.is(instance, instances.get(node)))
    refuse(
      node.name,
      'A post-processor replaced it after its cycle had injected the original. Break the cycle with provider().',
    )
  instances.set(node, instance)
}

function inject(node: Node, { instances, injected }: Progress): unknown {
  injected.add(node)
  return instances.get(node)
}

export function rewriteCycle(plan: UnfinishedPlan, cycle: readonly UnfinishedNode[]): void {
  const known = plan.problems.length
  const actions = schedule(plan, cycle).filter(({ node }) => node.isSingleton)
  if (plan.problems.length > known) return

  const singleton = plan.lifetimes.get('singleton') as Lifetime
  const computed = (needs: readonly Node[], compute: (value: never) => unknown): UnfinishedNode =>
    addComputed(plan, 'cycle', needs, compute)
  const nothing = computed(EMPTY, () => undefined)
  const progress = computed(EMPTY, (): Progress => ({ instances: new Map(), injected: new Set() }))
  const instanceOf = (node: Node): Create =>
    (({ instances }: Progress) => instances.get(node)) as Create
  share(progress, singleton)
  for (const node of cycle) node.dependsOnLater = true

  /** A prototype that does a part of the node's work. */
  const copyOf = (node: Node, changes?: Partial<Node>): UnfinishedNode => {
    const unshared = { partOf: node, lifetime: undefined, isSingleton: false }
    return Object.assign(addPart(plan, node.name, node.definition), node, unshared, changes)
  }
  // Within the cycle, a singleton is whatever exists of it so far.
  const standIns = new Map<Node, UnfinishedNode>(
    cycle.map((node) => [
      node,
      node.isSingleton ? computed([progress], (it: Progress) => inject(node, it)) : copyOf(node),
    ]),
  )
  const standIn = (node: Node): Node => standIns.get(node) ?? node
  for (const [node, copy] of standIns) if (!node.isSingleton) copy.needs = node.links.map(standIn)

  const nodeFor = ({ node, isFinish }: Action): Node => {
    const isForSteps = (at: number): boolean => at >= node.to && at < (node.steps.at(-1)?.to ?? 0)
    const own = node.links.map((link, at) =>
      isForSteps(at) === isFinish ? standIn(link) : nothing,
    )
    const needs = [...own, progress]
    const last = { from: own.length, to: needs.length }
    const note = isFinish ? noteFinished : noteConstructed
    const run: Step['run'] = (instance, it) => note(node, instance, it as Progress)
    const noting: Step = { phase: 'init', run, isAsync: false, ...last }
    // A step's undoing goes with the half that has its needs.
    const destroySteps = node.destroySteps.filter(
      ({ from, to }) => (from < to && isForSteps(from)) === isFinish,
    )
    if (!isFinish) return copyOf(node, { needs, isPlain: false, steps: [noting], destroySteps })
    const recall = { form: 'factory', create: instanceOf(node), ...last } as const
    const steps = [...node.steps, noting]
    return copyOf(node, { needs, isPlain: false, steps, destroySteps, ...recall })
  }

  // What the cycle needs from outside comes first, so that it is awaited all at once.
  const outside = cycle.flatMap((node) =>
    node.links.filter((link) => link.isSingleton && !standIns.has(link)),
  )
  const prerequisites = Object.assign(
    computed(outside, () => undefined),
    { isPlain: false, to: 0 },
  )
  const whole = computed([progress, prerequisites, ...actions.map(nodeFor)], (it: Progress) => it)
  Object.assign(whole, { form: 'sequence', isPlain: false, to: 1 })
  share(whole, singleton)

  const picking = { needs: [whole], from: 0, to: 1, form: 'factory', isPlain: true }
  for (const node of cycle)
    if (node.isSingleton)
      Object.assign(node, picking, { create: instanceOf(node), steps: EMPTY, destroySteps: EMPTY })
}
