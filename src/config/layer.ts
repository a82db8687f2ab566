import { memberName, type Setting, type Source } from './source.js'

/** One spelling for `poolSize`, `pool-size` and `pool_size`, and for `hosts[0]` and `hosts.0`. */
export const canonical = (name: string): string =>
  name
    .replace(/\[(\d+)\]/g, '.$1')
    .replace(/(?<=[a-z\d])[A-Z]+/g, (capitals) => `-${capitals.toLowerCase()}`)
    .replaceAll('_', '-')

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
  /** For each name that has members, those members by canonical spelling. Built at first use. */
  private tree: Map<string, Map<string, string>> | undefined

  constructor(source: Source) {
    this.source = source
    for (const setting of source.settings) {
      this.exact.set(setting.name, setting)
      if (source.kind === 'properties') this.relaxed.set(canonical(setting.name), setting)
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
  members(name: string): string[] {
    const tree = (this.tree ??= this.grow())
    const parents =
      this.source.kind === 'properties'
        ? []
        : variableNames(name).map((each) => each.toLowerCase().replaceAll('_', '.'))
    return [...new Set([canonical(name), ...parents])].flatMap((parent) => [
      ...(tree.get(parent)?.values() ?? []),
    ])
  }

  private grow(): Map<string, Map<string, string>> {
    const tree = new Map<string, Map<string, string>>()
    for (const name of this.exact.keys()) {
      const isVariable = this.source.kind === 'variables' && !name.includes('.')
      let parent = ''
      for (const segment of isVariable
        ? name.toLowerCase().split('_')
        : name.replace(/\[(\d+)\]/g, '.$1').split('.')) {
        const members = tree.get(parent) ?? new Map<string, string>()
        const member = canonical(segment)
        tree.set(parent, members.set(member, segment))
        parent = memberName(parent, member)
      }
    }
    return tree
  }
}
