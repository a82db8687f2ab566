import { isKey, nameOf, refuseArgument, type Key } from '../definition/key.js'
import { unbox } from '../definition/provider.js'
import { raise, refuse } from '../errors/error.js'
import { outlives, unknownScope } from '../plan/lifetimes.js'
import { EMPTY, type Lifetime, type Node } from '../plan/node.js'
import { fillSlot, store } from './build.js'
import { append } from './chain.js'
import {
  argumentsFor,
  checkResult,
  isDirect,
  lookUp,
  NO_CACHE,
  remember,
  type Cache,
  type Entry,
  type Query,
} from './lookup.js'
import { checkSynchronous, locate, obtain, obtainAsync } from './obtain.js'
import { CLOSED, detach, OPEN, type Owner, type Root } from './owner.js'
import { abandon, close, DONE } from './teardown.js'
import { toError } from './trail.js'
import type { CloseOptions, Handle, Supply } from './types.js'

/** Pairs a supplied bean with its value, for `openScope`. */
export const supply = <T>(key: Key<T>, value: NoInfer<T>): Supply => ({ key, value })

/** An owner with its public face. types.ts has the types of that. */
export class RunningScope implements Owner {
  readonly name: string | undefined
  readonly parent: Owner | undefined
  readonly root: Root
  slots: unknown[]
  state = OPEN
  isTangled = false
  owned: Owner['owned'] = undefined
  pending: Owner['pending'] = undefined
  controller: Owner['controller'] = undefined
  failures: Owner['failures'] = undefined
  work: Owner['work'] = undefined
  closed: Owner['closed'] = undefined
  lastChild: Owner | undefined = undefined
  older: Owner | undefined = undefined
  younger: Owner | undefined = undefined
  cache: Cache

  constructor(
    lifetime: Lifetime | undefined,
    parent: Owner | undefined,
    cache: Cache,
    root?: Root,
  ) {
    this.name = lifetime?.name
    this.parent = parent
    this.root = root ?? (this as Owner as Root)
    this.cache = cache
    this.slots = lifetime
      ? (lifetime.blank ??= new Array<undefined>(lifetime.size).fill(undefined)).slice()
      : EMPTY
    if (parent) parent.lastChild = append<Owner>(parent.lastChild, this)
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    if (this.state) this.controller.abort()
    return this.controller.signal
  }

  get container(): unknown {
    return this.root
  }

  get(query: Query, ...args: unknown[]): unknown {
    // Sorting these out first keeps the engine's view of `id` simple, which is a fifth of the time.
    if (typeof query === 'string' || query == null) return this.getChecked(query, ...args)
    const { cache } = this
    const entry = cache[(query as Key).id & (cache.length - 1)] as Entry
    if (entry.key !== query) return this.getChecked(query, ...args)
    const { value } = entry
    return value !== undefined ? value : obtain(entry.node, this)
  }

  async getAsync(query: Query, ...args: unknown[]): Promise<unknown> {
    const node = this.find(query)
    try {
      const box = await obtainAsync(node, this, argumentsFor(node, args))
      checkResult(box.value, node, query, args)
      return unbox(node.name, box)
    } catch (trail) {
      throw toError(trail)
    }
  }

  resolver(query: Query): (...args: unknown[]) => unknown {
    const node = this.find(query)
    if (!isDirect(node, query)) return (...args) => this.getChecked(query, ...args)
    return () =>
      this.state ? this.find(query) : node.value !== undefined ? node.value : obtain(node, this)
  }

  async acquire(query: Query, ...args: unknown[]): Promise<Handle<unknown>> {
    const node = this.find(query)
    const handle = new RunningScope(
      undefined,
      node.isBound ? locate(node, this) : this,
      this.cache,
      this.root,
    )
    try {
      const { value } = await obtainAsync(node, handle, argumentsFor(node, args))
      checkResult(value, node, query, args)
      if (!handle.owned && !handle.isTangled && !handle.controller) detach(handle)
      const close = (options?: CloseOptions): Promise<void> => handle.close(options)
      return { value, close, [Symbol.asyncDispose]: () => close() }
    } catch (trail) {
      const error = toError(trail)
      await abandon(handle, error)
      throw error
    }
  }

  openScope(name: string, ...supplies: Supply[]): RunningScope {
    const { lifetimes } = this.root['~survey']
    const lifetime = lifetimes.get(name)
    if (this.state) raise({ _tag: 'Closed', path: [name] })
    if (!lifetime || name === 'singleton') raise(unknownScope(lifetimes, name, []))
    for (let outer = this as Owner; outer !== this.root; outer = outer.parent as Owner)
      if (outer.name && outlives(lifetimes, name, outer.name))
        refuse(name, `This scope outlives '${outer.name}', so it cannot be opened within it.`)
    const scope = new RunningScope(lifetime, this, this.cache, this.root)
    if (supplies.length > 0) scope.receive(supplies)
    return scope
  }

  close(options?: CloseOptions): Promise<void> {
    const hasWork = this.owned || this.lastChild || this.pending || this.controller
    if (hasWork || this.state || this.name === 'singleton')
      return close(this, checkTimeout(options?.timeout))
    // Most requests end this way, with nothing to destroy, wait for or tell.
    this.state = CLOSED
    this.cache = NO_CACHE
    this.slots = EMPTY
    detach(this)
    return DONE
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  private find(query: Query): Node {
    if (this.state)
      raise({ _tag: 'Closed', path: [typeof query === 'function' ? query.name : nameOf(query)] })
    return lookUp(this.root['~survey'].directory, query)
  }

  /** Takes its arguments spread, since `get` would otherwise allocate a list at each call. */
  private getChecked(query: Query, ...args: unknown[]): unknown {
    const node = this.find(query)
    const value = node.value ?? obtain(node, this, argumentsFor(node, args))
    checkResult(value, node, query, args)
    if (!this.state && isKey(query) && (node.isSingleton || isDirect(node, query)))
      remember(this.cache, query, node)
    return value
  }

  private receive(supplies: readonly Supply[]): void {
    try {
      const nodes = supplies.map((each) => {
        const node = this.find(each?.key ?? refuseArgument(this.name, 'supply(key, value)', each))
        const { form, scope } = node.definition.overrides ?? node.definition
        if (form !== 'supplied' || scope !== this.name)
          refuse(node.name, `It is not defined with .supplied('${this.name}').`)
        return node
      })
      nodes.forEach((node, at) => {
        const { value } = supplies[at] as Supply
        // An override wins over what is supplied.
        if (node.form !== 'supplied') return
        if (this.slots[node.slot + 1]) refuse(node.name, 'It was supplied twice.')
        if (node.mayAwait) checkSynchronous(node, this)
        if (node.definition.hooks.length > 0) fillSlot(node, this, [value])
        else store(node, this.slots, value)
      })
    } catch (trail) {
      const error = toError(trail)
      void abandon(this, error)
      throw error
    }
  }
}

export const checkTimeout = (timeout: number | undefined): number | undefined =>
  timeout === undefined || timeout >= 0
    ? timeout
    : refuseArgument(undefined, 'a timeout in milliseconds', timeout)
