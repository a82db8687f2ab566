// Finds the name that a slip was meant to be.

/** Edits from `a` to `b`, counted up to `limit + 1`. A swap of neighbours is one edit. */
function distance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return limit + 1
  let same = 0
  while (same < a.length && a[same] === b[same]) same++
  if (same === a.length || same === b.length) return Math.abs(a.length - b.length)
  if (limit === 0) return 1
  const skipping = (inA: number, inB: number): number =>
    1 + distance(a.slice(same + inA), b.slice(same + inB), limit - 1)
  const swap = a[same] === b[same + 1] && a[same + 1] === b[same] ? 2 : 1
  return Math.min(skipping(1, 0), skipping(0, 1), skipping(1, 1), skipping(swap, swap))
}

/** Each suggestion compares against every name, so a flood of problems goes without. */
export const MAX_SUGGESTIONS = 100

/** The known name that `name` is most likely a slip for. */
export function suggest(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined
  let limit = Math.min(2, Math.floor(name.length / 3))
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase(), limit)
    if (edits > limit) continue
    best = candidate
    if (edits === 0) break
    limit = edits - 1
  }
  return best
}
