// All that can go wrong, as data. render.ts has the words for it.

/** What every problem has. */
interface About<Tag extends string> {
  readonly _tag: Tag
  /** The beans involved, from the one that asked to the one at fault. */
  readonly path: readonly string[]
  /** Where the definition or setting was written, such as `beans.xml:12`. */
  readonly origin?: string | undefined
  /** The module that the definition is in. */
  readonly module?: string | undefined
}

/** Where a definition was written. */
export type Place = Pick<About<string>, 'origin' | 'module'>

/** The place of a definition, without the parts that are not known. */
export const placeOf = ({ origin, module }: Place): Place =>
  module === undefined ? { origin } : { origin, module }

/** A fault that is found without running any factory. */
export type WiringProblem =
  | (About<'Missing'> & {
      readonly suggestion: string | undefined
      /** Set where a bean would provide it, but for a condition that is false. */
      readonly isLeftOut?: true
      /** The module that has such a bean, but does not export it. */
      readonly privateTo?: string
      /** The module that neither holds such a bean nor lists it in its needs. */
      readonly unknownTo?: string
    })
  | (About<'Duplicate'> & { readonly other?: Place })
  | About<'Cycle'>
  | (About<'Ambiguous'> & { readonly candidates: readonly string[] })
  | (About<'UnknownScope'> & { readonly scope: string; readonly suggestion: string | undefined })
  | (About<'Captive'> & { readonly scope: string; readonly heldScope: string })
  | (About<'TooDeep'> & { readonly limit: number })
  | (About<'Invalid'> & { readonly reason: string })

/** A fault of a running container. */
export type RuntimeProblem =
  | (About<'CreationFailed'> & {
      readonly cause: unknown
      readonly hook?: 'onStart'
      /** Set where the bean's background task failed. */
      readonly isBackground?: true
    })
  | (About<'DestroyFailed'> & { readonly cause: unknown; readonly hook?: 'onStop' })
  | (About<'ListenerFailed'> & { readonly cause: unknown; readonly event: string })
  | (About<'Aborted'> & { readonly cause: unknown })
  | (About<'TimedOut'> & {
      readonly pending: readonly string[]
      /** For each of those, the step that it is in, such as `factory` or `onStart`. */
      readonly steps?: readonly string[]
      /** How many of them it was waiting for. The others began after the timeout, and were not awaited. */
      readonly awaited?: number
    })
  | (About<'ScopeNotActive'> & { readonly scope: string })
  | (About<'NotSupplied'> & { readonly scope: string })
  | (About<'WrongType'> & { readonly expected: string })
  | About<'CircularCreation'>
  | About<'NeedsAwait'>
  | (About<'Closed'> & {
      /** Set where a close or a shutdown has ended a start. */
      readonly isStart?: true
      /** Set where a close has cut off a running job or transaction. The path is its scope or its bean. */
      readonly cutOff?: 'job' | 'transaction'
    })

/** Anything that can go wrong, as data. Switch on `_tag`. */
export type Problem = WiringProblem | RuntimeProblem

/** Bad input of any kind; `reason` says what is wrong and how to mend it. */
export const invalid = (
  name: string | undefined,
  reason: string,
  origin?: string,
): WiringProblem => ({ _tag: 'Invalid', path: name === undefined ? [] : [name], reason, origin })
