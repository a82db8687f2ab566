// One binding's walk over the settings. It collects what goes wrong, and never prints a value.
import type { HaricotError } from '../errors/error.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { Branch } from './branch.js'
import { canonical } from './names.js'
import { Place, type Reader } from './place.js'
import { masking, sharesPartOf, withoutReceived } from './secrets.js'
import type { Resolved, Settings } from './settings.js'
import type { Complaint } from './shapes/shape.js'
import type { Setting } from './source.js'

/** The layers as trees, of the settings that pass the test. They are large, so no environment keeps them. */
export const treesOf = ({ layers }: Settings, keeps?: (setting: Setting) => boolean): Branch[] =>
  layers.map(({ source: { kind, settings } }, rank) =>
    Branch.of({ kind, settings: keeps ? settings.filter(keeps) : settings }, rank),
  )

export class Reading implements Reader {
  readonly problems: WiringProblem[] = []
  /** Objects, each with the members that its shape declares. */
  readonly declared: (readonly [place: Place, members: readonly string[]])[] = []
  /** The canonical names that it has asked for. */
  private readonly asked: Set<string>
  private readonly settings: Settings
  private readonly trees: readonly Branch[]
  /** What it has read, and under which name. */
  private readonly values = new Map<Setting, { name: string; value: Resolved | undefined }>()
  /** Names that already have a problem. */
  private readonly failed = new Set<string>()
  private secrets: string[] | undefined
  private maskSecrets: ((message: string) => string) | undefined

  constructor(settings: Settings, trees = treesOf(settings), asked = new Set<string>()) {
    this.trees = trees
    this.asked = asked
    this.settings = settings
  }

  get hasFoundAny(): boolean {
    return this.values.size > 0
  }

  at(name: string): Place {
    const root = new Place(this, '', this.trees)
    return name === '' ? root : root.member(name)
  }

  noteAsked(name: string): void {
    this.asked.add(canonical(name))
  }

  read(name: string, setting: Setting): Resolved | undefined {
    if (!this.values.has(setting))
      this.values.set(setting, { name, value: this.resolve(name, setting) })
    return this.values.get(setting)?.value
  }

  /** Records that the value is absent, or not what its codec wants. */
  reject(place: Place, complaint: Complaint, originOfPart?: string): void {
    const { name, origin = originOfPart } = place
    if (origin === undefined)
      return this.report(
        name,
        `is not set.${this.settings.hint(name)}${this.settings.variableHint(name)}`,
      )
    const verdict = place.text?.trim() === '' ? 'is empty' : 'is not valid'
    const fallback = complaint.isThrown ? 'its codec threw an error' : 'its schema refuses it'
    const words = this.quote(place, complaint) ?? complaint.expected ?? fallback
    this.report(name, `${verdict}: ${words}.`, origin)
  }

  report(name: string, reason: string, origin?: string): void {
    if (!this.failed.has(name))
      this.problems.push(invalid(undefined, `Setting '${name}' ${reason}`, origin))
    this.failed.add(name)
  }

  /** What a codec said, without the value or any secret. Undefined if it may still give one away. */
  private quote(place: Place, { message, isThrown }: Complaint): string | undefined {
    if (message === undefined) return undefined
    const all = (this.secrets ??= this.secretsAmong([...this.values.keys()]))
    this.maskSecrets ??= masking(all)
    const masked = this.maskSecrets(masking([place.text ?? ''])(message)).replace(/\.$/, '')
    const own = this.secretsAmong(place.allSettings)
    const safe = own.length > 0 ? withoutReceived(masked) : masked
    // A message may quote a secret in another case, in part, or with escapes.
    const leaksOwn = own.some((each) => isThrown || sharesPartOf(each, safe, 4))
    return leaksOwn || sharesPartOf(all.join('\0'), safe, 7) ? undefined : safe
  }

  private secretsAmong(settings: readonly Setting[]): string[] {
    return settings.flatMap((setting) => {
      const { name = '', value } = this.values.get(setting) ?? {}
      return value && (value.isSecret || this.settings.isSecretName(name)) ? value.text : []
    })
  }

  private resolve(name: string, setting: Setting): Resolved | undefined {
    try {
      return this.settings.valueOf(setting)
    } catch (error) {
      if (!this.failed.has(name))
        this.problems.push(...((error as HaricotError).problems as WiringProblem[]))
      this.failed.add(name)
      return undefined
    }
  }
}
