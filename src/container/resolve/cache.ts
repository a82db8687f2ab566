// The table that makes asking for a key again quick.
import type { Key } from '../../definition/key.js'
import type { Query } from '../../plan/look-up.js'
import type { CacheEntry, NodeState } from '../state/owner.js'

const MISS: CacheEntry = { key: {}, state: undefined as never, value: undefined }

/**
 * A table from keys to beans, indexed by a key's id. Its length is a power of two. A key that is not
 * the one in its place is simply looked up by name, so ids need not be unique. Keys that are made
 * together have neighbouring ids, so with this much room few of them collide.
 */
export const newCache = (beans: number): CacheEntry[] =>
  new Array<CacheEntry>(2 ** (32 - Math.clz32(2 * beans + 256))).fill(MISS)

/** Takes the place of a closing scope's cache, which spares `get` a check. */
export const NO_CACHE: CacheEntry[] = /* @__PURE__ */ new Array<CacheEntry>(1).fill(MISS)

/** Sorting out what has no `id` keeps the engine's view of that simple, which is a fifth of a `get`. */
export const entryFor = (cache: CacheEntry[], query: Query): CacheEntry =>
  typeof query === 'string' || query == null
    ? MISS
    : (cache[(query as Key).id & (cache.length - 1)] as CacheEntry)

export function remember(cache: CacheEntry[], key: Key, state: NodeState): void {
  cache[key.id & (cache.length - 1)] = { key, state, value: state.value }
}
