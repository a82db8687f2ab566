// An owner with its public face, from `get` to `close`. types.ts has the types of that.
import { append } from '../common/chain.js'
import { DONE } from '../common/wait.js'
import type { CloseOptions, Handle } from '../definition/handle.js'
import { isKey, refuseArgument } from '../definition/key.js'
import { unbox } from '../definition/promises.js'
import type { Supply } from '../definition/supply.js'
import { raise, refuse } from '../errors/error.js'
import { unknownScope } from '../plan/lifetimes.js'
import { argumentsFor, checkResult, isDirect, lookUp, nameIn, type Query } from '../plan/look-up.js'
import { EMPTY, viewOf, type Lifetime, type Node } from '../plan/node.js'
import { close, closeAfter, detach, markClosed } from './lifecycle/close.js'
import { entryFor, newCache, remember } from './resolve/cache.js'
import { awaitBean, getBeanAsync } from './resolve/get-async.js'
import { getBean } from './resolve/get.js'
import { isCloseAskedFor } from './state/closing.js'
import { scopeFor } from './state/current-scope.js'
import { toError } from './state/failure.js'
import { setOutcome } from './state/outcome.js'
import { isContainer, stateOf } from './state/owner.js'
import type { CacheEntry, NodeState, Owner, Root } from './state/owner.js'
import { holdsDestroyed } from './state/slots.js'
import { CLOSING, DESTROYING, RUNNING } from './state/stage.js'
import { receive } from './supply.js'

export class RunningScope implements Owner {
  readonly name: string | undefined
  readonly parent: Owner | undefined
  readonly container: Root
  slots: unknown[]
  cache: CacheEntry[]
  stage = RUNNING
  owned: Owner['owned'] = undefined
  work: Owner['work'] = undefined
  onSecondCaller: Owner['onSecondCaller'] = undefined
  controller: Owner['controller'] = undefined
  closing: Owner['closing'] = undefined
  outcome: Owner['outcome'] = undefined
  isJob = false
  attachments: Owner['attachments'] = undefined
  lastChild: Owner | undefined = undefined
  older: Owner | undefined = undefined
  younger: Owner | undefined = undefined

  /** Without a container, it is one. */
  constructor(
    lifetime: Lifetime | undefined,
    parent: Owner | undefined,
    cache: CacheEntry[],
    container?: Root,
  ) {
    this.name = lifetime?.name
    this.parent = parent
    this.container = container ?? (this as Owner as Root)
    this.cache = cache
    this.slots = lifetime !== undefined ? new Array<unknown>(lifetime.size) : EMPTY
    if (parent !== undefined) parent.lastChild = append<Owner>(parent.lastChild, this)
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    if (this.stage >= (isContainer(this) ? DESTROYING : CLOSING)) this.controller.abort()
    return this.controller.signal
  }

  get(query: Query, ...args: unknown[]): unknown {
    const entry = entryFor(this.cache, query)
    if (entry.key !== query) return this.lookUpAndGet(query, ...args)
    const { value } = entry
    return value !== undefined ? value : getBean(entry.state, this)
  }

  getAsync(query: Query, ...args: unknown[]): Promise<unknown> {
    const entry = entryFor(this.cache, query)
    const isKnown = entry.key === query && entry.state.mayAwait
    try {
      const state = isKnown ? entry.state : this.find(query)
      const { node } = state
      if (!isKnown && !node.isSingleton && isKey(query) && isDirect(node, query))
        remember(this.cache, query, state)
      return awaitBean(state, this, argumentsFor(node, args), (box) => {
        if (!isKnown) checkResult(box.value, node, query, args)
        return unbox(node.name, box)
      })
    } catch (error) {
      return Promise.reject(error as Error)
    }
  }

  resolver(query: Query): (...args: unknown[]) => unknown {
    const state = this.find(query)
    if (!isDirect(state.node, query)) return (...args) => this.lookUpAndGet(query, ...args)
    return () => {
      this.checkOpen(query)
      return state.value !== undefined ? state.value : getBean(state, this)
    }
  }

  async acquire(query: Query, ...args: unknown[]): Promise<Handle<unknown>> {
    const state = this.find(query)
    const { node } = state
    const handle = openHandle(scopeFor(state, this))
    try {
      const { value } = await getBeanAsync(state, handle, argumentsFor(node, args))
      checkResult(value, node, query, args)
      // A handle that can never have anything to destroy need not be remembered.
      const mayOwnLater = !node.lifetime && node.dependsOnLater
      if (!handle.owned && !handle.controller && !mayOwnLater) detach(handle)
      const close = (options?: CloseOptions): Promise<void> => handle.close(options)
      return { value, close, [Symbol.asyncDispose]: () => close() }
    } catch (failure) {
      const error = toError(failure)
      await closeAfter(error, handle)
      throw error
    }
  }

  openScope(name: string, ...supplies: Supply[]): RunningScope {
    this.checkOpen(name)
    return this.openWithin(name, supplies, this.cache)
  }

  /**
   * Whether the bean `holder` may begin a job here that uses `need`. While the beans are destroyed, their
   * hooks still may, unless the job would use one that is gone.
   */
  acceptsJob(holder: Node, need: Node): boolean {
    if (this.stage !== DESTROYING) return this.stage < DESTROYING
    return !!this.closing?.acceptsJobs && !holdsDestroyed(need, this, holder)
  }

  /** Like `openScope`, for a job that `acceptsJob` has allowed. */
  openForJob(name: string, supplies: readonly Supply[]): RunningScope {
    return this.openWithin(name, supplies, this.stage < DESTROYING ? this.cache : newCache(0))
  }

  close(options?: CloseOptions): Promise<void> {
    if (options?.outcome && !isCloseAskedFor(this)) setOutcome(this, options.outcome)
    const hasWork = this.owned ?? this.lastChild ?? this.work ?? this.controller ?? this.closing
    if (hasWork !== undefined || isContainer(this))
      return close(this, checkTimeout(options?.timeout))
    // Most requests end this way, with nothing to destroy, wait for or tell.
    markClosed(this)
    return DONE
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  private openWithin(name: string, supplies: readonly Supply[], cache: CacheEntry[]): RunningScope {
    const { lifetimes } = this.container.plan
    const lifetime = lifetimes.get(name)
    if (!lifetime || name === 'singleton') raise(unknownScope(lifetimes, name, []))
    for (let outer = this as Owner; !isContainer(outer); outer = outer.parent as Owner)
      if (lifetimes.get(outer.name as string)?.outlivedBy.has(name))
        refuse(name, `This scope outlives '${outer.name}', so it cannot be opened within it.`)
    const scope = new RunningScope(lifetime, this, cache, this.container)
    const errors = supplies.length > 0 ? receive(scope, supplies) : EMPTY
    if (errors.length === 0) return scope
    void closeAfter(errors[0], scope)
    throw errors[0]
  }

  private checkOpen(query: Query): void {
    if (this.stage >= DESTROYING) raise({ _tag: 'Closed', path: [nameIn(query)] })
  }

  private find(query: Query): NodeState {
    const { container } = this
    const { plan } = container
    this.checkOpen(query)
    const bean = lookUp(plan, query)
    const node = bean.views ? viewOf(bean, plan.resolver.contractFor(bean, nameIn(query))) : bean
    return stateOf(container, node)
  }

  /** Takes its arguments spread, since `get` would otherwise allocate a list at each call. */
  private lookUpAndGet(query: Query, ...args: unknown[]): unknown {
    const state = this.find(query)
    const { node } = state
    const value = state.value ?? getBean(state, this, argumentsFor(node, args))
    checkResult(value, node, query, args)
    const mayRemember = node.isSingleton || isDirect(node, query)
    if (mayRemember && this.stage < DESTROYING && isKey(query)) remember(this.cache, query, state)
    return value
  }
}

/** An owner for one prototype, within the scope. */
export const openHandle = (scope: Owner): RunningScope =>
  new RunningScope(undefined, scope, scope.cache, scope.container)

export const checkTimeout = (timeout: number | undefined): number | undefined =>
  timeout === undefined || timeout >= 0
    ? timeout
    : refuseArgument(undefined, 'a timeout in milliseconds', timeout)
