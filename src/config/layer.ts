import { memberName, type Setting, type Source } from './source.js'

/** One spelling for `poolSize`, `pool-size` and `pool_size`, and for `hosts[0]` and `hosts.0`. */
export const canonical = (name: string): string =>
  /[A-Z_[]/.test(name)
    ? name
        .replace(/\[(\d+)\]/g, '.$1')
        .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_/g, '-')
        .toLowerCase()
    : name

/** The variables that a name meets: `DB_POOL_SIZE`, and Spring's `DB_POOLSIZE`. */
function variableNames(name: string): string[] {
  const words = canonical(name).toUpperCase()
  return [words.replace(/[.-]/g, '_'), words.replaceAll('-', '').replaceAll('.', '_')]
}

/** A source, indexed by every spelling that it answers to. */
export class Layer {
  readonly source: Source
  private readonly exact = new Map<string, Setting>()
  private readonly relaxed = new Map<string, Setting>()
  /** For each name that has members, those members. Built at first use. */
  private tree: Map<string, Set<string>> | undefined

  /** With `isExact`, as in Spring's XML, a property answers only to its own spelling. */
  constructor(source: Source, isExact = false) {
    this.source = source
    for (const setting of source.settings) {
      this.exact.set(setting.name, setting)
      if (source.kind === 'properties' && !isExact)
        this.relaxed.set(canonical(setting.name), setting)
    }
  }

  find(name: string): Setting | undefined {
    const found = this.exact.get(name)
    if (found || this.source.kind === 'properties')
      return found ?? this.relaxed.get(canonical(name))
    const [words = '', joined = ''] = variableNames(name)
    return this.exact.get(words) ?? this.exact.get(joined)
  }

  /** The next segments of the names that begin with this one. */
  members(name: string): ReadonlySet<string> {
    const tree = (this.tree ??= this.grow())
    const found = tree.get(canonical(name))
    if (found || this.source.kind === 'properties') return found ?? NO_MEMBERS
    const [words = '', joined = ''] = variableNames(name).map((each) =>
      each.toLowerCase().replaceAll('_', '.'),
    )
    return tree.get(words) ?? tree.get(joined) ?? NO_MEMBERS
  }

  private grow(): Map<string, Set<string>> {
    const tree = new Map<string, Set<string>>()
    for (const name of this.exact.keys()) {
      const isVariable = this.source.kind === 'variables' && !name.includes('.')
      let parent = ''
      for (const segment of isVariable
        ? name.toLowerCase().split('_')
        : name.replace(/\[(\d+)\]/g, '.$1').split('.')) {
        tree.set(parent, (tree.get(parent) ?? new Set<string>()).add(segment))
        parent = memberName(parent, canonical(segment))
      }
    }
    return tree
  }
}

const NO_MEMBERS: ReadonlySet<string> = new Set()
