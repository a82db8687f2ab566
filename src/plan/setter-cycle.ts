import { refuse } from '../errors/error.js'
import type { WiringProblem } from '../errors/problem.js'
import { components, search, type Marked } from './graph.js'
import { computedNode } from './linker.js'
import { EMPTY, namesOf, Node, type Create, type Lifetime, type Step } from './node.js'

/** The needs that must be there before an instance can exist: all but a singleton's setters'. */
const hardLinks = (node: Node): Node[] =>
  node.isSingleton ? node.links.filter((_, at) => !isSetterArgument(node, at)) : node.links

const isSetterArgument = ({ steps }: Node, at: number): boolean =>
  steps.some(({ phase, from, to }) => phase === 'inject' && at >= from && at < to)

const copyOf = (node: Node, changes: Partial<Node>): Node =>
  Object.assign(new Node(node.name, node.definition, node.home), node, changes, {
    lifetime: undefined,
    isSingleton: false,
  })

/** The end of a bean's creation, as opposed to its construction, which its node stands for. */
interface Finish extends Marked {
  readonly node: Node
}

/**
 * Rewrites a cycle so that the container needs no rule for it. One hidden singleton constructs and
 * finishes the members in a workable order, and each member just picks its instance from that. So a
 * cycle is built, fails and is retried as a whole.
 *
 * Returns the hidden singleton, or reports the cycles that no setter breaks.
 */
export function untangle(cycle: readonly Node[], problems: WiringProblem[]): Node | undefined {
  const members = new Set(cycle)
  const within = (nodes: Node[]): Node[] => nodes.filter((node) => members.has(node))
  const hard = (node: Node): Node[] => within(hardLinks(node))
  const known = problems.length
  const schedule: (Node | Finish)[] = []
  components<Node | Finish>(
    cycle.map((node) => ({ node, mark: 0 })),
    (each) => (each instanceof Node ? hard(each) : [each.node, ...within(each.node.links)]),
    (group) => {
      const last = group.at(-1) as Node | Finish
      schedule.push(last)
      if (!(last instanceof Node) || (group.length === 1 && !hard(last).includes(last))) return
      const inGroup = new Set(group)
      const first = cycle.findLast((node) => inGroup.has(node) && !node.kind) as Node
      const ring = namesOf(search(hard(first), hard, (node) => node === first) ?? [])
      problems.push({ _tag: 'Cycle', path: [first.name, ...ring], origin: first.definition.origin })
    },
  )
  if (problems.length > known) return undefined

  const { home, lifetime } = cycle.find((node) => node.isSingleton) as Node
  const instances = new Map<Node, unknown>()
  const injected = new Set<Node>()
  const nothing = computedNode(home, 'cycle', EMPTY, () => undefined)
  const standIns = new Map<Node, Node>()
  const standIn = (node: Node): Node => standIns.get(node) ?? node
  const noting = (run: Step['run']): Step => ({
    phase: 'init',
    run,
    isAsync: false,
    from: 0,
    to: 0,
  })

  const construct = (node: Node): Node =>
    copyOf(node, {
      needs: node.links.map((link, at) =>
        at >= node.to && at < (node.steps.at(-1)?.to ?? 0) ? nothing : standIn(link),
      ),
      isPlain: false,
      steps: [
        noting((instance) => {
          instances.set(node, instance)
          injected.delete(node)
        }),
      ],
    })
  const finish = (node: Node): Node =>
    copyOf(node, {
      needs: node.links.map((link, at) =>
        at >= node.to && at < (node.steps.at(-1)?.to ?? 0) ? standIn(link) : nothing,
      ),
      isPlain: false,
      form: 'factory',
      create: (() => instances.get(node)) as Create,
      destroySteps: EMPTY,
      steps: [
        ...node.steps,
        noting((instance) => {
          if (injected.has(node) && !Object.is(instance, instances.get(node)))
            refuse(
              node.name,
              'A post-processor replaced it after its cycle had injected the original. Break the cycle with provider().',
            )
          instances.set(node, instance)
        }),
      ],
    })

  for (const node of cycle)
    standIns.set(
      node,
      node.isSingleton
        ? computedNode(home, 'cycle', EMPTY, () => (injected.add(node), instances.get(node)))
        : copyOf(node, {}),
    )
  for (const node of cycle) if (!node.isSingleton) standIn(node).needs = node.links.map(standIn)

  const outside = cycle.flatMap((node) =>
    node.links.filter((link) => link.isSingleton && !members.has(link)),
  )
  const actions = schedule.flatMap((each) => {
    if (each instanceof Node) return each.isSingleton ? construct(each) : []
    return each.node.isSingleton ? finish(each.node) : []
  })
  // What the cycle needs from outside comes first, so that it is awaited all at once.
  const whole = computedNode(
    home,
    'cycle',
    [
      Object.assign(
        computedNode(home, 'cycle', outside, () => undefined),
        { isPlain: false, to: 0 },
      ),
      ...actions,
    ],
    () => instances,
  )
  Object.assign(whole, { form: 'sequence', isPlain: false, isSingleton: true, lifetime, to: 0 })
  whole.slot = ((lifetime as Lifetime).size += 2) - 2

  for (const node of cycle)
    if (node.isSingleton)
      Object.assign(node, {
        needs: [whole],
        from: 0,
        to: 1,
        form: 'factory',
        create: () => instances.get(node),
        steps: EMPTY,
        destroySteps: EMPTY,
        isPlain: true,
      })
  return whole
}
