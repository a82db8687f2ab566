// Requests a second through Fastify on loopback, with a scoped handler of four beans.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import autocannon from 'autocannon'
import { figure, HERE, judged, median, NODE_24, table, versionOf } from './tools.js'

const SERVERS = {
  bare: 'bare Fastify',
  haricot: 'Haricot',
  'haricot without current': 'Haricot, `current: false`',
  awilix: '@fastify/awilix',
}

async function serve(name, execPath) {
  const child = fork('web-server.js', [name], { cwd: HERE, execPath, execArgv: ['--expose-gc'] })
  const [port] = await once(child, 'message')
  return {
    stop: () => child.disconnect(),
    heap: async () => (child.send('heap'), (await once(child, 'message'))[0] / 2 ** 20),
    async load(amount) {
      const began = performance.now()
      let ended
      const run = autocannon({
        url: `http://127.0.0.1:${port}`,
        connections: 50,
        amount,
        expectBody: '{"needs":4}',
        sampleInt: 50,
      })
      run.on('response', () => (ended = performance.now()))
      const result = await run
      if (result['2xx'] !== amount || result.mismatches > 0)
        throw new Error(`${name} failed requests`)
      return (1000 * amount) / (ended - began)
    },
  }
}

export async function web({ rounds }) {
  const runs = [await webOn(process.execPath, rounds), await webOn(NODE_24, rounds)]
  return {
    web: table(
      ['', ...runs.flatMap(({ runtime }) => [`${runtime}: requests a second`, 'share of bare'])],
      Object.values(SERVERS).map((title, at) => [title, ...runs.flatMap(({ rows }) => rows[at])]),
    ),
    targets: runs.map(({ targets }) => targets).join('\n\n'),
  }
}

async function webOn(execPath, rounds) {
  const servers = []
  for (const name of Object.keys(SERVERS)) servers.push(await serve(name, execPath))
  try {
    for (const server of servers) await server.load(30_000)
    // The servers take turns, and each is compared with bare Fastify in the same turn.
    const turns = []
    for (let turn = 0; turn < 12 * rounds; turn++) {
      turns.push([])
      for (const server of servers) turns[turn].push(await server.load(10_000))
    }
    const rate = (at) => median(turns.map((turn) => turn[at]))
    const share = (at, of) => median(turns.map((turn) => turn[at] / turn[of]))
    const before = await servers[1].heap()
    await servers[1].load(200_000)
    const after = await servers[1].heap()
    const runtime = `Node ${versionOf(execPath)}`
    return {
      runtime,
      rows: servers.map((_, at) => [figure(rate(at)), figure(share(at, 0))]),
      targets: table(
        [runtime, ''],
        [
          ['share of bare Fastify', judged(share(1, 0), Infinity, 0.9)],
          ['the same with `current: false`', judged(share(2, 0), Infinity, 0.95)],
          ['share of awilix', judged(share(1, 3), Infinity, 1)],
          ['growth of the heap over 200,000 further requests', judged(after / before, 1.05)],
        ],
      ),
    }
  } finally {
    for (const server of servers) server.stop()
  }
}
