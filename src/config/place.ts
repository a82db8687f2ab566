// A name in the settings, with all that each source has at and below it.
import { Branch, type Entry } from './branch.js'
import {
  canonical,
  isInCapitals,
  isIndex,
  isNumbered,
  isVariableName,
  segmentsOf,
  type Segment,
} from './names.js'
import type { Resolved } from './settings.js'
import { isBlank, memberName, sourceOf, type Setting } from './source.js'
import { listIn } from './text.js'

/** What a place needs of the binding that it is part of. */
export interface Reader {
  readonly ignoresBlanks: boolean
  /** Undefined if its placeholders cannot be resolved, which the reader then reports. */
  read(name: string, setting: Setting): Resolved | undefined
}

/** The elements of a list. */
export interface Elements {
  readonly places: readonly Place[]
  /** Whether they were written as a list, and not as something that can also be read as one. */
  readonly isPlainList: boolean
  readonly rank: number
  /** What is wrong with the list itself: the setting, and the end of a sentence about it. */
  readonly fault?: readonly [name: string, reason: string, origin?: string] | undefined
}

export class Place {
  /** Whether its members are written in a stronger source than any text of its own. */
  readonly isNested: boolean
  /** The branch that gives its text. */
  readonly winner: Branch | undefined

  /** The branch that wins comes first. */
  constructor(
    private readonly reader: Reader,
    readonly name: string,
    readonly branches: readonly Branch[],
  ) {
    const top = branches.find((each) => each.own || (!each.isVariables && each.entries.length > 0))
    this.isNested = !!top && !top.own
    // A list replaces text, but an object's members leave it alone: level=info, level.db=debug.
    const isList = this.isNested && top?.members.has('0')
    this.winner = isList ? undefined : branches.find((each) => each.own)
  }

  get resolved(): Resolved | undefined {
    return this.winner?.own && this.reader.read(this.name, this.winner.own)
  }

  /** Undefined if it has none. Asking for it resolves its placeholders. */
  get text(): string | undefined {
    return this.resolved?.text
  }

  get type(): Setting['type'] {
    return this.winner?.own?.type
  }

  /** Its text, as the type that nested data gave it. */
  get value(): unknown {
    const { text, type = 'text' } = this
    const values = {
      text,
      number: Number(text),
      boolean: text?.toLowerCase() === 'true',
      null: null,
      nothing: null,
      list: [],
      object: {},
    }
    return text === undefined ? text : values[type]
  }

  /** Where its text was written, or else the first thing below it in a file. */
  get origin(): string | undefined {
    const first = this.branches.find((each) => !each.isVariables)?.entries[0]?.setting
    return (this.winner?.own ?? first)?.origin
  }

  get hasMembers(): boolean {
    return this.branches.some((each) => each.members.size > 0)
  }

  /** The files come first, and the weakest of them, since that spelling of a name is the one to keep. */
  get inSpellingOrder(): Branch[] {
    return this.branches.toReversed().sort((a, b) => Number(a.isVariables) - Number(b.isVariables))
  }

  /** Its own setting in each source, whether that wins or not. */
  get ownSettings(): Setting[] {
    return this.branches.flatMap((each) => each.ownSettings)
  }

  get allSettings(): Setting[] {
    return this.branches.flatMap(({ entries }) => entries.map(({ setting }) => setting))
  }

  /** A member that a shape declares, in any spelling. */
  member(member: string | number): Place {
    const segments = segmentsOf(String(member))
    return new Place(this.reader, memberName(this.name, member), this.follow(segments, false))
  }

  /** An entry of a record. Two spellings in one source are two entries. */
  entry(key: string, segments: readonly Segment[]): Place {
    return new Place(this.reader, memberName(this.name, key), this.follow(segments, true))
  }

  filter(keeps: (entry: Entry, branch: Branch) => boolean): Place {
    const kept = this.branches.map((branch) => branch.filter((entry) => keeps(entry, branch)))
    return new Place(this.reader, this.name, kept)
  }

  /** Without what cannot be meant: a blank that counts as absent, and for a member such as `CI`, the variable `CI_JOB_ID`. */
  narrowed(isOneValue: () => boolean): Place {
    const blank =
      this.reader.ignoresBlanks &&
      this.text === '' &&
      isBlank({ ...(this.winner?.own as Setting), text: '' }) &&
      this.winner?.own
    if (blank) return this.filter(({ setting }) => setting !== blank).narrowed(isOneValue)
    const hasLonger = this.branches.some((each) => each.isVariables && each.members.size > 0)
    if (!hasLonger || !isVariableName(this.name.replace(/.*\./, '')) || !isOneValue()) return this
    return this.filter(
      ({ segments }, { depth, isVariables }) => !isVariables || segments.length === depth,
    )
  }

  /** The members that are written below it. Another source's spelling of one adds nothing. */
  members(withVariables: boolean): string[] {
    const found: string[] = []
    const known = new Set<string>()
    const add = (branch: Branch): void => {
      const spelled = [...branch.members.keys()].map((member) =>
        branch.isVariables && isInCapitals(member) ? member.toLowerCase() : member,
      )
      for (const member of spelled.filter((each) => !known.has(canonical(each)))) {
        found.push(member)
        known.add(canonical(member))
      }
    }
    const { inSpellingOrder } = this
    inSpellingOrder.filter((each) => !each.isVariables).forEach(add)
    if (!withVariables) return found
    // A variable's name splits at each word, so MAX_USERS looks like a member max.
    for (const member of [...known])
      known.add(member.replace(/-.*/, '')).add(member.replaceAll('-', ''))
    inSpellingOrder.filter((each) => each.isVariables).forEach(add)
    return found
  }

  /** All come from the one source that wins: numbered, separated by commas, or as JSON. */
  elements(): Elements | undefined {
    for (const branch of this.branches) {
      const numbered = this.numberedIn(branch)
      if (numbered ?? branch.own) return numbered ?? this.listedIn(branch)
    }
    return undefined
  }

  private numberedIn({ members, depth, standing }: Branch): Elements | undefined {
    const numbered = [...members].filter(([member]) => isNumbered(member))
    if (numbered.length === 0) return undefined
    numbered.sort(([a], [b]) => Number(a) - Number(b))
    const gap = numbered.findIndex(([member], at) => Number(member) !== at)
    const reason = 'is not set, though a later element is.'
    return {
      places: numbered.map(
        ([member, branch]) => new Place(this.reader, `${this.name}[${member}]`, [branch]),
      ),
      isPlainList: numbered.some(([, { entries }]) =>
        isIndex(entries[0]?.segments[depth] as Segment),
      ),
      rank: standing.rank,
      fault: gap < 0 ? undefined : [memberName(this.name, gap), reason],
    }
  }

  private listedIn({ own, standing: { rank } }: Branch): Elements {
    const { origin } = own as Setting
    const { text = '', isSecret } = this.reader.read(this.name, own as Setting) ?? {}
    const { items, isJson, isBroken } = listIn(text)
    const reason = 'looks like a list, but is no JSON. Write ["a", "b"], or a,b.'
    const places = items.map((item, at) => {
      const settings = sourceOf({ item }, origin).settings.map((each): Setting => ({
        ...each,
        syntax: 'literal',
        isSecret,
      }))
      const branches = Branch.of({ kind: 'properties', settings }, rank).member('item', true)
      return new Place(this.reader, memberName(this.name, at), branches)
    })
    const fault = isBroken ? ([this.name, reason, origin] as const) : undefined
    return { places, isPlainList: isJson, rank, fault }
  }

  private follow(segments: readonly Segment[], isKey: boolean): readonly Branch[] {
    let { branches } = this
    for (const { text } of segments) {
      const [only, another] = branches
      if (only && !another) branches = only.member(text, isKey && only.members.has(text))
      else {
        const isExact =
          isKey && branches.some((each) => !each.isVariables && each.spellingsOf(text).length > 1)
        branches = branches.flatMap((each) => each.member(text, isExact))
      }
    }
    return branches
  }
}
