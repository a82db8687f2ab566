import type { HaricotError } from '../errors/error.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { canonical } from './layer.js'
import type { Settings } from './settings.js'
import { memberName, type Setting } from './source.js'
import { listOf } from './text.js'

/** A name in the settings, with the text that it has of its own. */
export interface Place {
  readonly name: string
  readonly text: string | undefined
  readonly origin: string | undefined
  /** Whether its members are written in a stronger source than any text of its own. */
  readonly isNested: boolean
  /** The settings that it and its members are looked up in. */
  readonly layers: Settings['layers']
}

/** One binding's walk over the settings. It collects what goes wrong, and never prints a value. */
export class Reading {
  readonly problems: WiringProblem[] = []
  /** The names of objects, each with the members that its codec declares. */
  readonly declared: (readonly [name: string, members: readonly string[]])[] = []
  /** The canonical names that it has asked for. */
  private readonly asked: Set<string>
  hasFoundAny = false
  private hasReadSecret = false
  private readonly settings: Settings
  private readonly places = new Map<string, Place>()
  /** Names that already have a problem. */
  private readonly failed = new Set<string>()

  constructor(settings: Settings, asked = new Set<string>()) {
    this.asked = asked
    this.settings = settings
  }

  at(name: string, layers = this.settings.layers): Place {
    const top = layers.find(
      (layer) =>
        layer.find(name) || (layer.source.kind === 'properties' && layer.members(name).size > 0),
    )
    const isNested = !!top && !top.find(name)
    // A list replaces text, but an object's members leave it alone: level=info, level.db=debug.
    const setting =
      isNested && top.members(name).has('0')
        ? undefined
        : layers.find((layer) => layer.find(name))?.find(name)
    return this.remember({
      name,
      text: setting && this.textOf(name, setting),
      origin: setting?.origin,
      isNested,
      layers,
    })
  }

  member(place: Place, member: string | number): Place {
    return this.at(memberName(place.name, member), place.layers)
  }

  hasMembers({ name, layers }: Place): boolean {
    return layers.some((layer) => layer.members(name).size > 0)
  }

  /** The members that are written below it. Another source's spelling of one adds nothing. */
  members({ name, layers }: Pick<Place, 'name' | 'layers'>, withVariables = true): string[] {
    const found: string[] = []
    const known = new Set<string>()
    for (const kind of withVariables ? ['properties', 'variables'] : ['properties']) {
      for (const layer of layers.filter(({ source }) => source.kind === kind).reverse()) {
        const added = [...layer.members(name)].filter((member) => !known.has(canonical(member)))
        for (const member of added) {
          found.push(member)
          known.add(canonical(member))
        }
      }
      // A variable's name splits at each word, so MAX_USERS looks like a member max.
      for (const member of [...known])
        known.add(member.replace(/-.*/, '')).add(member.replaceAll('-', ''))
    }
    return found
  }

  /** Its elements, all from the one source that wins: numbered, or separated by commas. */
  elements(place: Place): Place[] | undefined {
    for (const layer of place.layers) {
      const numbers = [...layer.members(place.name)].filter((member) => /^\d+$/.test(member))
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
    const where = text === undefined ? this.originWithin(name) : origin
    if (text === undefined && !where) this.report(name, `is not set.${this.settings.hint(name)}`)
    else
      this.report(name, `${text?.trim() === '' ? 'is empty' : 'is not valid'}: ${expected}.`, where)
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
  originWithin(name: string): string | undefined {
    const found = this.settings.find(name)
    if (found) return found.origin
    const [member] = this.members({ name, layers: this.settings.layers }, false)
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
