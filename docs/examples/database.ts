// Others get a transaction, which ends with its own scope. The database itself is private.
import { PGlite } from '@electric-sql/pglite'
import { bean, defineModule, registry, scope, strict } from 'haricot'
import { integer, properties } from 'haricot/config'
import * as t from 'io-ts'
import { Transaction } from './keys.js'
import { createTables } from './shop.js'

const db = bean('db')
  .asyncFactory(() => PGlite.create())
  .destroy((db) => db.close())

const tables = bean('tables')
  .needs(db, properties('shop.stock', t.record(t.string, integer)))
  .asyncFactory(createTables)

const transaction = bean(Transaction)
  .needs(db)
  .bracket((db, use) => db.transaction(use))
  .dependsOn(tables)
  .scoped('transaction')

export const database = defineModule(
  'database',
  { exports: [Transaction] },
  strict(registry(scope('transaction', { inside: 'request' }), db, tables, transaction)),
)
