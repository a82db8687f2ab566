// The same routes with and without a scope, for Bun and workerd.
import { bean, registry, scopeOutcome, start } from 'haricot'
import { fetchScope, honoScope } from 'haricot/http'
import { Hono } from 'hono'
import { cors } from 'hono/cors'

const log = []
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const tx = bean('tx')
  .needs(scopeOutcome)
  .factory((outcome) => outcome)
  .scoped('request')
  .destroy(async (outcome) => (await sleep(20), log.push(outcome().status)))
const container = await start(registry(tx))

const slowly = (scope) =>
  new ReadableStream({
    async pull(controller) {
      controller.enqueue(new Uint8Array([65]))
      await sleep(30)
      if (scope?.get(tx)().status === 'open') log.push('streamed in scope')
      controller.close()
    },
  })

const scopeOf = (c) => c.var.scope ?? c.req.raw.scope

const REPLIES = {
  text: (c) => c.text('hi'),
  json: (c) => c.json({ a: 1 }),
  bytes: () => new Response(new Uint8Array([1, 2, 3])),
  file: () => new Response(globalThis.Bun?.file('file.txt') ?? new Blob(['0123'])),
  empty: (c) => c.body(null, 204),
  stream: (c) => new Response(slowly(scopeOf(c))),
}

const app = new Hono()
  .get('/log', (c) => c.json(log))
  .use('/nested/*', async (_, next) => void (await next()))
  .use('/nested/*', honoScope(container))
  .use('/onlyCors/*', cors())
  .use('/cors/*', cors(), honoScope(container))
  .use('/scoped/*', honoScope(container))
  .get('/:mode/:kind', (c) => (scopeOf(c)?.get(tx), REPLIES[c.req.param('kind')](c)))
const scoped = fetchScope(container, app.fetch)

export default {
  fetch: (request, ...rest) =>
    (request.url.includes('/fetch/') ? scoped : app.fetch)(request, ...rest),
}
