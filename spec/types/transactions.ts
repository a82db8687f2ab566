import { expectTypeOf } from 'expect-type'
import {
  bean,
  defineModule,
  key,
  provider,
  registry,
  scope,
  scopedProxy,
  start,
  strict,
} from 'haricot'
import { transactional, transactionsOf, type Transactions } from 'haricot/node'

interface Sql {
  query(text: string): Promise<unknown>
}
interface Tx extends Sql {
  savepoint<T>(work: (tx: Tx) => Promise<T>): Promise<T>
}
interface Pool extends Sql {
  transaction<T>(work: (tx: Tx) => Promise<T>, level?: 'serializable'): Promise<T>
}
declare const create: () => Pool

const Db = key('db').of<Sql>()
const pool = bean('pool').factory(create)
export const db = transactional(
  Db,
  pool,
  (it, use, level?: 'serializable') => it.transaction(use, level),
  {
    onError: (error) => expectTypeOf(error).toBeUnknown(),
  },
)
export const orders = bean('orders')
  .needs(Db, transactionsOf(Db))
  .factory((sql, transactions) => ({ sql, transactions }))

const { sql, transactions } = (await start(strict(registry(pool, db, orders)))).get(orders)
expectTypeOf(sql).toEqualTypeOf<Sql>()
expectTypeOf(transactions).toEqualTypeOf<Transactions>()
expectTypeOf(transactions.run(async () => 1)).toEqualTypeOf<Promise<number>>()
expectTypeOf(transactions.run(() => 'a', { nested: 'savepoint' })).toEqualTypeOf<Promise<string>>()
expectTypeOf(transactions.outside(() => 1)).toBeNumber()
// @ts-expect-error '"new"' is not assignable
transactions.run(() => 1, { nested: 'new' })

// The pool and the transaction must both fit the key.
// @ts-expect-error 'savepoint' is missing
transactional(key('db').of<Tx>(), pool, (it, use) => it.transaction(use))
// @ts-expect-error 'transaction' is missing
transactional(key('db').of<Pool>(), pool, (it, use) => it.transaction(use))
// @ts-expect-error is not assignable to type 'PromiseLike<unknown>'
transactional(Db, pool, (it, use) => void it.transaction(use))

// @ts-expect-error bean 'db' needs 'pool'
start(registry(db))
const user = bean('user')
  .needs(transactionsOf(Db))
  .factory((it) => it)
// @ts-expect-error bean 'user' needs 'db'
start(registry(user))

const tenants = registry(scope('tenant', { around: 'session' }), pool, db.scoped('tenant'))
// @ts-expect-error singleton 'user' would keep tenant-scoped 'db'
start(strict(registry(tenants, user)))
const shared = bean('shared')
  .needs(scopedProxy(Db), provider(transactionsOf(Db)))
  .factory((...all) => all)
start(strict(registry(tenants, shared)))

export const database = defineModule('database', { exports: [Db] }, strict(registry(pool, db)))
start(strict(registry(defineModule('shop', { imports: [database] }, strict(registry(orders))))))
