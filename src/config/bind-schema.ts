// Binds a Standard Schema. Its structure is hidden, so it is found out by trial: the schema gets
// text, and each complaint makes that text the next thing that it could be read as.
import { refuse } from '../errors/error.js'
import { canonical } from './layer.js'
import type { Place, Reading } from './reading.js'
import { MAX_NESTING } from './source.js'
import { readingsOf } from './text.js'

/** A schema of zod, valibot or any other library that follows standardschema.dev. */
export interface StandardSchema<T = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown
    readonly types?: { readonly output: T } | undefined
  }
}

interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[]
  /** zod's and valibot's ways to say that the type is wrong, and not the value. */
  readonly code?: string
  readonly kind?: string
}

interface Outcome {
  readonly value?: unknown
  readonly issues?: readonly Issue[]
}

/** A place, with what has been learnt of it so far. */
class Trial {
  readonly place: Place
  readonly issues: Issue[] = []
  /** Members by canonical name. Their spelling is the schema's, once it has asked for them. */
  private readonly members = new Map<string, { spelled: string; trial: Trial }>()
  /** Whether it has every written member, and not only those that the schema asked for. */
  private isWhole = false
  private readonly reading: Reading
  private readonly depth: number
  private readonly readings: unknown[]
  private elements: Trial[] | undefined

  constructor(reading: Reading, place: Place, depth: number) {
    this.reading = reading
    this.place = place
    this.depth = depth
    const { text } = place
    const members = depth < MAX_NESTING ? reading.members(place) : []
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

  /** The current reading. With `onLearn`, its objects note which members the schema asks for. */
  value(onLearn?: () => void): unknown {
    const current = this.readings[Math.min(this.issues.length, this.readings.length - 1)]
    if (current === LIST) {
      this.elements ??= this.reading
        .elements(this.place)
        ?.map((each) => new Trial(this.reading, each, this.depth + 1))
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
      get: (target, key) => (learn(key), Reflect.get(target, key) as unknown),
      has: (target, key) => (learn(key), key in target),
      ownKeys: (target) => (this.complete() && onLearn(), Reflect.ownKeys(target)),
    })
  }

  /** Completes each object of which the schema asked nothing, and says whether there was one. */
  completeUnread(): boolean {
    const isUnread = this.members.size === 0 && this.readings[this.issues.length] === OBJECT
    return isUnread
      ? this.complete()
      : this.children().filter((each) => each.completeUnread()).length > 0
  }

  find(path: Issue['path'] = []): Trial {
    const [first, ...rest] = path
    if (first === undefined) return this
    const key = typeof first === 'object' ? first.key : first
    const next = typeof key === 'number' ? this.elements?.[key] : this.member(String(key)).trial
    return next?.find(rest) ?? this
  }

  /** Notes a complaint, and says whether there is another reading to try. */
  complain(issue: Issue): boolean {
    const isAboutMembers =
      this.members.size > 0 && !isWrongType(issue) && this.readings[this.issues.length] === OBJECT
    if (isAboutMembers || this.issues.length >= this.readings.length - 1) return false
    this.issues.push(issue)
    return true
  }

  reportNearMisses(): void {
    if (this.members.size > 0)
      this.reading.declared.push([
        this.place.name,
        [...this.members.values()].map(({ spelled }) => spelled),
      ])
    for (const each of this.children()) each.reportNearMisses()
  }

  private children(): Trial[] {
    return [...[...this.members.values()].map(({ trial }) => trial), ...(this.elements ?? [])]
  }

  private complete(): boolean {
    if (this.isWhole) return false
    for (const member of this.reading.members(
      this.place,
      this.members.size === 0 && this.place.name !== '',
    ))
      this.member(member)
    return (this.isWhole = true)
  }

  private member(spelled: string): { spelled: string; trial: Trial } {
    const known = this.members.get(canonical(spelled))
    if (known) return known
    const member = {
      spelled,
      trial: new Trial(this.reading, this.reading.member(this.place, spelled), this.depth + 1),
    }
    this.members.set(canonical(spelled), member)
    return member
  }
}

const LIST = Symbol('list')
const OBJECT = Symbol('object')

const isWrongType = ({ code, kind }: Issue): boolean => code === 'invalid_type' || kind === 'schema'

/** The schema's output. It means nothing if the reading has problems. */
export function bindSchema(reading: Reading, place: Place, schema: StandardSchema): unknown {
  const root = new Trial(reading, place, 0)
  const validate = (value: unknown): Outcome => {
    const outcome = schema['~standard'].validate(value)
    if (!(outcome instanceof Promise)) return outcome as Outcome
    outcome.catch(() => undefined)
    refuse(
      undefined,
      `The schema for '${place.name}' is asynchronous. Settings are bound synchronously.`,
    )
  }
  const byTrial = ({ issues = [] }: Outcome): Map<Trial, Issue> =>
    new Map(issues.map((issue) => [root.find(issue.path), issue] as const).reverse())

  for (let hasNews = true; hasNews;) {
    hasNews = false
    const complaints = byTrial(validate(root.value(() => (hasNews = true))))
    // A complaint counts only if the schema has seen all that it asked for.
    if (!hasNews)
      for (const [trial, issue] of complaints) hasNews = trial.complain(issue) || hasNews
    hasNews ||= root.completeUnread()
  }
  root.reportNearMisses()
  const outcome = validate(root.value())
  for (const [trial, last] of [...byTrial(outcome)].reverse()) {
    const issues = [...trial.issues, last]
    const { message } = issues.find((each) => !isWrongType(each)) ?? trial.issues[0] ?? last
    reading.reject(
      trial.place.name,
      reading.quote(trial.place.name, message) ?? 'its schema refuses it',
    )
  }
  return outcome.value
}
