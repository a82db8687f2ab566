// Others get a transaction, which ends with its request or job. The database itself is private.
import { PGlite } from '@electric-sql/pglite'
import { bean, defineModule, registry, scopeOutcome } from 'haricot'
import { integer, properties } from 'haricot/config'
import * as t from 'io-ts'
import { Transaction } from './keys.js'
import { createTables, UnitOfWork } from './shop.js'

const db = bean('db')
  .asyncFactory(() => PGlite.create())
  .destroy((db) => db.close())

const tables = bean('tables')
  .needs(db, properties('shop.stock', t.record(t.string, integer)))
  .asyncFactory(createTables)

const work = bean('work')
  .needs(db, scopeOutcome)
  .asyncFactory(async (db, outcome) => Object.assign(await UnitOfWork.begin(db), { outcome }))
  .provides(Transaction)
  .dependsOn(tables)
  .destroy((it) => it.end(it.outcome().status === 'succeeded'))
  .scoped('request')

export const database = defineModule(
  'database',
  { exports: [Transaction] },
  registry(db, tables, work),
)
