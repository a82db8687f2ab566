import { sortedBy, type DefinitionRecord } from '../definition/record.js'
import type { WiringProblem } from '../errors/problem.js'
import { MAX_SUGGESTIONS, suggest } from '../errors/suggest.js'
import { allNames, followAliases } from '../registry/names.js'
import type { Node } from './node.js'

/** Finds a plan's beans by name, alias or contract, and falls back to the parent's. */
export class Directory {
  readonly beans = new Map<string, Node>()
  readonly aliases = new Map<string, string>()
  readonly contracts = new Map<string, Node[]>()
  /** Names that only have an unfinished definition. */
  readonly templates: string[] = []
  /** Definitions whose condition is false. */
  readonly leftOut: DefinitionRecord[] = []
  /** The beans that listen to any event: its own, then each parent's. */
  readonly listeners: [Node[], ...Node[][]]
  readonly parent: Directory | undefined

  constructor(parent: Directory | undefined) {
    this.parent = parent
    this.listeners = [[], ...(parent?.listeners ?? [])]
  }

  canonical(name: string): string {
    return followAliases(this.aliases, name)
  }

  /** The beans that could satisfy the name. `asker` satisfies its own contract only as a last resort. */
  candidates(given: string, asker?: Node): readonly Node[] {
    const name = this.canonical(given)
    const named = this.beans.get(name)
    if (named) return [named]
    const providers = this.contracts.get(name) ?? []
    const others = providers.filter((each) => each !== asker)
    if (others.length > 0) return preferPrimary(others)
    const products = name.startsWith('&') ? this.candidates(name.slice(1)) : []
    const found =
      products.length > 0
        ? products.flatMap((product) => product.factory ?? [])
        : (this.parent?.candidates(name) ?? [])
    return found.length > 0 ? found : providers
  }

  /** Every bean that answers to the name, by rank. */
  all(given: string): Node[] {
    const name = this.canonical(given)
    const own = [this.beans.get(name) ?? [], this.contracts.get(name) ?? []].flat()
    const found = new Set([...own, ...this.visible(this.parent?.all(name))])
    return sortedBy([...found], (node) => node.definition.rank)
  }

  /** Every bean, and those of the parents that are not shadowed. */
  everything(): Node[] {
    return [...this.beans.values(), ...this.visible(this.parent?.everything())]
  }

  /** Why the last name of the path has not exactly one candidate. */
  problem(
    path: string[],
    candidates: readonly Node[],
    origin?: string,
    earlier = 0,
  ): WiringProblem {
    if (candidates.length > 0)
      return { _tag: 'Ambiguous', path, origin, candidates: candidates.map((node) => node.name) }
    const name = path.at(-1) as string
    const missing = { _tag: 'Missing', path, origin, suggestion: undefined } as const
    if (earlier >= MAX_SUGGESTIONS) return missing
    return this.leftOut.some((each) => allNames(each).includes(name))
      ? { ...missing, isLeftOut: true }
      : { ...missing, suggestion: suggest(name, this.names()) }
  }

  private *names(): Iterable<string> {
    for (const map of [this.beans, this.aliases, this.contracts]) yield* map.keys()
    yield* this.templates
    yield* this.parent?.names() ?? []
  }

  private visible(inherited: Node[] = []): Node[] {
    return inherited.filter(({ name }) => !this.beans.has(name) && !this.aliases.has(name))
  }
}

export function preferPrimary(nodes: readonly Node[]): readonly Node[] {
  const primaries = nodes.filter((node) => node.definition.isPrimary)
  return primaries.length > 0 ? primaries : nodes
}
