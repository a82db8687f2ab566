// Shuts a server down under large replies to slow readers. It prints what each client and the shutdown saw.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { registry, start } from 'haricot'
import { shutDown } from 'haricot/node'

const SIZE = 30_000_000
const seen = []
for (const delay of [0, 150])
  for (const timeout of [10_000, 250]) {
    const server = createServer((_, response) =>
      setTimeout(() => response.end(Buffer.alloc(SIZE)), delay),
    )
    await once(server.listen(0, '127.0.0.1'), 'listening')
    const socket = connect(server.address().port, '127.0.0.1').pause()
    const closed = new Promise((resolve) => socket.on('error', () => {}).on('close', resolve))
    socket.write('GET / HTTP/1.1\r\nhost: a\r\n\r\n')
    await sleep(100)
    const outcome = shutDown(await start(registry()), { servers: [server], timeout }).then(
      () => 'clean',
      () => 'reported',
    )
    await sleep(500)
    let received = 0
    socket.on('data', (chunk) => (received += chunk.length)).resume()
    await closed
    seen.push(`${received > SIZE ? 'whole' : 'cut'} ${await outcome}`)
  }
console.log(seen.join())
