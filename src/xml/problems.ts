// The problems of one read, which are all reported together.
import { HaricotError } from '../errors/error.js'
import { invalid } from '../errors/problem.js'
import { didYouMean, renderProblems } from '../errors/render.js'
import { MAX_SUGGESTIONS, suggest } from '../errors/suggest.js'
import { Attempts } from '../node/settings/read-source.js'
import type { BeanModel } from './parse/model.js'

export class Problems extends Attempts {
  /** Counts the repeats as well. */
  reports = 0
  private readonly seen = new Set<string>()

  /** A template's fault is found again in each child, but reported once. */
  report(origin: string, reason: string, bean?: string): undefined {
    this.reports++
    const report = `${origin} ${reason}`
    if (!this.seen.has(report)) this.problems.push(invalid(bean || undefined, reason, origin))
    this.seen.add(report)
    return undefined
  }

  /** Reports a failure of settings or resources at the place that asked for them. */
  noteAt(origin: string, error: unknown): never[] {
    if (!(error instanceof HaricotError)) throw error
    return this.report(origin, renderProblems(error.problems)) ?? []
  }

  hint(name: string, known: Iterable<string>): string {
    return this.problems.length < MAX_SUGGESTIONS ? didYouMean(suggest(name, known)) : ''
  }

  /** Reports the bean's other properties. */
  onlyProperties({ properties }: Pick<BeanModel, 'properties'>, known: readonly string[]): void {
    for (const [name, { origin }] of properties)
      if (!known.includes(name))
        this.report(origin, `This class has no property '${name}'.${this.hint(name, known)}`)
  }

  /** One of the allowed values; undefined if it is absent or `default`. */
  choice(
    origin: string,
    name: string,
    value: string | undefined,
    allowed: readonly string[],
  ): string | undefined {
    if (value === undefined || value === 'default') return undefined
    return allowed.includes(value)
      ? value
      : this.report(origin, `'${name}' must be one of: ${allowed.join(', ')}.`)
  }
}
