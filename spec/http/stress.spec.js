// Seeded traffic with pipelining, uploads and hang-ups, and a shutdown in the middle of it.
import * as http2 from 'node:http2'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import * as h from 'haricot'
import { shutDown } from 'haricot/node'
import t from 'tap'
import { ADAPTERS, isHttp2, listenOn } from '../support/adapters.js'
import { listing } from '../support/helpers.js'

const request = fc.record({
  upload: fc.constantFrom(0, 0, 10, 200_000),
  work: fc.nat(12),
  pause: fc.constantFrom(0, 0, 0, 3, 15),
})
const client = fc.record({
  requests: fc.array(request, { minLength: 1, maxLength: 8 }),
  leavesAfter: fc.option(fc.nat(40), { freq: 2 }),
})

async function overHttp1(port, requests, leavesAfter, replies) {
  const socket = connect(port, '127.0.0.1').on('error', () => {})
  let received = ''
  const closed = new Promise((resolve) => socket.on('close', resolve))
  socket.on('data', (chunk) => (received += chunk))
  if (leavesAfter !== null) setTimeout(() => socket.destroy(), leavesAfter)
  for (const { path, upload, pause } of requests) {
    socket.write(
      `POST ${path} HTTP/1.1\r\nhost: a\r\ncontent-type: a/b\r\ncontent-length: ${upload}\r\n\r\n`,
    )
    socket.write(Buffer.alloc(upload))
    if (pause) await sleep(pause)
  }
  await closed
  for (const [, path] of received.matchAll(/<(.+?)>/g)) replies.add(path)
}

async function overHttp2(port, requests, leavesAfter, replies) {
  const session = http2.connect(`http://127.0.0.1:${port}`).on('error', () => {})
  const closed = new Promise((resolve) => session.on('close', resolve))
  if (leavesAfter !== null) setTimeout(() => session.destroy(), leavesAfter)
  for (const { path, upload, pause } of requests) {
    if (session.closed || session.destroyed) break
    session
      .request({ ':method': 'POST', ':path': path, 'content-type': 'a/b' })
      .on('error', () => {})
      .on('data', (chunk) => replies.add(`${chunk}`.slice(1, -1)))
      .end(Buffer.alloc(upload))
    if (pause) await sleep(pause)
  }
  await closed
}

async function stress(name, clients) {
  const [opened, closed, handled, replies, faults] = [[], [], [], new Set(), []]
  const path = h
    .bean('path')
    .supplied('request')
    .init((it) => void opened.push(it))
    .destroy(async (it) => closed.push(it))
  const who = listing('who', h.provider(path))
  const container = await h.start(h.registry(path, who))
  const [current] = container.get(who)
  const see = (url, where, mustBeOpen) => {
    try {
      if (current() !== url) faults.push(`${url} saw ${current()} at ${where}`)
    } catch (error) {
      if (mustBeOpen) faults.push(`${url} at ${where}: ${error.message}`)
    }
  }
  const handle = async (url) => {
    handled.push(url)
    await sleep(Number(url.split('/')[3]))
    see(url, 'the handler', true)
    return [200, `<${url}>`]
  }
  const options = {
    supply(request) {
      const url = request.env?.incoming.url ?? request.url
      const values = [h.supply(path, url)]
      return url.endsWith('1') ? sleep(1, values) : values
    },
    onError: (error) => faults.push(error.message),
  }
  const server = ADAPTERS[name](container, options, handle, see)
  const port = await listenOn(server)
  const traffic = clients.map(async ({ requests, leavesAfter }, at) => {
    const paths = requests.map((each, n) => ({ ...each, path: `/${at}/${n}/${each.work}` }))
    await (isHttp2(name) ? overHttp2 : overHttp1)(port, paths, leavesAfter, replies)
  })
  while (handled.length < clients.length) await sleep(1)
  await shutDown(container, { servers: [server], timeout: 5000 })
  await Promise.all(traffic)
  const stays = (url) => clients[url.split('/')[1]].leavesAfter === null
  const unanswered = handled.filter((url) => stays(url) && !replies.has(url))
  return { faults, unanswered, opened: opened.sort(), closed: closed.sort() }
}

for (const name of Object.keys(ADAPTERS))
  t.test(`${name}: no request sees another's bean, and every scope closes once`, async (t) => {
    const crowd = fc.array(client, { minLength: 30, maxLength: 30 })
    const seed = Number(process.env.SEED ?? 1)
    for (const clients of fc.sample(crowd, { seed, numRuns: Number(process.env.RUNS ?? 3) })) {
      const { faults, unanswered, opened, closed } = await stress(name, clients)
      t.same({ faults, unanswered, closed }, { faults: [], unanswered: [], closed: opened })
    }
  })
