// The wiring. Try: npx haricot report docs/examples/app.ts --start
import { createServer } from 'node:http'
import { PGlite } from '@electric-sql/pglite'
import { asyncProvider, bean, event, key, ownContainer, publisher, registry } from 'haricot'
import { scopeOutcome, stopping, struct } from 'haricot'
import { integer, placeholders, port, properties } from 'haricot/config'
import { httpRequest, httpScope } from 'haricot/http'
import { listening, loadEnvironment, readiness, withScope } from 'haricot/node'
import * as t from 'io-ts'
import { routes } from './routes.js'
import { createTables, Feed, Orders, Packer, UnitOfWork, type Log, type Order } from './shop.js'

const Log = key('log').of<Log>()
const Placed = event('placed').of<Order>()
const Packed = event('packed').of<Order>()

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

const transaction = bean('transaction')
  .needs(db, scopeOutcome)
  .asyncFactory(async (db, outcome) => Object.assign(await UnitOfWork.begin(db), { outcome }))
  .dependsOn(tables)
  .destroy((it) => it.end(it.outcome().status === 'succeeded'))
  .scoped('request')

const orders = bean('orders')
  .needs(transaction, customer, publisher(Placed))
  .construct(Orders)
  .scoped('request')

const packer = bean('packer')
  .needs(ownContainer, asyncProvider(transaction), publisher(Packed))
  .factory(
    (container, begin, announce) =>
      new Packer(async (order) => {
        await withScope(container, 'request', async () =>
          (await begin()).sql.query('update orders set packed = true where id = $1', [order.id]),
        )
        await announce(order)
      }),
  )
  .on(Placed, (packer, order) => packer.add(order))
  .onStart((packer) => packer.start())
  .onStop((packer) => packer.stop())

const feed = bean('feed')
  .construct(Feed)
  .on(Packed, (feed, order) => feed.send(`order ${order.id} is packed`))
  .on(stopping, (feed) => feed.end())

const ready = readiness()

const server = bean('server')
  .needs(ownContainer, struct({ feed, readiness: ready, orders: asyncProvider(orders) }))
  .factory((container, services) => createServer(httpScope(container, routes(services))))

export const web = listening(server, properties('shop.http', t.type({ port, host: t.string })))

export const environment = await loadEnvironment('docs/examples/app.yaml')

export const app = registry(
  [db, tables, transaction, mailer, packer, feed, bean(Log).value(console.log)],
  [httpRequest(), customer, orders, ready, server, web],
).pipe(placeholders(environment))
