// A scope for one piece of work that is no HTTP request.
import { checkFunction } from '../../definition/bean.js'
import { refuseArgument } from '../../definition/key.js'
import { raise } from '../../errors/error.js'
import type { BeanFactory, Scope, Supply } from '../../index.js'
import type { ScopeNames } from '../../registry/table.js'
import { activityOf } from './activity.js'
import { runInScope } from './current-scope.js'
import { hasBegunToClose } from './internals.js'

/** The work's error is what the caller gets, so a failure of the clean-up goes with it. */
function attach(error: unknown, { problems }: { readonly problems: unknown[] }): boolean {
  if (!(error instanceof Error)) return false
  const { suppressed = [] } = error as { suppressed?: unknown }
  return (
    Array.isArray(suppressed) &&
    Reflect.set(error, 'suppressed', [...(suppressed as unknown[]), ...problems])
  )
}

/**
 * Opens a scope, makes it current for `use`, and closes it whatever happens. The scope's beans can ask
 * `scopeOutcome` whether `use` succeeded. A shutdown waits for it.
 */
export async function withScope<W, T>(
  parent: BeanFactory<W>,
  name: ScopeNames<W>,
  use: (scope: Scope<W>) => T,
  ...supplies: readonly Supply[]
): Promise<Awaited<T>> {
  if (!parent?.openScope) refuseArgument(undefined, 'a container or a scope', parent)
  checkFunction(use, 'withScope')
  const typed = parent.openScope(name, ...supplies)
  const scope = typed as unknown as Scope
  const { jobs } = activityOf(scope.container)
  const job = { describe: () => `a job in a ${name} scope${use.name && ` (${use.name})`}` }
  const listing = jobs.add(job)
  try {
    let result: Awaited<T>
    try {
      result = await runInScope(scope, () => use(typed))
    } catch (error) {
      await scope.close({ outcome: { status: 'failed', error } }).catch((failure) => {
        if (!attach(error, failure as never)) console.error(failure)
      })
      throw error
    }
    // Its beans were then told that it was interrupted, and may have rolled back.
    const wasCutOff = hasBegunToClose(scope)
    await scope.close({ outcome: { status: 'succeeded' } })
    return wasCutOff ? raise({ _tag: 'Closed', path: [name] }) : result
  } finally {
    jobs.remove(listing)
  }
}
