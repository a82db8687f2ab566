// One source of an environment, indexed by every spelling that it answers to.
import { Branch } from './branch.js'
import { canonical, variableNames } from './names.js'
import type { Setting, Source } from './source.js'

export class Layer {
  readonly source: Source
  private readonly exact = new Map<string, Setting>()
  private readonly relaxed = new Map<string, Setting>()
  /** For a name that is written more than once, the setting that each replaces. */
  readonly replaced = new Map<Setting, Setting>()
  private tree: Branch | undefined
  private chooser: Branch | undefined

  /** With `isExact`, as in Spring's XML, a property answers only to its own spelling. */
  constructor(source: Source, isExact = false) {
    this.source = source
    for (const setting of source.settings) {
      const earlier = this.exact.get(setting.name)
      if (earlier) this.replaced.set(setting, earlier)
      this.exact.set(setting.name, setting)
      if (source.kind === 'properties' && !isExact)
        this.relaxed.set(canonical(setting.name), setting)
    }
  }

  find(name: string): Setting | undefined {
    const found = this.exact.get(name)
    if (found || this.source.kind === 'properties')
      return found ?? this.relaxed.get(canonical(name))
    const [words, joined] = variableNames(name)
    return this.exact.get(words) ?? this.exact.get(joined)
  }

  /** The settings that may be at or below the name. `rank` is its place among the layers. */
  root(rank: number, name: string): Branch {
    // Every load asks for the profiles, and should not pay for splitting all names.
    if (!this.tree && /^(?:spring|profiles)\./.test(name)) {
      const settings = this.source.settings.filter((each) =>
        /^(?:spring|profiles)/i.test(each.name),
      )
      return (this.chooser ??= Branch.of({ ...this.source, settings }, rank))
    }
    return (this.tree ??= Branch.of(this.source, rank))
  }
}
