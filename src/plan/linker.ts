// The second pass: turns the dependencies of definitions into edges between nodes.
import { checker } from '../definition/bean.js'
import { isKey, typeToCheck, type Key } from '../definition/key.js'
import {
  inOrder,
  OWN_EVENTS,
  type DefinitionRecord,
  type Dependency,
  type Hook,
  type Link,
  type Linker,
  type Site,
} from '../definition/record.js'
import { HaricotError } from '../errors/error.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { asWrittenIn } from '../registry/names.js'
import { reach } from './graph.js'
import { ONLY_SINGLETONS_RUN } from './index-beans.js'
import { EMPTY, viewOf, type LinkedPlan, type Node, type Step } from './node.js'
import {
  addComputed,
  addPart,
  share,
  type UnfinishedNode,
  type UnfinishedPlan,
} from './unfinished.js'
import { unresolved } from './unresolved.js'

/** An owner keeps only the instances that it must destroy. The running phase finds its own there. */
const KEEPING: Hook = { phase: 'destroy', run: () => undefined, dependencies: EMPTY }

/** Gives the node its hooks as steps. Returns all its dependencies, in the order of its needs. */
function addSteps(node: UnfinishedNode): Dependency[] {
  const { prerequisites, dependencies, hooks, runHooks } = node.definition
  const wanted = [...prerequisites, ...dependencies]
  const undoing: Step[] = []
  const steps = inOrder(runHooks ? [...hooks, KEEPING] : hooks).map((hook): Step => {
    const { phase, isAsync = false } = hook
    const from = hook.getsNeeds ? prerequisites.length : wanted.length
    wanted.push(...hook.dependencies)
    const to = hook.getsNeeds ? from + dependencies.length : wanted.length
    const step = { phase, run: hook.run as Step['run'], isAsync, from, to }
    if (hook.undo)
      undoing.unshift({ ...step, phase: 'beforeDestroy', run: hook.undo as Step['run'] })
    return step
  })
  const destroying = steps.filter(({ phase }) => phase === 'beforeDestroy' || phase === 'destroy')
  node.steps = steps.slice(0, steps.length - destroying.length)
  node.destroySteps = [...undoing, ...destroying]
  return wanted
}

/** Each kind of dependency links itself, through these calls. record.ts describes them. */
export class NodeLinker implements Linker {
  holder!: Node
  consumer: Node | undefined
  private readonly plan: UnfinishedPlan
  private readonly linkedOnce = new Map<string, Link>()
  private readonly checks: (() => void)[] = []
  /** A container tells each parent of its events in turn, so an announcer has only its own listeners. */
  private isAnnouncing = false

  constructor(plan: UnfinishedPlan) {
    this.plan = plan
  }

  linkAll(): void {
    const { beans, resolver } = this.plan
    for (let at = 0; at < beans.length; at++) this.linkNeeds(beans[at] as Node)
    if (resolver.listeners.size > 0) this.linkAnnouncers()
    for (const check of this.checks) check()
  }

  private linkAnnouncers(): void {
    const { resolver, announcers } = this.plan
    this.isAnnouncing = true
    for (const [name, [bean]] of resolver.listeners) {
      if (!name.startsWith(OWN_EVENTS)) continue
      // The event's key brings the code that delivers it, so a program without events bundles none.
      const listener = bean?.definition.listeners.find(({ event }) => event.name === name)
      announcers.set(name, listener?.event.publisher(this, name) as Node)
    }
  }

  listeners(): Node[][] {
    return this.audiences().map(({ beans }) =>
      beans.filter(({ definition }) => definition.listeners.length > 0),
    )
  }

  listenersOf(event: string): Node[][] {
    return this.audiences().map(({ resolver }) => resolver.listeners.get(event) ?? EMPTY)
  }

  running(): Node[] {
    return this.plan.beans.filter(({ definition }) => definition.runHooks)
  }

  nameOf({ name }: Link): string {
    return name
  }

  has(name: string): boolean {
    if (this.isHidden(name)) return false
    return this.plan.resolver.candidates(name, this.holder).some((node) => node !== this.holder)
  }

  link(dependency: Dependency): Node {
    return isKey(dependency)
      ? this.find(dependency, this.plan)
      : (dependency.link(this, dependency) as Node)
  }

  inherited(key: Key): Node {
    const { parent } = this.plan
    const name = this.plan.resolver.outermost(key.name)
    const module = this.plan.resolver.moduleOf(name)
    if (module) {
      const asWritten = asWrittenIn(module, name)
      return this.refuse(`It cannot inherit '${asWritten}', which is not among its module's needs.`)
    }
    return parent
      ? this.find(name === key.name ? key : { ...key, name }, parent)
      : this.refuse(`There is no parent to inherit '${name}' from.`)
  }

  all(name: string): Node[] {
    const { resolver } = this.plan
    if (this.isHidden(name)) return EMPTY
    const others = resolver.all(name).filter((node) => node !== this.holder)
    return others.map((node) => viewOf(node, resolver.contractFor(node, name)))
  }

  inner(definition: DefinitionRecord): Node {
    if (definition.form === 'supplied')
      return this.refuse('An inner bean cannot be supplied. Register it, and need its key.')
    return this.addInner(`${this.holder.name}#${definition.name || 'inner'}`, definition)
  }

  spare(definition: DefinitionRecord): Node {
    const { problems, lifetimes } = this.plan
    const known = problems.length
    const node = this.addInner(`${this.holder.name}#original`, definition)
    const lifetime = lifetimes.get(definition.scope)
    if (lifetime) share(node, lifetime)
    const own = problems.splice(known)
    if (own.length === 0) return node
    return addComputed(this.plan, 'invalid', EMPTY, () => {
      throw new HaricotError(own)
    })
  }

  once(name: string, link: () => Link): Link {
    const linked = (!this.isAnnouncing && this.linkedOnce.get(name)) || link()
    this.linkedOnce.set(name, linked)
    return linked
  }

  combine(kind: string, parts: readonly Node[], compute: (...values: never[]) => unknown): Node {
    for (const part of parts) this.checkHeld(part)
    return addComputed(this.plan, kind, parts, compute)
  }

  defer(kind: string, targets: readonly Node[], make: (site: Site) => unknown): Node {
    const node = addComputed(this.plan, this.isAnnouncing ? 'announcer' : kind, EMPTY, make)
    node.form = 'site'
    node.isPlain = false
    node.deferred = targets
    return node
  }

  shareIn(scope: string, link: Node): Node {
    const lifetime = this.plan.lifetimes.get(scope)
    if (link.lifetime?.name === scope) return link
    const node = this.combine('shared', [link], (value) => value)
    if (lifetime && scope !== 'singleton') share(node, lifetime)
    return node
  }

  shareWithHolder(link: Node): Node {
    const node = this.combine('shared', [link], (value) => value)
    if (this.holder.lifetime) share(node, this.holder.lifetime)
    return node
  }

  partOf(link: Node, kind: string): Node | undefined {
    const bean = link.kind === 'view' ? (link.needs[0] as Node) : link
    return bean.links.find((each) => each.kind === 'shared' && each.needs[0]?.kind === kind)
  }

  outlivedBy(scope: string): ReadonlySet<string> | undefined {
    return this.plan.lifetimes.get(scope)?.outlivedBy
  }

  afterwards(check: () => void): void {
    const { holder, consumer } = this
    this.checks.push(() => {
      Object.assign(this, { holder, consumer })
      check()
    })
  }

  scopedBelow(link: Node): Node[] {
    const below = reach([link], (node) => (node.isSingleton ? EMPTY : node.links))
    return [...below.keys()].filter((node) => node.lifetime && !node.isSingleton && !node.kind)
  }

  report(problem: WiringProblem): Node {
    const kind = problem._tag === 'Invalid' ? 'invalid' : 'missing'
    const node = addComputed(this.plan, kind, EMPTY, () => undefined)
    node.name = problem.path.at(-1) ?? kind
    this.plan.problems.push(problem)
    return node
  }

  private linkNeeds(node: UnfinishedNode): void {
    const { prerequisites, dependencies, hooks, runHooks, takesArguments } = node.definition
    const { beans, modules } = this.plan.resolver
    const hasExtras = hooks.length + prerequisites.length > 0 || runHooks !== undefined
    const wanted = hasExtras ? addSteps(node) : dependencies
    node.from = prerequisites.length
    node.to = node.from + dependencies.length
    node.isPlain =
      wanted.length === dependencies.length && !takesArguments && node.form !== 'supplied'
    if (wanted.length === 0) return

    // Made at its size, since the spare capacity of a growing list would be most of a bean's memory.
    const needs = new Array<Node>(wanted.length)
    const { holder, consumer } = this
    this.consumer = node.isInner ? holder : undefined
    this.holder = node
    for (let at = 0; at < wanted.length; at++) {
      const dependency = wanted[at] as DefinitionRecord
      // Most dependencies are definitions in the registry, for which `link` has nothing to add.
      const isUsual = dependency.kind === 'bean' && modules.size === 0
      const named = isUsual ? beans.get(dependency.name) : undefined
      const need = named !== undefined && named.views === undefined ? named : this.link(dependency)
      if (need.definition.takesArguments) this.checkHeld(need)
      needs[at] = need
    }
    this.holder = holder
    this.consumer = consumer
    node.needs = needs
    node.links = needs
  }

  private addInner(name: string, definition: DefinitionRecord): UnfinishedNode {
    const { factoryDefinition, listeners, runHooks, origin } = definition
    const node = addPart(this.plan, name, definition)
    node.isInner = true
    this.plan.holders.set(name, this.holder.name)
    if (listeners.length > 0) {
      const reason = 'No event can reach an inner bean. Register it, or let its holder listen.'
      this.plan.problems.push(invalid(name, reason, origin))
    }
    if (runHooks) this.plan.problems.push(invalid(name, ONLY_SINGLETONS_RUN, origin))
    if (factoryDefinition) node.factory = this.addInner(`&${name}`, factoryDefinition)
    this.linkNeeds(node)
    return node
  }

  private find(key: Key, plan: LinkedPlan): Node {
    const { name } = key
    const found = this.isHidden(name) ? EMPTY : plan.resolver.candidates(name, this.holder)
    const [bean] = found
    if (!bean || found.length > 1) {
      const { name: asker, definition } = this.holder
      const count = this.plan.problems.length
      return this.report(unresolved(plan, [asker, name], found, definition, count))
    }
    const node = bean.views ? viewOf(bean, plan.resolver.contractFor(bean, name)) : bean
    const type = typeToCheck(key, bean.definition.type)
    return type ? this.combine('checked', [node], checker(name, type)) : node
  }

  private isHidden(name: string): boolean {
    return !!this.plan.resolver.hiddenBy(name, this.holder.definition.module)
  }

  /** The plans whose listeners hear an event, nearest first. */
  private audiences(): LinkedPlan[] {
    const plans: LinkedPlan[] = []
    for (let each: LinkedPlan | undefined = this.plan; each; each = each.parent) plans.push(each)
    return this.isAnnouncing ? [this.plan] : plans
  }

  private checkHeld({ name, definition }: Node): void {
    if (definition.takesArguments)
      this.refuse(`It cannot hold '${name}', which takes arguments. Ask for provider(${name}).`)
  }

  private refuse(reason: string): Node {
    return this.report(invalid(this.holder.name, reason, this.holder.definition.origin))
  }
}
