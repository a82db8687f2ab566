// The HTTP interface.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Readiness } from 'haricot/node'
import { Refusal, type Feed, type Orders } from './shop.js'

export interface Services {
  readonly feed: Feed
  readonly readiness: Readiness
  readonly orders: Orders
}

export const routes =
  ({ feed, readiness, orders }: Services) =>
  async (request: IncomingMessage, response: ServerResponse) => {
    const reply = (status: number, body: unknown) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
    const route = `${request.method} ${request.url}`
    if (route === 'GET /ready') return reply(readiness.isReady ? 200 : 503, readiness)
    if (route === 'GET /feed') return feed.add(response)
    if (route === 'GET /orders') return reply(200, await orders.list())
    const [, item, quantity] = /^POST \/orders\/(\w+)\/([1-9]\d{0,5})$/.exec(route) ?? []
    if (!item) return reply(404, { error: 'not found' })
    try {
      reply(201, await orders.place(item, Number(quantity)))
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      reply(409, { error: error.message })
    }
  }
