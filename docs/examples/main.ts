// npm start places a few orders and exits. npm start -- --serve keeps serving on loopback.
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { intercept, start } from 'haricot'
import { httpScope } from 'haricot/http'
import { closeOnSignals, shutDown } from 'haricot/node'
import { app, orders, settings } from './app.js'
import { Refusal } from './shop.js'

const narrate = intercept({
  where: ({ scope }) => scope === 'singleton',
  afterInit: (_, { name }) => console.log(`started ${name}`),
  beforeDestroy: (_, { name }) => console.log(`closing ${name}`),
})
const container = await start(app.pipe(narrate))

const server = createServer(
  httpScope(container, async (request, response, scope) => {
    const reply = (status: number, body: unknown) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
    const [, item, quantity] = /^\/orders\/(\w+)\/([1-9]\d{0,5})$/.exec(request.url ?? '') ?? []
    if (request.method === 'GET' && request.url === '/orders')
      return reply(200, await (await scope.getAsync(orders)).list())
    if (request.method !== 'POST' || !item) return reply(404, { error: 'not found' })
    try {
      reply(201, await (await scope.getAsync(orders)).place(item, Number(quantity)))
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      reply(409, { error: error.message })
    }
  }),
)
const { greeting, port, shutdownTimeout } = container.get(settings)
await once(server.listen(port, '127.0.0.1'), 'listening')
const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
const shutdown = { servers: [server], timeout: shutdownTimeout }
closeOnSignals(container, shutdown)
console.log(`\n${greeting} at ${address}`)

async function call(customer: string, method: string, path: string) {
  const response = await fetch(address + path, { method, headers: { 'x-customer': customer } })
  console.log(`${customer}: ${method} ${path} → ${response.status} ${await response.text()}`)
}

if (process.argv.includes('--serve')) console.log(`Try: curl -X POST ${address}/orders/haricot/2`)
else {
  await Promise.all([
    call('first', 'POST', '/orders/haricot/4'),
    call('second', 'POST', '/orders/fava/5'),
    call('third', 'POST', '/orders/fava/3'),
  ])
  await call('first', 'GET', '/orders')
  console.log()
  await shutDown(container, shutdown)
}
