// A scope for one piece of work that is no HTTP request.
import { hasClosedCleanly, isBeingClosed } from '../container/host.js'
import { checkFunction } from '../definition/bean.js'
import { refuseArgument } from '../definition/key.js'
import { raise, type HaricotError } from '../errors/error.js'
import type { BeanFactory, Scope, Supply } from '../index.js'
import type { DeclaredScopes, ScopeNames } from '../registry/table.js'
import type { Lacking, Opened, ScopeToOpen } from '../strict/calls.js'
import { activityOf, holdScopesAround } from './activity.js'
import { runInScope } from './current-scope.js'
import { attach } from './unit-of-work.js'

function rethrow(error: HaricotError): never {
  throw error
}

/** `label` is what an error calls the job. `fail` throws for a failure to open or close its scope. */
export async function runJob<T>(
  parent: BeanFactory,
  name: string,
  supplies: readonly Supply[],
  use: (scope: Scope) => T,
  label: string,
  fail = rethrow,
): Promise<Awaited<T>> {
  let scope: Scope
  try {
    scope = parent.openScope(name, ...supplies)
  } catch (error) {
    return fail(error as HaricotError)
  }
  const { jobs } = activityOf(scope.container)
  const listing = jobs.add({ describe: () => label })
  const letOuterScopesEnd = holdScopesAround(scope)
  try {
    let result: Awaited<T>
    try {
      result = await runInScope(scope, () => use(scope))
    } catch (error) {
      const closing = scope.close({ outcome: { status: 'failed', error } })
      await closing.catch(({ problems }: HaricotError) => attach(error, problems))
      throw error
    }
    // Its beans were then told that it was interrupted, and may have rolled back.
    const wasCutOff = isBeingClosed(scope)
    const closing = scope.close({ outcome: { status: 'succeeded' } })
    if (!hasClosedCleanly(closing)) await closing.catch(fail)
    return wasCutOff ? raise({ _tag: 'Closed', path: [name] }) : result
  } finally {
    jobs.remove(listing)
    letOuterScopesEnd()
  }
}

/**
 * Opens a scope, makes it current for `use`, and closes it whatever happens. The scope's beans can ask
 * `scopeOutcome` whether `use` succeeded. A shutdown waits for it. Within a bean, prefer `inScope`.
 */
export async function withScope<
  W,
  T,
  S extends 'request' | 'session' | DeclaredScopes<W> = ScopeNames<W>,
  V extends readonly Supply[] = readonly Supply[],
  L = never,
>(
  parent: BeanFactory<W> & Lacking<L>,
  name: ScopeToOpen<W, S, V[number]>,
  use: (scope: Scope<W> & Opened<W, L, S, V[number]>) => T,
  ...supplies: V
): Promise<Awaited<T>> {
  if (!parent?.openScope) refuseArgument(undefined, 'a container or a scope', parent)
  checkFunction(use, 'withScope')
  const label = `a job in a ${name as string} scope${use.name && ` (${use.name})`}`
  const work = use as unknown as (scope: Scope) => T
  return await runJob(parent as unknown as BeanFactory, name, supplies, work, label)
}
