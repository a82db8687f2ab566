// A definition whose steps do not go with its scope.
import type { Bean } from './beans.js'

/** A message for each bean `B` that has such a step. */
export type Misfits<B> =
  B extends Bean<infer N extends string, infer Traits>
    ? | ('runs' | 'shorter' extends Traits
          ? `'${N}' starts or stops, but is no singleton: use init() and destroy()`
          : never)
      | ('supplied' extends Traits
          ? [Traits & ('in singleton' | 'in prototype')] extends [never]
            ? never
            : `'${N}' is supplied, but its scope is never opened: use value()`
          : never)
      | ('takes' extends Traits
          ? [Traits & ('in prototype' | 'opaque')] extends [never]
            ? `'${N}' takes arguments, but is no prototype: leave out scoped()`
            : never
          : never)
    : never
