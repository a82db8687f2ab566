import { bean, checker } from '../definition/bean.js'
import { isKey, typeToCheck, type Key } from '../definition/key.js'
import {
  inOrder,
  type DefinitionRecord,
  type Dependency,
  type Linker,
  type Site,
} from '../definition/record.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import type { Directory } from './directory.js'
import { EMPTY, Node, type Create, type Home, type Step } from './node.js'

const COMPUTED = /* @__PURE__ */ bean().value(undefined)

/** A node that computes a value from others. */
export function computedNode(
  home: Home,
  kind: string,
  needs: readonly Node[],
  compute: (...values: never[]) => unknown,
  name = kind,
): Node {
  const node = new Node(name, COMPUTED, home)
  node.kind = kind
  node.needs = node.links = [...needs]
  node.to = needs.length
  node.create = compute as Create
  return node
}

/** Gives the node its hooks as steps, and adds their dependencies to the list. */
function addSteps(node: Node, wanted: Dependency[]): Dependency[] {
  const steps = inOrder(node.definition.hooks).map((hook): Step => ({
    phase: hook.phase,
    run: hook.run as Step['run'],
    isAsync: hook.isAsync ?? false,
    from: wanted.length,
    to: wanted.push(...hook.dependencies),
  }))
  node.destroySteps = steps.filter(({ phase }) => /destroy/i.test(phase))
  node.steps = steps.slice(0, steps.length - node.destroySteps.length)
  return wanted
}

/** Turns the dependencies of definitions into edges between nodes. */
export class NodeLinker implements Linker {
  holder!: Node
  private readonly directory: Directory
  private readonly home: Home
  private readonly problems: WiringProblem[]

  constructor(directory: Directory, home: Home, problems: WiringProblem[]) {
    this.directory = directory
    this.home = home
    this.problems = problems
  }

  /** Gives a bean its needs and steps. */
  fill(node: Node): void {
    const { prerequisites, dependencies, hooks, takesArguments } = node.definition
    const { beans } = this.directory
    const outer = this.holder
    node.from = prerequisites.length
    node.to = node.from + dependencies.length
    const hasExtras = hooks.length + node.from > 0
    const wanted = hasExtras ? addSteps(node, [...prerequisites, ...dependencies]) : dependencies
    node.isPlain =
      wanted.length === dependencies.length && !takesArguments && node.form !== 'supplied'
    // Made at its size, since the spare capacity of a growing list would be most of a bean's memory.
    const needs: Node[] = wanted.length > 0 ? new Array<Node>(wanted.length) : EMPTY
    this.holder = node
    for (let at = 0; at < needs.length; at++) {
      const each = wanted[at] as DefinitionRecord
      // Most dependencies are definitions that are in the registry, which takes no checks.
      const need = (each.kind === 'bean' && beans.get(each.name)) || this.link(each)
      needs[at] = need.definition.takesArguments ? this.checkHeld(need) : need
    }
    this.holder = outer
    node.needs = node.links = needs
  }

  listeners(): (readonly Node[])[] {
    return this.directory.listeners
  }

  has(name: string): boolean {
    return this.directory.candidates(name, this.holder).some((node) => node !== this.holder)
  }

  link(dependency: Dependency): Node {
    return isKey(dependency)
      ? this.find(dependency, this.directory)
      : (dependency.link(this, dependency) as Node)
  }

  inherited(key: Key): Node {
    const { parent } = this.directory
    return parent
      ? this.find(key, parent)
      : this.refuse(`There is no parent to inherit '${key.name}' from.`)
  }

  all(name: string): Node[] {
    return this.directory.all(name).filter((node) => node !== this.holder)
  }

  inner(definition: DefinitionRecord): Node {
    const node = new Node(
      `${this.holder.name}#${definition.name || 'inner'}`,
      definition,
      this.home,
    )
    node.isInner = true
    this.fill(node)
    return node
  }

  combine(kind: string, parts: readonly Node[], compute: (...values: never[]) => unknown): Node {
    for (const part of parts) this.checkHeld(part)
    return computedNode(this.home, kind, parts, compute)
  }

  defer(kind: string, targets: readonly Node[], make: (site: Site) => unknown): Node {
    const node = computedNode(this.home, kind, EMPTY, make)
    node.form = 'site'
    node.isPlain = false
    node.deferred = targets
    return node
  }

  report(problem: WiringProblem): Node {
    this.problems.push(problem)
    const kind = problem._tag === 'Invalid' ? 'invalid' : 'missing'
    return computedNode(this.home, kind, EMPTY, () => undefined, problem.path.at(-1))
  }

  private find(key: Key, directory: Directory): Node {
    const { name } = key
    let node = directory.beans.get(name)
    if (!node) {
      const found = directory.candidates(name, this.holder)
      const { definition, name: asker } = this.holder
      node = found[0]
      if (!node || found.length > 1)
        return this.report(
          directory.problem([asker, name], found, definition.origin, this.problems.length),
        )
    }
    const type = typeToCheck(key, node.definition.type)
    return type ? this.combine('checked', [node], checker(name, type)) : node
  }

  private checkHeld(node: Node): Node {
    if (node.definition.takesArguments)
      this.refuse(
        `It cannot hold '${node.name}', which takes arguments. Ask for provider(${node.name}).`,
      )
    return node
  }

  private refuse(reason: string): Node {
    return this.report(invalid(this.holder.name, reason, this.holder.definition.origin))
  }
}
