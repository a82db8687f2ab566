// The dependency that tells a scoped bean how its scope ended.
import { injection } from './dependency.js'
import type { Injection, ScopeOutcome } from './record.js'

/**
 * A function that tells how the scope of the bean that asks has ended. Call it in a destroy hook, to
 * commit if the `status` is `succeeded` and to roll back otherwise.
 */
export const scopeOutcome: Injection<() => ScopeOutcome, never> = /* @__PURE__ */ injection({
  kind: 'scopeOutcome',
  link: (linker) => linker.defer('scopeOutcome', [], (site) => () => site.outcome()),
})
