// The input for a schema that tells nothing of its shape. It is found by trial: the schema gets text,
// and each complaint makes that text the next thing that it could be read as.
import { canonical } from '../names.js'
import type { Elements, Place } from '../place.js'
import type { Check, Complaint } from '../shapes/shape.js'
import { MAX_NESTING } from '../source.js'
import { readingsOf } from '../text.js'
import { fromElements, fromText, objectFrom, type Input } from './input.js'

const LIST = Symbol('list')
const OBJECT = Symbol('object')

/** A place, with what has been learnt of it so far. */
class Trial {
  readonly place: Place
  readonly issues: Complaint[] = []
  /** Members by canonical name. Their spelling is the schema's, once it has asked for them. */
  private readonly members = new Map<string, { spelled: string; trial: Trial }>()
  /** Whether it has every written member, and not only those that the schema asked for. */
  private isWhole = false
  private readonly depth: number
  private readonly readings: unknown[]
  private list: Elements | undefined
  private elements: Trial[] | undefined

  constructor(place: Place, depth: number) {
    this.place = place
    this.depth = depth
    const { text } = place
    const members = depth < MAX_NESTING ? place.members(true) : []
    const asList = members.includes('0') ? [LIST] : []
    const scalars = text === undefined ? [] : [text, ...readingsOf(text), LIST]
    const isBare = members.length === 0
    const asObject = isBare ? (text ? [] : [undefined, OBJECT]) : [OBJECT]
    // Variables below its name may be meant for a sibling: POOL_SIZE is not a member of pool.
    const mayBeAbsent =
      text === undefined && !place.isNested && asList.length === 0 ? [undefined] : []
    const shapes = place.isNested ? [asObject, scalars] : [scalars, asObject]
    this.readings = [...new Set([...asList, ...shapes.flat(), ...mayBeAbsent])]
  }

  private get current(): unknown {
    return this.readings[Math.min(this.issues.length, this.readings.length - 1)]
  }

  /** The current reading. With `onLearn`, its objects note which members the schema asks for. */
  value(onLearn?: () => void): unknown {
    const { current } = this
    if (current === LIST) {
      const list = (this.list ??= this.place.elements())
      this.elements ??= list?.places.map((each) => new Trial(each, this.depth + 1))
      return this.elements?.map((each) => each.value(onLearn))
    }
    if (current !== OBJECT) return current
    const entries = [...this.members.values()].map(
      ({ spelled, trial }) => [spelled, trial.value(onLearn)] as const,
    )
    const object = Object.fromEntries(entries.filter(([, value]) => value !== undefined))
    if (!onLearn) return object
    const learn = (key: string | symbol): void => {
      if (
        typeof key === 'symbol' ||
        key in Object.prototype ||
        key === 'then' ||
        this.members.has(canonical(key))
      )
        return
      this.member(key)
      onLearn()
    }
    return new Proxy(object, {
      get: (target, key): unknown => {
        learn(key)
        return Reflect.get(target, key)
      },
      has: (target, key) => {
        learn(key)
        return key in target
      },
      ownKeys: (target) => {
        if (this.complete()) onLearn()
        return Reflect.ownKeys(target)
      },
    })
  }

  /** Completes each object of which the schema asked nothing, and says whether there was one. */
  completeUnread(): boolean {
    const isUnread = this.members.size === 0 && this.readings[this.issues.length] === OBJECT
    return isUnread
      ? this.complete()
      : this.children().filter((each) => each.completeUnread()).length > 0
  }

  find([key, ...rest]: Complaint['path']): Trial {
    if (key === undefined) return this
    const next = typeof key === 'number' ? this.elements?.[key] : this.member(key).trial
    return next?.find(rest) ?? this
  }

  /** Notes a complaint, and says whether there is another reading to try. */
  complain(issue: Complaint): boolean {
    const isAboutMembers =
      this.members.size > 0 && !issue.isWrongType && this.readings[this.issues.length] === OBJECT
    if (isAboutMembers || this.issues.length >= this.readings.length - 1) return false
    this.issues.push(issue)
    return true
  }

  /** What it has come to, once there is nothing more to learn. */
  input(): Input {
    const { place, current } = this
    const members = [...this.members.values()]
    const declared = members.map(({ spelled }) => spelled)
    if (current === LIST && this.elements) {
      const parts = this.elements.map((each) => each.input())
      return { ...fromText(place, []), ...fromElements(place, parts), fault: this.list?.fault }
    }
    if (current !== OBJECT) return { ...fromText(place, this.value()), declared }
    const parts = new Map(members.map(({ spelled, trial }) => [spelled, trial.input()]))
    return { place, value: objectFrom(parts), parts, declared }
  }

  private children(): Trial[] {
    return [...[...this.members.values()].map(({ trial }) => trial), ...(this.elements ?? [])]
  }

  private complete(): boolean {
    if (this.isWhole) return false
    for (const member of this.place.members(this.members.size === 0 && this.place.name !== ''))
      this.member(member)
    this.isWhole = true
    return true
  }

  private member(spelled: string): { spelled: string; trial: Trial } {
    const known = this.members.get(canonical(spelled))
    if (known) return known
    const member = {
      spelled,
      trial: new Trial(this.place.member(spelled), this.depth + 1),
    }
    this.members.set(canonical(spelled), member)
    return member
  }
}

export function guess(check: Check, place: Place): Input {
  const root = new Trial(place, 0)
  let complaints = new Map<Trial, Complaint>()
  for (let hasNews = true; hasNews;) {
    hasNews = false
    const verdict = check(root.value(() => (hasNews = true)))
    const pairs = verdict.complaints.map((each) => [root.find(each.path), each] as const)
    complaints = new Map(pairs.reverse())
    // A complaint counts only if the schema has seen all that it asked for.
    if (!hasNews)
      for (const [trial, issue] of complaints) hasNews = trial.complain(issue) || hasNews
    hasNews ||= root.completeUnread()
  }
  if (complaints.size === 0) return root.input()
  // The complaint that says most is the one about a reading of the right type.
  const refusals = [...complaints].reverse().map(([trial, last]) => {
    const telling = [...trial.issues, last].find(({ isWrongType }) => !isWrongType)
    return [trial.place, telling ?? trial.issues[0] ?? last] as const
  })
  return { ...root.input(), fit: 'wrong', refusals }
}
