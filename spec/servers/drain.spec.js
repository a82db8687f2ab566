// What a shutdown waits for, and what it says when it cannot.
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import * as http from 'node:http'
import * as http2 from 'node:http2'
import * as https from 'node:https'
import * as net from 'node:net'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import * as tls from 'node:tls'
import websocket from '@fastify/websocket'
import express from 'express'
import Fastify from 'fastify'
import * as h from 'haricot'
import { expressScope, fastifyScope, fetchScope, httpScope, keepScopeOpen } from 'haricot/http'
import { shutDown } from 'haricot/node'
import t from 'tap'
import WebSocket from 'ws'
import { ADAPTERS, call, listenOn } from '../support/adapters.js'
import { folderWith, gate, listing, node, rejection } from '../support/helpers.js'

const HOST = '127.0.0.1'
const empty = () => h.start(h.registry())
const quietly = (client) => client.on('error', () => {})

function certificate() {
  const folder = folderWith(t, {})
  const args = 'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost'
  execFileSync('openssl', args.split(' '), { cwd: folder, stdio: 'pipe' })
  return { key: readFileSync(join(folder, 'key')), cert: readFileSync(join(folder, 'cert')) }
}

t.test('a connection that carries no work does not hold a shutdown up', async (t) => {
  const keys = certificate()
  const trust = { ca: keys.cert, servername: 'localhost' }
  const silent = (port) => net.connect(port, HOST)
  const silentTls = (port) => tls.connect(port, HOST, trust)
  for (const [server, ...clients] of [
    [http.createServer(), silent],
    [net.createServer(), silent],
    [https.createServer(keys), silent, silentTls],
    [http2.createServer(), silent, (port) => http2.connect(`http://${HOST}:${port}`)],
    [
      http2.createSecureServer({ ...keys, allowHTTP1: true }),
      silentTls,
      (port) => http2.connect(`https://${HOST}:${port}`, trust),
    ],
  ]) {
    const port = await listenOn(server)
    for (const connect of clients) quietly(connect(port))
    await sleep(100)
    await t.resolves(shutDown(await empty(), { servers: [server], timeout: 5000 }))
  }
})

t.test(
  'a large reply outside any scope is sent whole, or the shutdown says that it was not',
  async (t) => {
    const big = Buffer.alloc(3e7)
    for (const make of [
      () => http.createServer((_, response) => response.end(big)),
      () => Fastify({ forceCloseConnections: true }).get('/export', async () => big),
    ])
      for (const timeout of [10_000, 30]) {
        const server = make()
        const url = `http://${HOST}:${await listenOn(server)}/export?token=secret`
        const response = quietly((await once(http.get(url), 'response'))[0])
        const outcome = shutDown(await empty(), { servers: [server], timeout }).catch((it) => it)
        await sleep(100)
        await new Promise((resolve) => response.resume().on('close', resolve))
        t.equal(response.complete, timeout > 30)
        if (timeout > 30) t.equal(await outcome, undefined)
        else t.match((await outcome).message, 'were cut off: GET /export. Raise')
      }
  },
)

for (const [name, serve] of Object.entries(ADAPTERS))
  t.test(
    `${name}: an abandoned poll is given up, and slow work without a client is not`,
    async (t) => {
      const log = []
      const tx = listing('tx', h.scopeOutcome)
        .scoped('request')
        .destroy(([outcome]) => log.push(outcome().status))
      const container = await h.start(h.registry(tx))
      const entered = { '/poll': gate(), '/slow': gate() }
      const handle = async (url) => {
        entered[url].open(container.get(tx))
        await (url === '/poll' ? gate() : sleep(100))
        log.push('worked')
        return [200, '']
      }
      const server = serve(container, {}, handle, () => {})
      const [port, leaving] = [await listenOn(server), new AbortController()]
      for (const path in entered) call(name, port, path, leaving.signal).catch(() => {})
      await Promise.all(Object.values(entered))
      leaving.abort()
      await shutDown(container, { servers: [server], timeout: 1000 })
      t.same(log, ['worked', 'interrupted', 'interrupted'])
    },
  )

t.test(
  'work that was kept open is never given up early, and the error names its request',
  async (t) => {
    const [container, leaving, entered] = [await empty(), new AbortController(), gate()]
    const app = express()
      .use(expressScope(container))
      .use((request) => entered.open(void keepScopeOpen(request, gate())))
    const server = http.createServer(app)
    fetch(`http://${HOST}:${await listenOn(server)}/import`, { signal: leaving.signal }).catch(
      () => {},
    )
    await entered
    leaving.abort()
    const { message } = await rejection(shutDown(container, { servers: [server], timeout: 100 }))
    t.match(message, 'still running after 100 ms, and were cut off: GET /import. Raise')
  },
)

t.test('a stream that ends itself at stopping makes a clean shutdown', async (t) => {
  const reply = h.bean('reply').supplied('request')
  const container = await h.start(h.registry(reply.on(h.stopping, (it) => it.end('bye'))))
  const server = http.createServer(
    httpScope(container, (_, response, scope) => {
      h.supplyTo(scope, h.supply(reply, response))
      response.write('hi ')
    }),
  )
  const response = await fetch(`http://${HOST}:${await listenOn(server)}`)
  await shutDown(container, { servers: [server], timeout: 5000 })
  t.equal(await response.text(), 'hi bye')
})

t.test("Fastify's own close hooks run, which end its WebSockets", async (t) => {
  const log = []
  const tx = listing('tx', h.scopeOutcome)
    .scoped('request')
    .destroy(([outcome]) => log.push(outcome().status))
  const container = await h.start(
    h.registry(
      tx,
      listing('db').onStop(() => log.push('onStop')),
    ),
  )
  const app = Fastify()
  await app.register(fastifyScope(container)).register(websocket)
  app.get('/', { websocket: true }, () => void container.get(tx))
  app.addHook('onClose', async () => log.push('onClose'))
  const port = await listenOn(app)
  const [closed, open] = [1, 2].map(() => new WebSocket(`ws://${HOST}:${port}`))
  await Promise.all([closed, open].map((each) => once(each, 'open')))
  closed.close()
  await once(closed, 'close')
  await sleep(50)
  t.same(log, ['succeeded'])
  await shutDown(container, { servers: [app], timeout: 5000 })
  t.same(log, ['succeeded', 'succeeded', 'onClose', 'onStop'])
})

t.test('a socket that is still in use is named and cut off', async (t) => {
  const server = net.createServer((socket) => quietly(socket).write('hello'))
  const client = quietly(net.connect(await listenOn(server), HOST))
  await once(client, 'data')
  const closed = once(client, 'close')
  const { message } = await rejection(shutDown(await empty(), { servers: [server], timeout: 60 }))
  t.match(message, /cut off: a connection from 127.0.0.1:\d+\. Raise/)
  await closed
})

t.test('an HTTP/2 reply that is still on its way to a slow reader arrives whole', async (t) => {
  const server = http2.createServer((_, response) => response.end(Buffer.alloc(2e6)))
  const port = await listenOn(server)
  const session = http2.connect(`http://${HOST}:${port}`, {
    settings: { initialWindowSize: 2 ** 20 },
  })
  await once(session, 'connect')
  session.setLocalWindowSize(2 ** 20)
  const stream = session.request()
  await once(stream, 'response')
  const stopping = shutDown(await empty(), { servers: [server] })
  let bytes = 0
  for await (const chunk of stream) await sleep(chunk.length / 1300, (bytes += chunk.length))
  t.same([bytes, await stopping], [2e6, undefined])
})

t.test('a refused upload, a cancelled HEAD and a wrapped server are no work', async (t) => {
  const [container, entered] = [await empty(), gate()]
  const refusing = http.createServer((_, response) => response.writeHead(413).end())
  const uploader = quietly(net.connect(await listenOn(refusing), HOST))
  uploader.write('POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 100\r\n\r\nabc')
  await once(uploader, 'data')
  const polled = http2.createServer(httpScope(container, () => entered.open(), { hangUpGrace: 1 }))
  const poll = http2
    .connect(`http://${HOST}:${await listenOn(polled)}`)
    .request({ ':method': 'HEAD' })
  await entered
  quietly(poll).close(http2.constants.NGHTTP2_CANCEL)
  const wrapper = { close: (done) => refusing.close(done) }
  await t.resolves(shutDown(container, { servers: [refusing, wrapper, polled], timeout: 5000 }))
})

t.test('a stream that begins after stopping was published hears it too', async (t) => {
  const [reply, entered] = [h.bean('reply').supplied('request'), gate()]
  const heard = []
  const first = listing('first').on(h.stopping, () => heard.push('first'))
  const container = await h.start(
    h.registry(
      first,
      reply.on(h.stopping, (it) => heard.push(it.end('bye') && 'late')),
    ),
  )
  const server = http.createServer(
    httpScope(container, async (_, response, scope) => {
      await sleep(50, entered.open())
      h.supplyTo(scope, h.supply(reply, response))
    }),
  )
  const response = fetch(`http://${HOST}:${await listenOn(server)}`)
  await entered
  await shutDown(container, { servers: [server], timeout: 5000 })
  t.same([await (await response).text(), heard], ['bye', ['first', 'late']])
})

for (const name of ['node:http', 'Express', 'Fastify', 'Hono'])
  t.test(
    `${name}: a drain serves what it has accepted, and says that it is the last`,
    async (t) => {
      const [container, entered, resume] = [await empty(), gate(), gate()]
      const handle = async (url) => (
        url === '/running' && entered.open(),
        await resume,
        [200, `<${url}>`]
      )
      const server = ADAPTERS[name](container, {}, handle, () => {})
      const port = await listenOn(server)
      const [running, arriving, pipelined] = [1, 2, 3].map(() => net.connect(port, HOST))
      const head = (path) => `GET ${path} HTTP/1.1\r\nhost: a\r\n`
      arriving.write(head('/arriving'))
      pipelined.write(`${head('/one')}\r\n${head('/two')}\r\n`)
      await sleep(20)
      running.write(`${head('/running')}\r\n`)
      await entered
      const stopping = shutDown(container, { servers: [server] })
      await sleep(50)
      arriving.write('\r\n')
      resume.open()
      const [one, two, three] = await Promise.all([running, arriving, pipelined].map(text))
      t.match(
        [one, two, three],
        [
          / 200 OK[^]*connection: close[^]*<.running>/i,
          / 200 OK[^]*connection: close[^]*<.arriving>/i,
          /<.one>[^]*<.two>/,
        ],
      )
      await stopping
    },
  )

t.test(
  'a server is drained whole even if it listened before the import, and none is held',
  async (t) => {
    const { stdout, stderr } = await node(['--expose-gc', 'spec/support/unwatched.js'])
    t.same([stdout, stderr], ['whole\n0 of 20 sockets are kept\n', ''])
  },
)

t.test(
  'a reply says close though its handler set or removed that header, or the next is served',
  async (t) => {
    const replies = {
      '/set': (response) => response.setHeader('connection', 'keep-alive').end(),
      '/throw': () => Promise.reject(new Error('boom')),
      '/passed': (response) => response.writeHead(200, { connection: 'keep-alive' }).end(),
    }
    for (const [path, expected] of Object.entries({
      '/set': 'close',
      '/throw': 'close',
      '/passed': 'keep-alive',
    })) {
      const [container, entered] = [await empty(), gate()]
      const handle = async ({ url }, response) => (
        entered.open(),
        await sleep(20),
        replies[url](response)
      )
      const server = http.createServer(httpScope(container, handle, { onError() {} }))
      const asked = once(http.get({ host: HOST, port: await listenOn(server), path }), 'response')
      await entered
      const [[response]] = await Promise.all([
        asked,
        shutDown(container, { servers: [server], timeout: 5000 }),
      ])
      t.equal(response.resume().headers.connection, expected)
    }
  },
)

const post = (path, length = 0) =>
  `POST ${path} HTTP/1.1\r\nhost: a\r\ncontent-length: ${length}\r\n\r\n`
const echoing = () =>
  http.createServer(({ url }, response) => setTimeout(() => response.end(`<${url}>`), 10))

t.test("a request in a kept-alive connection's buffer is answered", async (t) => {
  const [container, server] = [await empty(), echoing()]
  const client = net.connect(await listenOn(server), HOST)
  client.write(post('/first'))
  await once(client, 'data')
  client.write(post('/second'))
  const [reply] = await Promise.all([text(client), shutDown(container, { servers: [server] })])
  t.match(reply, /connection: close[^]*<.second>/i)
})

t.test('so are those of the connections that have not been accepted yet', async (t) => {
  const [container, server] = [await empty(), echoing()]
  const port = await listenOn(server)
  const clients = Array.from({ length: 20 }, () => net.connect(port, HOST))
  for (const each of clients) each.write(post('/waiting'))
  const replies = Promise.all(clients.map(text))
  await once(server, 'connection')
  await shutDown(container, { servers: [server] })
  for (const reply of await replies) t.match(reply, /<.waiting>/)
})

t.test('a client that is still sending is not reset before it has read its reply', async (t) => {
  const [container, server] = [await empty(), echoing()]
  const client = net.connect(await listenOn(server), HOST).pause()
  client.write(post('/handled'))
  await once(server, 'request')
  const stopping = shutDown(container, { servers: [server] })
  client.write(post('/pipelined', 5e6))
  for (let part = 0; part < 5; part++) await sleep(10, client.write(Buffer.alloc(1e6)))
  t.match(await text(client), /<.handled>$/)
  await stopping
})

t.test(
  'a server that only its stop hook ends does not hold the drain up with new requests',
  async (t) => {
    const log = []
    const server = listing('server', h.ownContainer).onStop(() => (isStopped = true))
    const producer = listing('producer').onStop(() => log.push('producer stopped'))
    const container = await h.start(h.registry(server, producer))
    const serve = fetchScope(container, () => sleep(30).then(() => void log.push('answered')))
    let isStopped = false
    const traffic = (async () => {
      for (; !isStopped; await sleep(5)) void serve(new Request('http://localhost/'))
    })()
    await Promise.all([shutDown(container, { timeout: 5000 }), traffic])
    t.strictSame([...new Set(log.slice(0, -1)), log.at(-1)], ['answered', 'producer stopped'])
  },
)
