// Where a definition was written. Finding out takes about 6 µs, so `haricot/locations` switches it on.

/** Gives the file and line that `called` was called from. */
export type Locate = (called: (...args: never[]) => unknown) => string | undefined

/** It is global, so that it reaches every installed copy of the package. */
export const LOCATE = /* @__PURE__ */ Symbol.for('haricot.locate')

export const callerOf: Locate = (called) => (globalThis as { [LOCATE]?: Locate })[LOCATE]?.(called)
