// The wiring. Try: npx haricot report docs/examples/app.ts --start
import { PGlite } from '@electric-sql/pglite'
import { bean, event, key, publisher, registry } from 'haricot'
import { duration, integer, placeholders, port, properties, property } from 'haricot/config'
import { httpRequest } from 'haricot/http'
import { loadEnvironment } from 'haricot/node'
import * as t from 'io-ts'
import { createTables, Orders, UnitOfWork, type Log, type Order } from './shop.js'

const Log = key('log').of<Log>()
const Placed = event('placed').of<Order>()

export const settings = bean('settings')
  .needs(
    property('shop.greeting', t.string),
    properties('shop.http', t.type({ port, shutdownTimeout: duration })),
  )
  .factory((greeting, http) => ({ greeting, ...http }))

const db = bean('db')
  .asyncFactory(() => PGlite.create())
  .destroy((db) => db.close())

const tables = bean('tables')
  .needs(db, properties('shop.stock', t.record(t.string, integer)))
  .asyncFactory(createTables)

const mailer = bean('mailer')
  .needs(Log)
  .factory((log) => ({ send: (text: string) => log(`  mail: ${text}`) }))
  .on(Placed, (mailer, order) => mailer.send(`order ${order.id} is on its way`))

const customer = bean('customer')
  .needs(httpRequest())
  .factory((request) => String(request.headers['x-customer'] ?? 'guest'))
  .scoped('request')

const work = bean('work')
  .needs(db)
  .asyncFactory(UnitOfWork.begin)
  .dependsOn(tables)
  .destroy((work) => work.end())
  .scoped('request')

export const orders = bean('orders')
  .needs(work, customer, publisher(Placed))
  .construct(Orders)
  .scoped('request')

const environment = await loadEnvironment('docs/examples/app.yaml')

export const app = registry(
  [settings, db, tables, mailer, bean(Log).value(console.log)],
  [httpRequest(), customer, work, orders],
).pipe(placeholders(environment))
