// One binding's walk over the settings. It collects what goes wrong.
import type { HaricotError } from '../errors/error.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { canonical } from './names.js'
import { Place, type Reader } from './place.js'
import { disguise } from './quoting.js'
import type { Resolved, Settings } from './settings.js'
import type { Setting } from './source.js'

export class Reading implements Reader {
  readonly problems: WiringProblem[] = []
  /** Objects, each with the members that its shape declares. */
  readonly declared: (readonly [place: Place, members: readonly string[]])[] = []
  /** What it has read. */
  readonly values = new Map<Setting, Resolved | undefined>()
  /** Names that already have a problem. */
  private readonly failed = new Set<string>()

  /** It adds the canonical names that it asks for to `asked`. It reads the `disguised` settings as other text. */
  constructor(
    readonly settings: Settings,
    private readonly asked = new Set<string>(),
    private readonly disguised: readonly Setting[] = [],
  ) {}

  get ignoresBlanks(): boolean {
    return !!this.settings.syntax.ignoresBlanks
  }

  at(name: string, layers = this.settings.layers): Place {
    const root = new Place(
      this,
      '',
      layers.map(({ tree }) => tree),
    )
    return name === '' ? root : root.member(name)
  }

  noteAsked(name: string): void {
    this.asked.add(canonical(name))
  }

  read(name: string, setting: Setting): Resolved | undefined {
    if (!this.values.has(setting)) this.values.set(setting, this.resolve(name, setting))
    return this.values.get(setting)
  }

  report(name: string, reason: string, origin?: string): void {
    const subject = name === '' ? 'The whole of the settings' : `Setting '${name}'`
    if (!this.failed.has(name))
      this.problems.push(invalid(undefined, `${subject} ${reason}`, origin))
    this.failed.add(name)
  }

  private resolve(name: string, setting: Setting): Resolved | undefined {
    try {
      const { text, isSecret } = this.settings.valueOf(setting)
      const shown = this.disguised.includes(setting) ? disguise(text) : text
      return { text: shown, isSecret: isSecret || this.settings.isSecretName(name) }
    } catch (error) {
      if (!this.failed.has(name))
        this.problems.push(...((error as HaricotError).problems as WiringProblem[]))
      this.failed.add(name)
      return undefined
    }
  }
}
