// The outermost owner: a plan, with the state of each of its nodes. types.ts has its public types.
import { nameOf, type Key } from '../definition/key.js'
import type { Problem } from '../errors/problem.js'
import { EMPTY, type LinkedPlan, type Node } from '../plan/node.js'
import type { Job } from './build/jobs.js'
import { asOwner, finderFrom } from './state/current-scope.js'
import { lookUp, newCache, publicCandidates } from './resolve/lookup.js'
import { publishStopping, runStopHooks } from './lifecycle/running.js'
import { RunningScope } from './scope.js'
import { HolderSite } from './resolve/site.js'
import {
  stateOf,
  WITH_CHECKS,
  type NodeState,
  type Owner,
  type Root,
  type ScopeFinder,
  type Work,
} from './state/owner.js'
import { seriesOf } from './state/work.js'

/** The plan lists each node after its needs, so their states exist when its own is made. */
function addStates(container: Root, states: NodeState[]): void {
  const { nodes, level } = container.plan
  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index] as Node
    const needs = node.needs.length > 0 ? new Array<NodeState>(node.needs.length) : EMPTY
    for (let at = 0; at < needs.length; at++) {
      const need = node.needs[at] as Node
      needs[at] =
        need.level === level ? (states[need.index] as NodeState) : stateOf(container, need)
    }
    states.push({
      node,
      container,
      needs,
      value: undefined,
      mayAwait: node.mayAwait,
      access: WITH_CHECKS,
      jobs: 0,
      timesBuilt: 0,
      build: undefined,
      firstNeeds: undefined,
    })
  }
}

export class RunningContainer extends RunningScope implements Root {
  declare readonly parent: Root | undefined
  readonly plan: LinkedPlan
  /** The plan, under the name that the public types know. */
  readonly '~survey': LinkedPlan
  readonly states: Root['states']
  compileAfter: number
  finder: ScopeFinder | undefined = undefined
  heldEvents: Root['heldEvents'] = []
  phase: Root['phase'] = 'starting'
  running: Root['running'] = EMPTY
  owesClosing = false
  readonly onCloseCalled = new Set<() => void>()
  readonly lateFailures: Problem[] = []
  readonly destroyEdges: Root['destroyEdges'] = new Map()

  constructor(plan: LinkedPlan, parent: Root | undefined, compileAfter: number) {
    super(plan.lifetimes.get('singleton'), parent, newCache(plan.beans.length))
    const own: NodeState[] = []
    this.plan = plan
    this['~survey'] = plan
    this.states = [...(parent?.states ?? []), own]
    this.compileAfter = compileAfter
    addStates(this, own)
  }

  has(nameOrKey: string | Key): boolean {
    return publicCandidates(this.plan, nameOf(nameOrKey)).length > 0
  }

  isSingleton(nameOrKey: string | Key): boolean {
    return this.scopeOf(nameOrKey) === 'singleton'
  }

  isPrototype(nameOrKey: string | Key): boolean {
    return this.scopeOf(nameOrKey) === 'prototype'
  }

  aliasesOf(nameOrKey: string | Key): string[] {
    const asked = nameOf(nameOrKey)
    const { resolver } = this.plan
    const [node, another] = publicCandidates(this.plan, asked)
    if (!node || another) return []
    const names = new Set([node.name])
    for (let each: typeof resolver | undefined = resolver; each; each = each.parent)
      for (const alias of each.aliases.keys())
        if (publicCandidates(this.plan, alias)[0] === node) names.add(alias)
    names.delete(asked)
    return [...names]
  }

  findScopesWith(find: ScopeFinder['find'], enter?: ScopeFinder['enter']): void {
    this.finder = enter ? { find, enter } : finderFrom(find)
  }

  /** Runs one stage of the close ahead of it, for a shutdown that has more to do between them. */
  runStage(stage: 'stopping' | 'onStop', failures: Problem[]): Work | undefined {
    const run = stage === 'stopping' ? publishStopping : runStopHooks
    const works = run(this, (problems) => failures.push(...problems))
    return seriesOf(() => asOwner(this, () => works.next().value as Work | undefined), failures)
  }

  makeSite(dependency: NodeState, scope: Owner, job: unknown): HolderSite {
    return new HolderSite(dependency, scope, job as Job | undefined)
  }

  private scopeOf(nameOrKey: string | Key): string {
    const { definition, factory } = lookUp(this.plan, nameOrKey)
    if (!definition.isSharedBy || !factory?.isSingleton) return definition.scope
    const { value } = stateOf(this, factory)
    return value === undefined || definition.isSharedBy(value as never) ? 'singleton' : 'prototype'
  }
}
