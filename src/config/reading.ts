import type { HaricotError } from '../errors/error.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { suggest } from '../errors/suggest.js'
import { canonical } from './layer.js'
import type { Settings } from './settings.js'
import { memberName, type Setting } from './source.js'
import { listOf } from './text.js'

/** A name in the settings, with the text that it has of its own. */
export interface Place {
  readonly name: string
  readonly text: string | undefined
  readonly origin: string | undefined
  /** The settings that it and its members are looked up in. */
  readonly layers: Settings['layers']
}

/** A name that nothing declares, but which is nearly one that is declared. */
export interface NearMiss {
  readonly name: string
  readonly meant: string
  readonly origin: string | undefined
}

/** One binding's walk over the settings. It collects what goes wrong, and never prints a value. */
export class Reading {
  readonly problems: WiringProblem[] = []
  readonly nearMisses: NearMiss[] = []
  /** The canonical names that it has asked for. */
  readonly asked = new Set<string>()
  hasFoundAny = false
  private hasReadSecret = false
  private readonly settings: Settings
  private readonly places = new Map<string, Place>()
  /** Names that already have a problem. */
  private readonly failed = new Set<string>()

  constructor(settings: Settings) {
    this.settings = settings
  }

  at(name: string, layers = this.settings.layers): Place {
    let setting: Setting | undefined
    for (const layer of layers) setting ??= layer.find(name)
    return this.remember({
      name,
      text: setting && this.textOf(name, setting),
      origin: setting?.origin,
      layers,
    })
  }

  member(place: Place, member: string | number): Place {
    return this.at(memberName(place.name, member), place.layers)
  }

  /** The members that are written below it, each in one spelling. */
  members({ name, layers }: Place, withVariables = true): string[] {
    const found = new Map<string, string>()
    for (const layer of [...layers].reverse())
      if (withVariables || layer.source.kind === 'properties')
        for (const member of layer.members(name))
          if (layer.source.kind === 'properties' || !found.has(canonical(member)))
            found.set(canonical(member), member)
    return [...found.values()]
  }

  /** Its elements, all from the one source that wins: numbered, or separated by commas. */
  elements(place: Place): Place[] | undefined {
    for (const layer of place.layers) {
      const numbers = layer.members(place.name).filter((member) => /^\d+$/.test(member))
      if (numbers.length > 0) {
        const elements = numbers.map((_, at) => this.at(memberName(place.name, at), [layer]))
        const gap = numbers
          .map(Number)
          .sort((a, b) => a - b)
          .findIndex((number, at) => number !== at)
        if (gap >= 0)
          this.report(memberName(place.name, gap), 'is not set, though a later element is.')
        return elements
      }
      if (layer.find(place.name))
        return listOf(place.text ?? '').map((text, at) =>
          this.remember({ ...place, name: memberName(place.name, at), text, layers: [] }),
        )
    }
    return undefined
  }

  /** Notes the written members that look like slips for declared ones. */
  declare(place: Place, declared: readonly string[]): void {
    const known = new Set(declared.map(canonical))
    for (const member of this.members(place, false)) {
      const meant = known.has(canonical(member)) ? undefined : suggest(canonical(member), known)
      if (meant === undefined) continue
      const spelled = declared.find((each) => canonical(each) === meant) as string
      const name = memberName(place.name, member)
      this.nearMisses.push({
        name,
        meant: memberName(place.name, spelled),
        origin: this.originWithin(name),
      })
    }
  }

  /** What a codec said of the value, without the value; nothing at all where a secret was read. */
  quote(name: string, message: string | undefined): string | undefined {
    if (this.hasReadSecret || message === undefined) return undefined
    const text = this.places.get(name)?.text?.trim()
    const literal =
      text && message.includes(text) && text.slice(0, 1000).replace(/[^\w\s]/g, '\\$&')
    return (
      literal ? message.replace(new RegExp(`(?<!\\w)${literal}(?!\\w)`, 'g'), '…') : message
    ).replace(/\.$/, '')
  }

  /** Records that the value is absent, or not what was `expected`. */
  reject(name: string, expected: string): void {
    const { text, origin } = this.places.get(name) ?? {}
    if (text !== undefined)
      this.report(name, `${text.trim() === '' ? 'is empty' : 'is not valid'}: ${expected}.`, origin)
    else if (this.originWithin(name))
      this.report(name, `is not valid: ${expected}.`, this.originWithin(name))
    else if (this.nearMisses.every(({ meant }) => meant !== name))
      this.report(name, `is not set.${this.settings.hint(name)}`)
    else this.report(name, 'is not set.')
  }

  private report(name: string, reason: string, origin?: string): void {
    if (!this.failed.has(name))
      this.problems.push(invalid(undefined, `Setting '${name}' ${reason}`, origin))
    this.failed.add(name)
  }

  private remember(place: Place): Place {
    this.places.set(place.name, place)
    this.asked.add(canonical(place.name))
    return place
  }

  /** The origin of the name, or of the first thing below it. */
  private originWithin(name: string): string | undefined {
    const found = this.settings.find(name)
    if (found) return found.origin
    const [member] = this.members({ name, layers: this.settings.layers } as Place, false)
    return member ? this.originWithin(memberName(name, member)) : undefined
  }

  private textOf(name: string, setting: Setting): string {
    this.hasFoundAny = true
    try {
      const { text, isSecret } = this.settings.valueOf(setting)
      this.hasReadSecret ||= isSecret || this.settings.isSecretName(name)
      return text
    } catch (error) {
      if (!this.failed.has(name))
        this.problems.push(...((error as HaricotError).problems as WiringProblem[]))
      this.failed.add(name)
      return ''
    }
  }
}
