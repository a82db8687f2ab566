// One source of an environment. Its tree, which knows the spellings of a name, is made when first needed.
import { Branch } from './branch.js'
import type { Setting, Source } from './source.js'

export class Layer {
  private root: Branch | undefined
  private written: Map<string, Setting> | undefined

  /** With `isExact`, as in Spring's XML, a property answers only to its own spelling. */
  constructor(
    readonly source: Source,
    private readonly isExact = false,
    private readonly rank = 0,
  ) {}

  get tree(): Branch {
    return (this.root ??= Branch.of(this.source, this.rank))
  }

  /** The name as it was written comes first, since a key of nested data may hold brackets. */
  find(name: string): Setting | undefined {
    this.written ??= new Map(this.source.settings.map((each) => [each.name, each]))
    return this.written.get(name) ?? (this.isExact ? undefined : this.tree.find(name)[0])
  }
}
