// A host's own record for a container or a scope. It is kept on that object and found by name, so that
// every copy of the package sees the same one.
import type { Owner } from '../state/owner.js'

export interface Attachment<Holder, T> {
  /** The holder's record, which is created at first use. */
  of(holder: Holder): T
  find(holder: Holder): T | undefined
}

export function attachment<T, Holder extends object = object>(
  name: string,
  create: (holder: Holder) => T,
): Attachment<Holder, T> {
  return {
    of: (holder) => (((holder as Owner).attachments ??= {})[name] ??= create(holder)) as T,
    find: (holder) => (holder as Owner).attachments?.[name] as T | undefined,
  }
}
