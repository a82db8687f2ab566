// The HTTP interface.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Publisher } from 'haricot'
import type { FromRequest } from 'haricot/http'
import type { InScope, Readiness } from 'haricot/node'
import { Refusal, type Feed, type Order, type Orders } from './shop.js'

export interface Services {
  readonly feed: Feed
  readonly readiness: Readiness
  readonly announce: Publisher<Order>
  /** For a request, a function that runs one transaction on its customer's orders. */
  readonly ordersOf: FromRequest<InScope<Orders>>
}

export const routes =
  ({ feed, readiness, announce, ordersOf }: Services) =>
  async (request: IncomingMessage, response: ServerResponse) => {
    const reply = (status: number, body: unknown) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
    const route = `${request.method} ${request.url}`
    if (route === 'GET /ready') return reply(readiness.isReady ? 200 : 503, readiness)
    if (route === 'GET /feed') return feed.add(response)
    const withOrders = await ordersOf(request)
    if (route === 'GET /orders') return reply(200, await withOrders((orders) => orders.list()))
    const [, item, quantity] = /^POST \/orders\/(\w+)\/([1-9]\d{0,5})$/.exec(route) ?? []
    if (!item) return reply(404, { error: 'not found' })
    try {
      const order = await withOrders((orders) => orders.place(item, Number(quantity)))
      await announce(order)
      reply(201, order)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      reply(409, { error: error.message })
    }
  }
