// A seeded property test. RUNS=200000 makes it a long run, and SEED another one.
import fc from 'fast-check'
import t from 'tap'

t.setTimeout(process.env.RUNS ? 0 : 180_000)

export const law = (title, arbitraries, check) =>
  t.test(title, { timeout: 0 }, async (t) =>
    t.resolves(
      fc.assert(fc.asyncProperty(...arbitraries, check), {
        seed: Number(process.env.SEED ?? 1),
        numRuns: Number(process.env.RUNS ?? 600),
        includeErrorInReport: true,
        endOnFailure: !!process.env.NO_SHRINKING,
      }),
    ),
  )
