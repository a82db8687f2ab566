// npm start places a few orders and exits. npm start -- --serve keeps serving on loopback.
import { intercept } from 'haricot'
import { run, shutDown } from 'haricot/node'
import { app, environment, web } from './app.js'

const narrate = intercept({
  where: ({ scope }) => scope === 'singleton',
  afterInit: (_, { name }) => console.log(`built ${name}`),
  beforeDestroy: (_, { name }) => console.log(`closing ${name}`),
})
const container = await run(app.pipe(narrate), { timeout: 5000, deadline: 25_000 })
const { url } = container.get(web)
console.log(`\n${environment.get('shop.greeting')} at ${url}`)

async function call(customer: string, method: string, path: string) {
  const response = await fetch(url + path, { method, headers: { 'x-customer': customer } })
  console.log(`${customer}: ${method} ${path} → ${response.status} ${await response.text()}`)
}

async function* messagesOf({ body }: Response) {
  for await (const text of body!.pipeThrough(new TextDecoderStream()))
    for (const [, message] of text.matchAll(/^data: (.*)$/gm)) yield JSON.parse(message) as string
}

if (process.argv.includes('--serve'))
  console.log(`Try: curl -X POST ${url}/orders/haricot/2, while curl -N ${url}/feed is watching`)
else {
  const feed = messagesOf(await fetch(`${url}/feed`))
  const hear = async () => console.log(`  feed: ${(await feed.next()).value}`)
  await Promise.all([
    call('first', 'POST', '/orders/haricot/4'),
    call('second', 'POST', '/orders/fava/5'),
    call('third', 'POST', '/orders/fava/3'),
  ])
  await hear()
  await hear()
  await call('first', 'GET', '/orders')
  console.log('\nShutting down, with the feed still open.')
  await Promise.all([shutDown(container), hear()])
}
