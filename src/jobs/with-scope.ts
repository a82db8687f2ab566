// A scope for one piece of work that is no HTTP request.
import { checkFunction } from '../definition/bean.js'
import { refuseArgument } from '../definition/key.js'
import type { HaricotError } from '../errors/error.js'
import type { BeanFactory, Scope, Supply } from '../index.js'
import type { DeclaredScopes, ScopeNames } from '../registry/table.js'
import type { Lacking, Opened, ScopeToOpen } from '../strict/calls.js'
import { storage } from './current-scope.js'
import { jobLabel, runJob } from './runner.js'

function rethrow(error: HaricotError): never {
  throw error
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
  const scope = name as string
  const kind = { scope, label: jobLabel(scope, use.name), storage, onContainerError: rethrow }
  const work = use as unknown as (scope: Scope) => Awaited<T>
  return await runJob(kind, parent as unknown as BeanFactory, supplies, work)
}
