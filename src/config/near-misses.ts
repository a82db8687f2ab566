// Finds the written names that look like slips for declared ones.
import { invalid, type WiringProblem } from '../errors/problem.js'
import { didYouMean } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { canonical } from './names.js'
import type { Reading } from './reading.js'
import { memberName } from './source.js'

/** A name that any bean has `asked` for is no slip, so the result is for use after all have been bound. */
export function nearMisses(asked: ReadonlySet<string>): (reading: Reading) => WiringProblem[] {
  const unread = new Map<string, (readonly [member: string, origin: string | undefined])[]>()
  return (reading) =>
    reading.declared.flatMap(([place, declared]) => {
      const parent = place.name
      if (!unread.has(parent))
        unread.set(
          parent,
          place
            .members(false)
            .filter((member) => !asked.has(canonical(memberName(parent, member))))
            .map((member) => [member, place.member(member).origin]),
        )
      const spellings = new Map(declared.map((each) => [canonical(each), each]))
      return (unread.get(parent) ?? []).flatMap(([member, origin]) => {
        if (spellings.has(canonical(member))) return []
        const near = suggest(canonical(member), spellings.keys())
        if (near === undefined) return []
        const hint = didYouMean(memberName(parent, spellings.get(near) as string))
        const reason = `Setting '${memberName(parent, member)}' is unknown.${hint}`
        return invalid(undefined, reason, origin)
      })
    })
}
