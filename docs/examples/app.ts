// The wiring. Try: npx haricot report docs/examples/app.ts --start
import { createServer } from 'node:http'
import {
  bean,
  mount,
  ownContainer,
  provider,
  publisher,
  registry,
  stopping,
  strict,
  struct,
} from 'haricot'
import { placeholders, port, properties } from 'haricot/config'
import { httpRequest, httpScope } from 'haricot/http'
import { listening, loadEnvironment, readiness, transactionsOf } from 'haricot/node'
import * as t from 'io-ts'
import { database } from './database.js'
import { Alerts, Db, Log, Mailer, Packed, Placed, Repository } from './keys.js'
import { mail } from './mail.js'
import { routes } from './routes.js'
import { Feed, OrderRepository, Orders, Stock } from './shop.js'
import { warehouse } from './warehouse.js'

const alerts = mount(mail, 'staff', { rename: [[Mailer, Alerts]], settings: { mail: 'alerts' } })

const notice = bean('notice')
  .needs(Mailer)
  .factory((mailer) => (text: string) => mailer.send(text))
  .on(Placed, (send, order) => send(`order ${order.id} is on its way`))

const customer = bean('customer')
  .needs(httpRequest())
  .factory((request) => String(request.headers['x-customer'] ?? 'guest'))
  .scoped('request')

const repository = bean(Repository).needs(Db).construct(OrderRepository)

const stock = bean('stock').needs(Db, transactionsOf(Db)).construct(Stock)

const orders = bean('orders')
  .needs(Repository, stock, provider(customer), publisher(Placed), transactionsOf(Db))
  .construct(Orders)

const feed = bean('feed')
  .construct(Feed)
  .on(Packed, (feed, order) => feed.send(`order ${order.id} is packed`))
  .on(stopping, (feed) => feed.end())

const ready = readiness()

const server = bean('server')
  .needs(ownContainer, struct({ feed, readiness: ready, orders }))
  .factory((container, services) => createServer(httpScope(container, routes(services))))

export const web = listening(server, properties('shop.http', t.type({ port, host: t.string })))

export const environment = await loadEnvironment('docs/examples/app.yaml')

export const app = strict(
  registry(
    [database, warehouse, mail, alerts],
    [notice, feed, bean(Log).value(console.log)],
    [httpRequest(), customer, repository, stock, orders, ready, server, web],
  ),
).pipe(placeholders(environment))
