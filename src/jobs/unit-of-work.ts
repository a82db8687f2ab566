// What `inScope` and `fromRequest` share: a need that is got in a scope which its holder does not live in.
import type { Link, Linker, Site } from '../definition/record.js'
import { HaricotError } from '../errors/error.js'
import { invalid } from '../errors/problem.js'

export function refuseHolder(linker: Linker, reason: string): void {
  const { name, definition } = linker.holder
  linker.report(invalid(name, reason, definition.origin))
}

/** Refuses a need that holds a bean which a scope of that kind can never reach. */
export function checkReach(linker: Linker, target: Link, scope: string, instead: string): void {
  for (const { name, definition } of linker.scopedBelow(target))
    if (linker.outlivedBy(definition.scope)?.has(scope))
      refuseHolder(
        linker,
        `It gets '${name}' in a ${scope} scope, but that bean's ${definition.scope} scope is shorter. ${instead}`,
      )
}

/** The work's error is what the caller gets, so a failure of the clean-up goes with it. */
export function attach(error: unknown, problems: HaricotError['problems']): void {
  if (problems.length === 0) return
  const { suppressed = [] } = Object(error) as { suppressed?: unknown }
  const isAttached =
    error instanceof Error &&
    Array.isArray(suppressed) &&
    Reflect.set(error, 'suppressed', [...(suppressed as unknown[]), ...problems])
  if (!isAttached) console.error(new HaricotError(problems, 'close cleanly'))
}

/** Throws what the user's own factory or hook threw, without the container's error around it. */
export function throwUnwrapped(error: HaricotError): never {
  const [first, ...others] = error.problems ?? []
  if (first?._tag !== 'CreationFailed' && first?._tag !== 'DestroyFailed') throw error
  // Haricot's own refusals name no bean until they are wrapped.
  if (first.cause instanceof HaricotError) throw error
  // Several callers may share one failure.
  const known = (Object(first.cause) as { suppressed?: unknown[] }).suppressed
  attach(
    first.cause,
    [...others, ...error.suppressed].filter((each) => !known?.includes?.(each)),
  )
  throw first.cause
}

/** Gets the need in the scope, and hands it to `use`. */
export const getIn = <T>(
  site: Site,
  scope: unknown,
  target: Link,
  use: (box: { readonly value: unknown }) => T,
): Promise<T> => site.in(scope).getAsync(target).then(use, throwUnwrapped)
