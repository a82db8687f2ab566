// One source of an environment, indexed by every spelling that it answers to.
import { canonical, variableNames } from './names.js'
import type { Setting, Source } from './source.js'

export class Layer {
  readonly source: Source
  private readonly exact = new Map<string, Setting>()
  private readonly relaxed = new Map<string, Setting>()
  /** For a name that is written more than once, the setting that each replaces. */
  readonly replaced = new Map<Setting, Setting>()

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
}
