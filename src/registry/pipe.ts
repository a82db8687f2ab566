// The compiler's messages about the steps of a registry's `pipe`.
import type { OverrideProblems } from './table.js'

/** What is wrong with a step of a pipe, where that can be told from the step alone. */
export type StepProblems<W, Step> = Step extends (registry: never) => unknown
  ? Step extends { readonly '~overrides'?: infer O }
    ? OverrideProblems<W, O>
    : never
  : 'a post-processor is a function from a registry to a registry'

/** The steps, with a message in place of each wrong one. If none is wrong, it is a list that fits no call. */
export type WrongSteps<W, P extends readonly unknown[]> = '12' extends keyof P
  ? {
      [At in keyof P]: At extends '12'
        ? 'a pipe takes at most twelve steps: split it into two calls of .pipe()'
        : P[At]
    }
  : [StepProblems<W, P[number]>] extends [never]
    ? [never, never, never, never, never, never, never, never, never, never, never, never, never]
    : { [At in keyof P]: [StepProblems<W, P[At]>] extends [never] ? P[At] : StepProblems<W, P[At]> }
