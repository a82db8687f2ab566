// The definition of a transactional bean, and the dependency that gives its `Transactions`.
import { bean, checkFunction } from '../../definition/bean.js'
import type { Definition } from '../../definition/builder.js'
import { injection, type FactsOf } from '../../definition/dependency.js'
import { isKey, key as untyped, nameOf, refuseArgument, type Key } from '../../definition/key.js'
import { isObject } from '../../definition/proxy.js'
import type {
  DefinitionRecord,
  Dependency,
  Injection,
  Link,
  Linker,
  Site,
} from '../../definition/record.js'
import type { Needs } from '../../definition/wiring.js'
import { refuse } from '../../errors/error.js'
import type { Container, Scope } from '../../index.js'
import { storage } from '../current-scope.js'
import { refuseHolder } from '../unit-of-work.js'
import { transactionIn } from './context.js'
import { forwardingTo } from './forwarding.js'
import type { Use } from './library-call.js'
import { transactionsFor, type Source } from './manager.js'
import type { TransactionalOptions, Transactions } from './types.js'

type Begin = (pool: unknown, use: Use, settings: unknown) => unknown

/** Lives beside each instance of the bean, where `transactionsOf` finds it whatever wraps the bean. */
class PoolSource implements Source {
  readonly identity = {}
  readonly savepoint: Source['savepoint']
  readonly onError: Source['onError']
  private pool: object | undefined

  /** `scope` is the bean's own, unless it is a singleton. */
  constructor(
    readonly name: string,
    readonly scope: Scope | undefined,
    private readonly beginOn: Begin,
    options: TransactionalOptions<unknown>,
  ) {
    this.savepoint = options.savepoint
    this.onError = options.onError
  }

  begin(use: Use, settings: unknown): unknown {
    return this.beginOn(this.pool, use, settings)
  }

  /** Gives the bean. */
  connectTo(pool: unknown): object {
    if (!isObject(pool)) refuseArgument(undefined, 'an object or a function as its pool', pool)
    this.pool = pool
    const target = (isCall: boolean): object => {
      const transaction = transactionIn(storage.getStore(), this.identity)
      if (transaction === undefined) return pool
      transaction.checkOpen()
      if (isCall) transaction.noteUse()
      const { handle } = transaction
      return isObject(handle)
        ? handle
        : refuse(
            this.name,
            'Its use was called without a transaction. Pass it one, as in use(transaction).',
          )
    }
    return forwardingTo({
      name: this.name,
      pool,
      forRead: () => target(false),
      forCall: () => target(true),
    })
  }
}

/** For a bean that a test has replaced. There is nothing to commit, but the callbacks keep their place. */
const standIn = ({ name, definition }: Link): Source => ({
  name,
  identity: definition,
  begin: (use) => use(undefined),
  savepoint: (_, use) => use(undefined),
  onError: undefined,
})

/** The kind of the dependency that gives a bean its `PoolSource`. */
const SOURCE = 'transactional'

const isTransactional = (definition: DefinitionRecord | undefined): boolean =>
  !!definition?.dependencies.some(({ kind }) => kind === SOURCE)

const TOO_OLD =
  'Transactions need a container of a later Haricot. Update the copy that calls start().'

const sourceFor = (
  begin: Begin,
  options: TransactionalOptions<unknown>,
): Injection<PoolSource, never> =>
  injection({
    kind: SOURCE,
    link(linker) {
      const { name } = linker.holder
      const source = linker.defer(SOURCE, [], (site) => {
        const owner = site.scopeFor([])
        return new PoolSource(
          name,
          owner === site.container ? undefined : (owner as Scope),
          begin,
          options,
        )
      })
      if (!linker.shareWithHolder) refuseHolder(linker, TOO_OLD)
      return linker.shareWithHolder?.(source) ?? source
    },
  })

/**
 * A bean that forwards each use to the caller's open transaction, or to the pool if there is none. `begin` calls
 * `use` with the library's transaction, as in `(pool, use) => pool.transaction(use)`. To run work in a
 * transaction, need `transactionsOf(key)`.
 */
export function transactional<
  N extends string,
  T extends object,
  D extends Dependency & { readonly '~type': NoInfer<T> },
  Settings = unknown,
>(
  key: Key<T, N>,
  pool: D,
  begin: (
    pool: D['~type'],
    use: (transaction: NoInfer<T>) => Promise<void>,
    settings: Settings | undefined,
  ) => PromiseLike<unknown>,
  options?: TransactionalOptions<NoInfer<T>>,
): Definition<N, T, 'singleton', FactsOf<D>>
export function transactional(
  key: Key,
  pool: Dependency,
  begin: Begin,
  options: TransactionalOptions<unknown> = {},
): unknown {
  if (!isKey(key)) refuseArgument('transactional', 'a key', key)
  const { savepoint, onError } = options
  for (const each of [begin, savepoint ?? begin, onError ?? begin]) checkFunction(each, key.name)
  return bean(key)
    .needs(pool, sourceFor(begin, { savepoint, onError }))
    .factory((given, source) => source.connectTo(given))
}

function linkTransactions(linker: Linker, name: string): Link {
  // Without its type, or the plan would put a check in the bean's place.
  const target = linker.link(untyped(name).of())
  const { definition } = target
  const isReplaced =
    !isTransactional(definition) && (definition.isFake || isTransactional(definition.overrides))
  // A bean that is missing has no name, and is a problem already.
  if (definition.name && !isReplaced) checkTransactional(linker, target)
  const holder = linker.consumer ?? linker.holder
  const label = `a transaction of '${target.name}' (${linker.holder.name})`
  let source: Link | undefined
  linker.afterwards(() => (source = linker.partOf?.(target, SOURCE)))

  const make = (_: unknown, site: Site): Transactions => {
    const own = source && (site.get(source) as PoolSource)
    const caller = {
      holder,
      need: target,
      container: site.container as Container,
      scope: own?.scope,
      label,
    }
    return transactionsFor(own ?? standIn(target), caller)
  }
  return linker.combine(
    'transactionsOf',
    [target, linker.defer('transactionsOf', [], (site) => site)],
    make,
  )
}

function checkTransactional(linker: Linker, { name, definition }: Link): void {
  if (!isTransactional(definition))
    refuseHolder(
      linker,
      `It needs transactionsOf('${name}'), but that bean is not transactional. Define it with transactional(), or in a test with fake() or override().`,
    )
  else if (definition.scope === 'prototype')
    refuseHolder(
      linker,
      `It needs transactionsOf('${name}'), but that bean is a prototype, so no other bean would share its transactions. Make it a singleton, or give it a scope.`,
    )
}

/**
 * A dependency that gives the `Transactions` of a `transactional` bean. If a test has overridden or faked that
 * bean, `run` just calls the work, and then the callbacks.
 */
export function transactionsOf<N extends string, T>(
  key: Key<T, N>,
): Injection<Transactions, Needs<N, T>> {
  const target = nameOf(key, 'transactionsOf')
  return injection({
    kind: 'transactionsOf',
    target,
    key,
    link: (linker) => linkTransactions(linker, target),
  })
}
