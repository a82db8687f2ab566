// A primary with one worker, whose event stream is open when the primary lets it go or dies.
import cluster from 'node:cluster'
import { once } from 'node:events'
import { createServer, get } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { bean, registry, stopping } from 'haricot'
import { listening, run } from 'haricot/node'

const [how] = process.argv.slice(2)

if (cluster.isPrimary && how === 'early') {
  const worker = cluster.fork()
  worker.on('message', () => worker.disconnect())
} else if (cluster.isPrimary) {
  const worker = cluster.fork()
  const [, url] = await once(cluster, 'message')
  const [response] = await once(get(url, { agent: false }), 'response')
  response.resume()
  if (how === 'die') process.exit(0)
  worker.disconnect()
} else {
  if (how === 'early') {
    process.send('loading')
    await once(process, 'disconnect')
  }
  const streams = bean('streams')
    .factory(() => [])
    .on(stopping, (open) => open.forEach((it) => it.end(undefined, console.log('stopping'))))
    .onStop(() => sleep(20).then(() => console.log('stopped')))
    .destroy(() => console.log('destroyed'))
  const server = bean('server')
    .needs(streams)
    .factory((open) => createServer((_, response) => open.push(response) && response.write('hi')))
  const web = listening(server, { port: 0, host: '127.0.0.1' })
  process.send((await run(registry(streams, server, web))).get(web).url)
}
