// The settings of one source at and below one name. It splits into its members at first use.
import { addTo } from '../registry/names.js'
import { canonical, isInCapitals, segmentsOf, variableNames, type Segment } from './names.js'
import type { Setting, Source } from './source.js'

/** A setting with its name in parts. */
export interface Entry {
  readonly setting: Setting
  readonly segments: readonly Segment[]
}

/** Where the settings of a branch come from. */
export interface Standing {
  readonly kind: Source['kind']
  /** The source that wins has the lowest. */
  readonly rank: number
}

const NO_MEMBERS: ReadonlyMap<string, Branch> = new Map()

export class Branch {
  readonly standing: Standing
  readonly entries: Entry[]
  /** How many segments of each entry lead here. */
  readonly depth: number
  /** The setting that has this very name. */
  own: Setting | undefined
  private bySpelling: ReadonlyMap<string, Branch> | undefined
  private byCanonical: Map<string, Branch[]> | undefined

  static of({ kind, settings }: Source, rank: number): Branch {
    const entries = settings.map((setting) => ({
      setting,
      segments:
        kind === 'variables' && isInCapitals(setting.name)
          ? setting.name.split('_').map((text) => ({ text }))
          : segmentsOf(setting.path ?? setting.name),
    }))
    return new Branch({ kind, rank }, entries, 0)
  }

  constructor(standing: Standing, entries: Entry[], depth: number) {
    this.standing = standing
    this.entries = entries
    this.depth = depth
    this.own = entries.findLast(({ segments }) => segments.length === depth)?.setting
  }

  get isVariables(): boolean {
    return this.standing.kind === 'variables'
  }

  /** Its members, as each is spelled. */
  get members(): ReadonlyMap<string, Branch> {
    return (this.bySpelling ??= this.split())
  }

  /** The members that are spellings of one name. */
  spellingsOf(name: string): readonly Branch[] {
    if (!this.byCanonical) {
      this.byCanonical = new Map()
      for (const [spelling, member] of this.members)
        addTo(this.byCanonical, canonical(spelling), member)
    }
    return this.byCanonical.get(canonical(name)) ?? []
  }

  /** What answers to the name of a member. The branch that wins comes first. */
  member(name: string, isExact: boolean): readonly Branch[] {
    if (this.members.size === 0) return []
    if (this.isVariables) return this.variablesFor(name)
    const exact = this.members.get(name)
    if (isExact) return exact ? [exact] : []
    const all = this.spellingsOf(name)
    if (all.length < 2) return all
    const exactLast = [...all.filter((each) => each !== exact), ...(exact ? [exact] : [])]
    const entries = exactLast.flatMap((each) => each.entries)
    return [new Branch(this.standing, entries, this.depth + 1)]
  }

  /** The settings of a whole name. The one that wins comes first, and then those that it replaces. */
  find(name: string): Setting[] {
    const branches = segmentsOf(name).reduce<readonly Branch[]>(
      (found, { text }) => found.flatMap((each) => each.member(text, false)),
      [this],
    )
    return branches.flatMap((each) => each.ownSettings.reverse())
  }

  get ownSettings(): Setting[] {
    return this.entries
      .filter(({ segments }) => segments.length === this.depth)
      .map(({ setting }) => setting)
  }

  filter(keeps: (entry: Entry) => boolean): Branch {
    return new Branch(this.standing, this.entries.filter(keeps), this.depth)
  }

  private variablesFor(name: string): Branch[] {
    const follow = (variable: string): Branch | undefined =>
      variable
        .split('_')
        .reduce<Branch | undefined>((branch, word) => branch?.members.get(word), this)
    const isOneWord = /^[a-z\d]+$/.test(name)
    const capitals = isOneWord
      ? [this.members.get(name.toUpperCase())]
      : [...variableNames(name), name.toUpperCase()].map(follow)
    return [...new Set([this.members.get(name), ...capitals])].filter((each) => !!each)
  }

  private split(): ReadonlyMap<string, Branch> {
    if (this.own && this.entries.length === 1) return NO_MEMBERS
    const members = new Map<string, Branch>()
    for (const entry of this.entries) {
      const spelling = entry.segments[this.depth]?.text
      if (spelling === undefined) continue
      const member = members.get(spelling)
      if (member) member.add(entry)
      else members.set(spelling, new Branch(this.standing, [entry], this.depth + 1))
    }
    return members
  }

  private add(entry: Entry): void {
    this.entries.push(entry)
    if (entry.segments.length === this.depth) this.own = entry.setting
  }
}
