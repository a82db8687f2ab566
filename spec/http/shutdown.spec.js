import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { registry, start } from 'haricot'
import { httpScope } from 'haricot/http'
import { closeOnSignals, shutDown } from 'haricot/node'
import t from 'tap'
import { listen, node, rejection, ROOT, until } from '../support/helpers.js'

/** Starts the service, and a request that it has begun to handle. */
async function busyService(t, mode) {
  const child = spawn(process.execPath, ['spec/support/service.js', mode], { cwd: ROOT, env: {} })
  t.teardown(() => void child.kill('SIGKILL'))
  const service = { child, out: '', err: '', exit: once(child, 'close') }
  child.stdout.on('data', (chunk) => (service.out += chunk))
  child.stderr.on('data', (chunk) => (service.err += chunk))
  await until(() => service.out)
  service.address = `http://127.0.0.1:${parseInt(service.out)}`
  service.reply = fetch(service.address).then(
    (response) => response.text(),
    () => 'cut off',
  )
  await until(() => service.out.includes('handling'))
  return service
}

t.test('two signals make one shutdown, which lets the request finish', async (t) => {
  const service = await busyService(t, 'clean')
  service.child.kill('SIGTERM')
  service.child.kill('SIGINT')
  await until(() => service.out.includes('interrupted'))
  t.equal((await rejection(fetch(service.address))).cause.code, 'ECONNREFUSED')
  service.child.stdin.write('\n')
  t.same([await service.reply, await service.exit], ['cart', [0, null]])
  t.same(service.out.split('\n').slice(1), ['handling cart', 'interrupted', '-cart', '-db', ''])
})

t.test('a missed deadline or a failing hook exits with 1, after all is destroyed', async (t) => {
  for (const [mode, reply, message] of [
    ['hasty', 'cut off', 'still running after 50 ms'],
    ['failing', 'cart', "Destroying 'db' failed"],
  ]) {
    const service = await busyService(t, mode)
    service.child.kill('SIGTERM')
    if (mode === 'failing') service.child.stdin.write('\n')
    t.same([await service.reply, await service.exit], [reply, [1, null]])
    t.match([service.out, service.err], ['-cart\n-db\n', message])
  }
})

t.test('neither sessions nor signal listeners keep a process alive', async (t) => {
  t.same(await node(['spec/support/service.js', 'idle']), { code: 0, stdout: '', stderr: '' })
})

t.test('20 rounds of start and close leave no listener behind', async (t) => {
  const count = () => process.listenerCount('SIGUSR2')
  const before = count()
  for (let round = 0; round < 20; round++) {
    const container = await start(registry())
    const stop = closeOnSignals(container, { signals: ['SIGUSR2'] })
    t.equal(count(), before + 1)
    if (round === 0) stop()
    else await container.close()
  }
  t.equal(count(), before)
})

t.test(
  'a large reply to a slow reader is sent whole, while a sibling container is busy',
  async (t) => {
    const parent = await start(registry())
    const [ours, sibling] = await Promise.all([1, 2].map(() => start(registry(), { parent })))
    const server = createServer(httpScope(ours, (_, response) => response.end(Buffer.alloc(3e7))))
    const other = await listen(
      t,
      createServer(httpScope(sibling, (_, response) => response.write('x'))),
    )
    const [response] = await Promise.all([fetch(await listen(t, server)), fetch(other)])
    const stopping = shutDown(ours, { servers: [server] })
    await sleep(50)
    t.equal((await response.arrayBuffer()).byteLength, 3e7)
    await t.resolves(stopping)
  },
)
