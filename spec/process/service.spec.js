// withScope, and a server as a bean.
import { once } from 'node:events'
import { createServer, get } from 'node:http'
import * as http2 from 'node:http2'
import { connect } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import Fastify from 'fastify'
import * as h from 'haricot'
import { bean, registry, start, supply } from 'haricot'
import * as F from 'haricot/fp'
import { httpScope } from 'haricot/http'
import { listening, readiness, shutDown, withScope } from 'haricot/node'
import t from 'tap'
import {
  boom,
  folderWith,
  gate,
  listing,
  ref,
  rejection,
  summary,
  tick,
} from '../support/helpers.js'

const message = bean('message').supplied('request')

async function worker(...more) {
  const log = []
  const tx = listing('tx', h.scopeOutcome, message)
    .scoped('request')
    .destroy(async ([outcome, text]) => {
      const { status, error } = outcome()
      log.push([text, status, error?.message ?? error].filter(Boolean).join(' '))
      if (text === 'sticky') boom('hook')()
    })
  const container = await start(registry(message, tx, more))
  const job = (text, use = () => {}) =>
    withScope(container, 'request', () => use(container.get(tx)), supply(message, text))
  return { container, log, job }
}

t.test('withScope makes a scope current, and tells its beans how the work ended', async (t) => {
  const { container, log, job } = await worker()
  t.equal(await job('a', async ([outcome]) => (await tick(), outcome().status)), 'open')
  t.equal((await rejection(job('b', boom()))).message, 'boom')
  t.same(summary(await rejection(job('sticky'))), ['DestroyFailed', 'tx'])
  t.match(await rejection(job('sticky', boom())), {
    message: 'boom',
    suppressed: [{ path: ['tx'] }],
  })
  t.same(log.splice(0), ['a succeeded', 'b failed boom', 'sticky succeeded', 'sticky failed boom'])

  for (const result of [{ _tag: 'Right' }, { _tag: 'Left', left: 'no' }]) {
    const use = (scope) => async () => (scope.get('tx'), result)
    await F.withScope(container, 'request', use, supply(message, 'fp'))()
  }
  const plain = container.openScope('request', supply(message, 'plain'))
  plain.get('tx')
  await plain.close()
  t.same(log, ['fp succeeded', 'fp failed no', 'plain interrupted'])
})

t.test(
  'a shutdown waits for jobs after the stop hooks, and names those that it cuts off',
  async (t) => {
    const stopped = gate()
    const { container, log, job } = await worker(
      listing('consumer')
        .onStop(stopped.open)
        .on(h.closing, () => log.push('closing')),
    )
    await Promise.all([job('a', () => stopped.then(() => sleep(30))), shutDown(container)])
    t.same(log, ['a succeeded', 'closing'])

    const other = await worker()
    const late = gate()
    const running = rejection(other.job('b', () => late))
    const child = await start(registry(), { parent: other.container })
    void withScope(child, 'session', function reindex() {
      return late
    }).catch(() => {})
    t.match(
      (await rejection(shutDown(other.container, { timeout: 20 }))).message,
      /^Jobs were still running after 20 ms, .*: a job in a request scope, a job in a session scope \(reindex\)/,
    )
    late.open()
    t.same([summary(await running), other.log], [['Closed', 'request'], ['b interrupted']])
  },
)

t.test('a close or a second shutdown does not overtake a shutdown', async (t) => {
  for (const other of [(it) => it.close(), shutDown]) {
    const log = []
    const db = listing('db')
      .onStop(async () => (await sleep(20), log.push('stopped')))
      .destroy(() => log.push('destroyed'))
    const container = await start(registry(db))
    await Promise.all([shutDown(container), sleep(5).then(() => other(container))])
    t.same(log, ['stopped', 'destroyed'])
  }
})

t.test('a shutdown reports each stage that fails or hangs, and still destroys', async (t) => {
  const container = await start(
    registry(
      listing('a').on(h.stopping, boom('notice')),
      listing('b').onStop(() => new Promise(() => {})),
      listing('c').destroy(boom('hook')),
    ),
  )
  t.same((await rejection(shutDown(container, { timeout: 20 }))).message.split(/\n+ */), [
    'Cannot shut down cleanly: 3 problems.',
    "'a' failed on event 'haricot:stopping': notice",
    "Timed out waiting for 'b' in its onStop hook.",
    "Destroying 'c' failed: hook",
  ])
})

const LOOPBACK = { port: 0, host: '127.0.0.1' }
const text = async (stream) => (await stream.toArray()).join('')

const SERVERS = {
  'node:http': [
    (container, handle) =>
      createServer(httpScope(container, async (_, it) => it.end(await handle()))),
    async (url) => (await fetch(url)).text(),
  ],
  'HTTP/2': [
    (container, handle) =>
      http2.createServer(httpScope(container, async (_, it) => it.end(await handle()))),
    (url) => text(http2.connect(url).request()),
  ],
  Fastify: [(_, handle) => Fastify().get('/', handle), async (url) => (await fetch(url)).text()],
}

for (const [name, [serve, call]] of Object.entries(SERVERS))
  t.test(
    `${name}: a server listens after all start hooks, and drains before any stop hook`,
    async (t) => {
      for (const end of [shutDown, (it) => it.close()]) {
        const [log, entered] = [[], gate()]
        const handle = async () => (entered.open(), await sleep(30), log.push('answered'), 'hello')
        const server = bean('server')
          .needs(h.ownContainer)
          .factory((container) => serve(container, handle))
        const web = listening(server, ref('address'))
        const cache = listing('cache', h.ownContainer)
          .onStart(async ([it]) => (await sleep(10), log.push(`port ${it.get(web).port}`)))
          .onStop(() => log.push('stopped'))
        const container = await start(registry(server, web, cache, bean('address').value(LOOPBACK)))
        const { url } = container.get('server.listening')
        const reply = call(url)
        await entered
        await end(container)
        t.same([await reply, log], ['hello', ['port undefined', 'answered', 'stopped']])
        const socket = connect(new URL(url).port, '127.0.0.1')
        t.equal((await rejection(once(socket, 'connect'))).code, 'ECONNREFUSED')
      }
    },
  )

t.test(
  'a taken port fails the start, a path works, and a close may give up on a drain',
  async (t) => {
    const server = bean('server').factory(() => createServer((_, response) => response.write('x')))
    const first = await start(registry(server, listening(server, LOOPBACK)))
    const { port, url } = first.get('server.listening')
    const second = registry(server, listening(server, { ...LOOPBACK, port }))
    t.match(
      (await rejection(start(second))).message,
      /^Starting 'server.listening' failed: .*EADDRINUSE/,
    )
    const reply = rejection((await fetch(url)).text())
    t.same((await rejection(first.close({ timeout: 20 }))).problems[0].pending, [
      'server.listening',
    ])
    t.ok(await reply)

    const path = join(folderWith(t, {}), 'socket')
    const local = await start(registry(server, listening(server, { path })))
    const [response] = await once(get({ socketPath: path }), 'response')
    t.equal(response.destroy().statusCode, 200)
    await shutDown(local)
    const wrong = bean('app').value(() => {})
    t.match(
      (await rejection(start(registry(wrong, listening(wrong, LOOPBACK))))).message,
      'createServer(app)',
    )
  },
)

t.test(
  'readiness turns false at stopping, and the server goes on serving for the delay',
  async (t) => {
    const ready = readiness({ delay: 100 })
    const seen = []
    const server = bean('server')
      .needs(ready)
      .factory((it) => createServer((_, response) => response.end(`${it.isReady}`)))
    const early = listing('early', ready, h.ownContainer).onStart(async ([it, parent]) => {
      await start(registry(), { parent })
      seen.push(it.isReady)
    })
    const container = await start(registry(ready, server, early, listening(server, LOOPBACK)))
    const ask = async () =>
      seen.push(await (await fetch(container.get('server.listening').url)).text())
    await ask()
    const stopping = shutDown(container)
    await ask()
    await stopping
    t.same(seen, [false, 'true', 'false'])
  },
)

t.test("a close during a shutdown waits for its server's replies", async (t) => {
  const entered = gate()
  const server = bean('server').factory(() =>
    createServer(async (_, response) => response.end(await sleep(100, 'hello', entered.open()))),
  )
  const container = await start(registry(server, listening(server, LOOPBACK)))
  const reply = fetch(container.get('server.listening').url)
  await entered
  await Promise.all([shutDown(container), sleep(20).then(() => container.close())])
  t.equal(await (await reply).text(), 'hello')
})

t.test("Fastify's onClose hook may await the container's close during a shutdown", async (t) => {
  const log = []
  const container = await start(registry(listing('db').destroy(() => log.push('destroyed'))))
  const app = Fastify().addHook('onClose', () => container.close().then(() => log.push('closed')))
  await app.listen(LOOPBACK)
  await shutDown(container, { servers: [app] })
  t.same(log, ['destroyed', 'closed'])
})
