// Others get `Db`, which follows the caller's transaction. The pool itself is private.
import { PGlite } from '@electric-sql/pglite'
import { bean, defineModule, registry, strict } from 'haricot'
import { integer, properties } from 'haricot/config'
import { transactional } from 'haricot/node'
import * as t from 'io-ts'
import { Db } from './keys.js'
import { createTables } from './shop.js'

const pool = bean('pool')
  .asyncFactory(() => PGlite.create())
  .destroy((pool) => pool.close())

const tables = bean('tables')
  .needs(pool, properties('shop.stock', t.record(t.string, integer)))
  .asyncFactory(createTables)

const db = transactional(Db, pool, (pool, use) =>
  pool.transaction(async (transaction) => {
    await use(transaction)
    // This fails if the work has caught an SQL error. PostgreSQL would otherwise roll back in silence.
    await transaction.query('select 1')
  }),
).dependsOn(tables)

export const database = defineModule(
  'database',
  { exports: [Db] },
  strict(registry(pool, tables, db)),
)
