import { invalid, type WiringProblem } from '../errors/problem.js'
import { didYouMean } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { canonical } from './layer.js'
import type { Reading } from './reading.js'
import type { Settings } from './settings.js'
import { memberName } from './source.js'

/**
 * Finds the written names that look like slips for declared ones. A name that any bean has `asked`
 * for is no slip, so the function that this gives is for use after all have been bound.
 */
export function nearMisses(
  settings: Settings,
  asked: ReadonlySet<string>,
): (reading: Reading) => WiringProblem[] {
  const unread = new Map<string, string[]>()
  return (reading) =>
    reading.declared.flatMap(([parent, declared]) => {
      if (!unread.has(parent)) {
        const written = reading.members({ name: parent, layers: settings.layers }, false)
        unread.set(
          parent,
          written.filter((member) => !asked.has(canonical(memberName(parent, member)))),
        )
      }
      const spellings = new Map(declared.map((each) => [canonical(each), each]))
      return (unread.get(parent) ?? []).flatMap((member) => {
        const near = spellings.has(canonical(member))
          ? undefined
          : suggest(canonical(member), spellings.keys())
        if (near === undefined) return []
        const [name, meant] = [
          memberName(parent, member),
          memberName(parent, spellings.get(near) as string),
        ]
        return invalid(
          undefined,
          `Setting '${name}' is unknown.${didYouMean(meant)}`,
          reading.originWithin(name),
        )
      })
    })
}
