// The entries of a record. A key may have dots, so the shape of the values decides where it ends:
// `level.com.shop=debug` has the key `com.shop`, and so has `pool.com.shop.size=5`.
import { addTo } from '../../registry/names.js'
import type { Branch, Entry } from '../branch.js'
import { isInCapitals, keyOf, type Segment } from '../names.js'
import type { Place } from '../place.js'
import type { Shape } from '../shapes/shape.js'
import { MAX_NESTING, type Setting } from '../source.js'
import { fitsThroughout, isObject, isWrong, usedBy, type Build, type Input } from './input.js'

/** Each setting, with only the part of its name that lies below the record. */
function settingsBelow({ inSpellingOrder }: Place): Entry[] {
  return inSpellingOrder.flatMap(({ entries, depth, isVariables }) =>
    entries.flatMap(({ setting, segments }) => {
      const rest = segments.slice(depth)
      if (rest.length === 0 || setting.isPointer) return []
      if (!isVariables || !isInCapitals(setting.name)) return { setting, segments: rest }
      return { setting, segments: rest.map(({ text }) => ({ text: text.toLowerCase() })) }
    }),
  )
}

/** Where a source has `a.b` as one key, what it has below a key `a` is another entry's. */
function asWritten(place: Place, key: readonly Segment[]): Place {
  if (key.length < 2 || !key[0]?.joinsNext) return place
  const isOneKey = ({ segments }: Entry, { depth }: Branch): boolean =>
    segments.slice(depth - key.length, depth - 1).every(({ joinsNext }) => joinsNext)
  const having = new Set(
    place.branches.filter((branch) => branch.entries.some((entry) => isOneKey(entry, branch))),
  )
  return place.filter((entry, branch) => !having.has(branch) || isOneKey(entry, branch))
}

const TEXT_ONLY = ['text', 'number', 'bigint', 'boolean', 'date', 'literal']

/** Tries keys in a place, and adds to the entries that were `found` and the settings that they `used`. */
class Entries {
  private readonly tried = new Map<string, { input: Input; used: Set<Setting> }>()

  constructor(
    private readonly place: Place,
    private readonly values: Shape,
    private readonly build: Build,
    private readonly found: Map<string, Input>,
    private readonly used: Set<Setting>,
  ) {}

  /** Takes the first so many segments as a key, if its input uses the setting and passes the test. */
  take({ setting, segments }: Entry, length: number, test?: (input: Input) => boolean): boolean {
    const { key, input, used } = this.attempt(segments.slice(0, length))
    if (!used.has(setting) || test?.(input) === false) return false
    this.keep(key, input, used)
    return true
  }

  /** Takes the shortest key that accounts for the setting. */
  takeShortest(below: Entry): boolean {
    const { length } = below.segments
    if (TEXT_ONLY.includes(this.values.structure.kind)) return this.take(below, length)
    for (let end = 1; end < Math.min(length, MAX_NESTING); end++)
      if (this.take(below, end)) return true
    return this.take(below, length, (input) => !isWrong(input) && input.fit !== 'stretch')
  }

  /** Takes its whole name, unless it is a member that the object of another entry does not declare. */
  takeAnyway({ segments }: Entry): void {
    for (let end = 1; end < Math.min(segments.length, MAX_NESTING); end++)
      if (isObject(this.found.get(keyOf(segments.slice(0, end)))?.value)) return
    const { key, input, used } = this.attempt(segments)
    if (!this.found.has(key)) this.found.set(key, input)
    for (const each of [...used, ...input.place.ownSettings]) this.used.add(each)
  }

  private keep(key: string, input: Input, used: Iterable<Setting>): void {
    this.found.set(key, input)
    for (const each of used) this.used.add(each)
  }

  private attempt(segments: readonly Segment[]): { key: string; input: Input; used: Set<Setting> } {
    const key = keyOf(segments)
    let known = this.tried.get(key)
    if (!known) {
      const input = this.build(
        this.values,
        this.narrowed(asWritten(this.place.entry(key, segments), segments)),
        true,
      )
      known = { input, used: new Set(usedBy(input)) }
      this.tried.set(key, known)
    }
    return { key, ...known }
  }

  /** A value that could be anything must not swallow `org` for the sake of `org.shop`. */
  private narrowed(place: Place): Place {
    const isOpen = this.values.structure.kind === 'unknown' && place.winner && place.hasMembers
    return isOpen ? place.filter(({ segments }, { depth }) => segments.length === depth) : place
  }
}

/** Those whose key was written with dots, by its number of segments and longest first. */
function byLengthOfKey(all: readonly Entry[]): [number, Entry[]][] {
  const groups = new Map<number, Entry[]>()
  for (const below of all) {
    const length = below.segments.findIndex(({ joinsNext }) => !joinsNext) + 1
    if (length > 1) addTo(groups, length, below)
  }
  return [...groups].sort(([a], [b]) => b - a)
}

/** With `keepsDots`, a key of nested data that was written with dots stays whole if its value fits. */
export function entriesOf(
  place: Place,
  values: Shape,
  build: Build,
  keepsDots: boolean,
): Map<string, Input> {
  const all = settingsBelow(place)
  const found = new Map<string, Input>()
  const used = new Set<Setting>()
  const isLeft = ({ setting }: Entry): boolean => !used.has(setting)
  const round = (): Entries =>
    new Entries(used.size > 0 ? place.filter(isLeft) : place, values, build, found, used)

  if (keepsDots && !TEXT_ONLY.includes(values.structure.kind))
    for (const [length, group] of byLengthOfKey(all)) {
      const dotted = round()
      for (const below of group) if (isLeft(below)) dotted.take(below, length, fitsThroughout)
    }
  const plain = round()
  const leftOver = all.filter((below) => isLeft(below) && !plain.takeShortest(below))
  for (const below of leftOver) if (isLeft(below)) plain.takeAnyway(below)
  return found
}
