// A service for the shutdown tests. Its one request ends when a line arrives on stdin.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { bean, registry, start } from 'haricot'
import { httpScope, sessionScopes } from 'haricot/http'
import { closeOnSignals } from 'haricot/node'

const [mode] = process.argv.slice(2)
const db = bean('db')
  .value('db')
  .destroy(async (name) => {
    console.log(`-${name}`)
    if (mode === 'failing') throw new Error('boom')
  })
const cart = bean('cart')
  .needs(db)
  .factory(() => 'cart')
  .scoped('request')
  .destroy((name) => console.log(`-${name}`))
const container = await start(registry(db, cart))

if (mode === 'idle') {
  sessionScopes(container).enter('a').leave()
  closeOnSignals(container)
} else {
  const server = createServer(
    httpScope(container, async (_, response, scope) => {
      console.log(`handling ${scope.get(cart)}`)
      await once(process.stdin, 'data')
      response.end(scope.get(cart))
    }),
  )
  closeOnSignals(container, { servers: [server], timeout: mode === 'hasty' ? 50 : 60_000 })
  closeOnSignals(await start(registry())) // quick to close, but it must not end the process
  process.on('SIGINT', async () => {
    // The server first accepts the connections that are waiting, which takes a few turns.
    while (server.listening) await nextTurn()
    console.log('interrupted')
  })
  server.listen(0, '127.0.0.1', () => console.log(server.address().port))
}
