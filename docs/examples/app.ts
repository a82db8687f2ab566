// The wiring. Try: npx haricot report docs/examples/app.ts --start
import { createServer } from 'node:http'
import { bean, mount, ownContainer, publisher, registry, stopping, strict, struct } from 'haricot'
import { placeholders, port, properties } from 'haricot/config'
import { fromRequest, httpRequest, httpScope } from 'haricot/http'
import { inScope, listening, loadEnvironment, readiness } from 'haricot/node'
import * as t from 'io-ts'
import { database } from './database.js'
import { Alerts, Log, Mailer, Packed, Placed, Transaction } from './keys.js'
import { mail } from './mail.js'
import { routes } from './routes.js'
import { Feed, Orders } from './shop.js'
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

const orders = bean('orders').needs(Transaction, customer).construct(Orders).scoped('transaction')

const feed = bean('feed')
  .construct(Feed)
  .on(Packed, (feed, order) => feed.send(`order ${order.id} is packed`))
  .on(stopping, (feed) => feed.end())

const ready = readiness()

const services = struct({
  feed,
  readiness: ready,
  announce: publisher(Placed),
  ordersOf: fromRequest(inScope('transaction', orders)),
})

const server = bean('server')
  .needs(ownContainer, services)
  .factory((container, services) => createServer(httpScope(container, routes(services))))

export const web = listening(server, properties('shop.http', t.type({ port, host: t.string })))

export const environment = await loadEnvironment('docs/examples/app.yaml')

export const app = strict(
  registry(
    [database, warehouse, mail, alerts],
    [notice, feed, bean(Log).value(console.log)],
    [httpRequest(), customer, orders, ready, server, web],
  ),
).pipe(placeholders(environment))
