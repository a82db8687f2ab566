// The outermost owner: a plan, with the state of each of its nodes. types.ts has its public types.
import { latch, type Wait } from '../common/wait.js'
import { injection } from '../definition/dependency.js'
import { nameOf, type Key } from '../definition/key.js'
import type { Injection } from '../definition/record.js'
import { lookUp, otherNames, publicCandidates } from '../plan/look-up.js'
import { EMPTY, type LinkedPlan } from '../plan/node.js'
import { announceStopping } from './lifecycle/announce.js'
import { advance } from './lifecycle/stages.js'
import { newCache } from './resolve/cache.js'
import { HolderSite } from './resolve/site.js'
import { RunningScope } from './scope.js'
import { finderFrom } from './state/current-scope.js'
import { isContainer, NO_CALLER, stateOf, withChildren } from './state/owner.js'
import type { NodeState, Owner, Root, ScopeFinder, Waiter } from './state/owner.js'
import { BUILDING, type Stage } from './state/stage.js'
import type { Container } from './types.js'

/** The plan lists each node after its needs, so their states exist when its own is made. */
function addStates(container: Root, states: NodeState[]): void {
  const stateOfNeed = (need: NodeState['node']): NodeState => stateOf(container, need)
  for (const node of container.plan.nodes)
    states.push({
      node,
      container,
      needs: node.needs.length > 0 ? node.needs.map(stateOfNeed) : EMPTY,
      value: undefined,
      mayAwait: node.mayAwait,
      isSimple: false,
      callerDepth: NO_CALLER,
      asyncBuilds: 0,
      timesBuilt: 0,
      build: undefined,
      firstNeeds: undefined,
    })
}

export class RunningContainer extends RunningScope implements Root {
  declare readonly parent: Root | undefined
  readonly plan: LinkedPlan
  /** The plan, under the name that the public types know. */
  readonly '~survey': LinkedPlan
  readonly states: Root['states']
  compileAfter: number
  finder: ScopeFinder | undefined = undefined
  readonly creation: Root['creation'] = { queue: { events: [] } }
  startEnded = latch()
  stageEnd: Wait = undefined
  readonly running: Root['running'] = new Map()
  readonly deliveries: Root['deliveries'] = new Set()
  readonly destroyEdges: Root['destroyEdges'] = new Map()

  constructor(plan: LinkedPlan, parent: Root | undefined, compileAfter: number) {
    super(plan.lifetimes.get('singleton'), parent, newCache(plan.beans.length))
    const own: NodeState[] = []
    this.stage = BUILDING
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
    return otherNames(this.plan, nameOf(nameOrKey))
  }

  findScopesWith(find: ScopeFinder['find'], enter?: ScopeFinder['enter']): void {
    this.finder = enter ? { find, enter } : finderFrom(find)
  }

  advance(stage: Stage): Wait {
    return advance(this, stage)
  }

  /** For a shutdown, so that the beans which are made while it drains hear of it too. */
  repeatStopping(): void {
    for (const each of withChildren(this).filter(isContainer)) void announceStopping(each)
  }

  makeSite(dependency: NodeState, scope: Owner, asyncBuild: Waiter | undefined): HolderSite {
    return new HolderSite(dependency, scope, asyncBuild)
  }

  private scopeOf(nameOrKey: string | Key): string {
    const { definition, factory } = lookUp(this.plan, nameOrKey)
    if (!definition.isSharedBy || !factory?.isSingleton) return definition.scope
    const { value } = stateOf(this, factory)
    return value === undefined || definition.isSharedBy(value as never) ? 'singleton' : 'prototype'
  }
}

/** The container whose registry defines the bean that asks. */
export const ownContainer: Injection<Container, never> = /* @__PURE__ */ injection({
  kind: 'ownContainer',
  link: (linker) => linker.defer('ownContainer', [], (site) => site.container),
})
