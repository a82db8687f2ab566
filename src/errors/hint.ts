// Tells how to see where a definition was written, in the errors that would gain from that.
import type { HaricotError } from './error.js'
import type { Problem } from './problem.js'

const HINT = "To see files and lines, import 'haricot/locations' first, or run haricot check."

const isCreationFault = ({ _tag }: Problem): boolean =>
  _tag === 'CreationFailed' || _tag === 'CircularCreation'

/** Adds the hint, if a problem that is a definition's fault names a bean but not its place. */
export function withHint(error: HaricotError, isDefinitionsFault = isCreationFault): HaricotError {
  const { message, stack, problems } = error
  if (!problems.filter(isDefinitionsFault).some(({ origin, path }) => !origin && path.length > 0))
    return error
  return Object.assign(error, {
    hint: HINT,
    stack: stack?.replace(message, () => `${message}\n\n${HINT}`),
  })
}
