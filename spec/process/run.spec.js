// How a process starts and ends under run and closeOnSignals.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { node, ROOT, until } from '../support/helpers.js'

/** Runs a program that calls `run`, and sends it a signal when it prints `now`. */
async function program(beans, { before = '', after = '', options = '{}', begin = 'run' } = {}) {
  const source = `
    import * as h from 'haricot'
    import { closeOnSignals, requestShutdown, run, shutDown, withScope } from 'haricot/node'
    import { setTimeout as sleep } from 'node:timers/promises'
    const { bean } = h
    const say = (text) => () => console.log(text)
    const never = () => new Promise(() => {})
    const db = bean('db').factory(() => setInterval(() => {}, 1000)).onStop(say('stopped')).destroy(say('destroyed'))
    const listeners = () => ['SIGTERM', 'uncaughtException'].map((name) => process.listenerCount(name))
    const before = listeners()
    ${before}
    const container = await ${begin}(h.registry(db, ${beans}), ${options})
    console.log('running')
    ${after}`
  const child = spawn(process.execPath, ['--input-type=module', '-e', source], {
    cwd: ROOT,
    env: {},
  })
  const result = { out: '', err: '' }
  child.stdout.on('data', (chunk) => (result.out += chunk))
  child.stderr.on('data', (chunk) => (result.err += chunk))
  const closed = once(child, 'close')
  await until(() => child.exitCode !== null || child.signalCode || result.out.includes('now'))
  child.kill('SIGTERM')
  const [code] = await closed
  return [code, result.out.trim().split('\n').join(), result.err]
}

t.test('run shuts down on a signal, also one during a slow start', async (t) => {
  t.same(await program('[]', { after: 'say("now")()' }), [0, 'running,now,stopped,destroyed', ''])
  const waiting = `(signal) => new Promise((resolve) => (signal.onabort = resolve, say('now')()))`
  t.same(await program(`bean('slow').needs(h.abortSignal).asyncFactory(${waiting})`), [
    0,
    'now,destroyed',
    '',
  ])
  t.same(
    await program(`bean('slow').needs(h.abortSignal).factory((it) => it).onStart(${waiting})`),
    [0, 'now,stopped,destroyed', ''],
  )
})

t.test('run prints a failed start, and exits with 1', async (t) => {
  t.match(await program(`bean('a').needs(h.key('bd').of()).value(1)`), [
    1,
    /^$/,
    /^Cannot start: 1 problem.\n\n {2}'a' needs 'bd', which no bean provides.\n(\n.*\n)?$/,
  ])
  t.match(await program(`bean('a').value(1).onStart(() => null.x)`), [
    1,
    /^stopped,destroyed$/,
    /^Starting 'a' failed: .*\n\n.*haricot\/locations.*\nTypeError: .*\n +at /,
  ])
  const slow = `bean('a').value(1).destroy(never).onStart(never)`
  t.match(await program(slow, { options: '{ startTimeout: 20, timeout: 20 }' }), [
    1,
    /^stopped,destroyed$/,
    "Timed out waiting for 'a'",
  ])
})

t.test('run prints a crash, closes in order within the timeout, and exits with 1', async (t) => {
  const hanging = `bean('a').needs(db).value(1).onStop(never)`
  for (const after of [
    'setTimeout(() => { throw new Error("boom") })',
    'Promise.reject(new Error("boom"))',
    'throw new Error("boom")',
  ])
    t.match(await program(hanging, { after, options: '{ timeout: 20 }' }), [
      1,
      /^running,stopped,destroyed$/,
      /^Error: boom\n[^]*Timed out waiting for 'a'/,
    ])
})

t.test('after its container is closed, run leaves the process alone', async (t) => {
  const after = `const timer = container.get(db); await container.close(); clearInterval(timer)
    console.log(listeners().map((count, at) => count - before[at]).join(''))`
  t.same(await program('[]', { after }), [0, 'running,stopped,destroyed,00', ''])
})

t.test('run waits for a slow start hook, and then stops its bean', async (t) => {
  const slowly = `() => new Promise((resolve) => (say('now')(), setTimeout(resolve, 1300)))`
  t.same(await program(`bean('slow').needs(db).value(1).onStart(${slowly}).onStop(say('slow'))`), [
    0,
    'now,slow,stopped,destroyed',
    '',
  ])
})

const SIGNAL = `process.kill(process.pid, 'SIGTERM')`

t.test(
  "a running factory gets the shutdown's whole timeout, and is named if cut off",
  async (t) => {
    const migration = `bean('schema').needs(db).asyncFactory(() => (${SIGNAL}, sleep(1300).then(say('migrated'))))`
    t.same(
      await Promise.all([program(migration), program(migration, { options: '{ timeout: 20 }' })]),
      [
        [0, 'migrated,destroyed', ''],
        [1, 'destroyed', "Timed out waiting for 'schema' in its factory.\n"],
      ],
    )
  },
)

t.test("the program's own exit code is kept, also beside a failure", async (t) => {
  const after = `process.exitCode = 3; ${SIGNAL}`
  t.same(await program('[]', { after }), [3, 'running,stopped,destroyed', ''])
  t.match(await program(`bean('a').value(1).destroy(() => null.x)`, { after }), [
    3,
    'destroyed',
    'Destroying',
  ])
})

t.test('a signal does not cut a close that the program began', async (t) => {
  const outbox = `bean('outbox').value(1).destroy(() => (${SIGNAL}, sleep(100).then(say('flushed'))))`
  for (const how of [
    { after: 'await shutDown(container)', options: '{ timeout: 10 }' },
    { after: 'closeOnSignals(container); await container.close()', begin: 'h.start' },
  ])
    t.same(await program(outbox, how), [0, 'running,stopped,flushed,destroyed', ''])
})

t.test(
  'a program with nothing left to do shuts down, and a start that cannot end fails',
  async (t) => {
    const after = `clearInterval(container.get(db)); process.on('exit', say('exit'))`
    t.same(await program('[]', { after }), [0, 'running,stopped,destroyed,exit', ''])
    const stuck = `bean('stuck').needs(db).factory(clearInterval).onStart(never)`
    t.match(await program(stuck, { options: '{ timeout: 10 }' }), [
      1,
      /^stopped,destroyed$/,
      /^Nothing is left to run, but the start is waiting for 'stuck' in its onStart hook/,
    ])
  },
)

t.test('a slow start says once what it is waiting for', async (t) => {
  const before = `const { install } = await import('@sinonjs/fake-timers')
    const clock = install({ toFake: ['setTimeout', 'clearTimeout'] })`
  const slow = `bean('slow').asyncFactory(async () => (await null, clock.tick(30_000), clock.uninstall()))`
  t.same(await program(slow, { before, after: SIGNAL }), [
    0,
    'running,stopped,destroyed',
    "The start has taken ten seconds, and is waiting for 'slow' in its factory.\n",
  ])
})

t.test('a failing task ends the service with 1, and is named', async (t) => {
  t.match(await program(`bean('worker').value(1).background(() => sleep(5).then(() => null.x))`), [
    1,
    /^running,stopped,destroyed$/,
    /^The background task of 'worker' failed: .*\nTypeError/,
  ])
})

t.test('requestShutdown may be called from anywhere, and sets the exit code', async (t) => {
  const job = `bean('job').needs(requestShutdown, h.ownContainer, db)`
  const made = `${job}.factory((end, container) => ({ end, container }))`
  const inJob = `withScope(container, 'request', () => (end(4), sleep(30).then(say('done'))))`
  const cases = [
    [`${job}.factory((end) => end(2))`, {}, [2, 'destroyed', /^$/]],
    [
      `${made}.onStart(({ end }) => sleep(5).then(() => end()))`,
      {},
      [0, 'stopped,destroyed', /^$/],
    ],
    [
      `${made}.onStart(({ container }) => void shutDown(container))`,
      {},
      [0, 'stopped,destroyed', /^$/],
    ],
    [
      '[]',
      {
        after: `const { end } = (await h.start(h.registry(${made}), { parent: container })).get('job'); ${inJob}`,
      },
      [4, 'running,done,stopped,destroyed', /^$/],
    ],
    [
      made,
      { after: `container.get('job').end(new Error('lost')); container.get('job').end(0)` },
      [1, 'running,stopped,destroyed', /^Error: lost/],
    ],
    [
      `${made}.destroy(() => clearInterval(timer))`,
      { begin: 'h.start', after: `const timer = container.get(db); container.get('job').end(5)` },
      [5, 'running,stopped,destroyed', /^$/],
    ],
  ]
  for (const [beans, how, [code, out, errors]] of cases) {
    const result = await program(beans, how)
    t.same(result.slice(0, 2), [code, out], beans)
    t.match(result[2], errors)
  }
})

t.test("a singleton's bracket commits only if no error has ended the service", async (t) => {
  const tx = `bean('tx').needs(requestShutdown).bracket((end, use) => use({ end }).then(say('commit'), say('rollback')))`
  const end = (argument) => ({ after: `container.get('tx').end(${argument})` })
  const cases = [
    [tx, { after: `console.log('now')` }, 0, 'commit'],
    [tx, end(''), 0, 'commit'],
    [tx, end('3'), 3, 'rollback'],
    [tx, end(`new Error('lost')`), 1, 'rollback'],
    [
      tx,
      {
        begin: 'h.start',
        after: `clearInterval(container.get(db)); container.get('tx').end(new Error('lost'))`,
      },
      1,
      'rollback',
    ],
    [tx, { after: `setTimeout(() => { throw new Error('crash') })` }, 1, 'rollback'],
    [`${tx}.background(() => sleep(5).then(() => Promise.reject(1)))`, {}, 1, 'rollback'],
    [`${tx}.onStart(() => Promise.reject(new Error('step 2')))`, {}, 1, 'rollback'],
    [`${tx}.onStart(() => sleep(300, say('now')()))`, {}, 0, 'rollback'],
    [
      tx,
      { after: `(await run(h.registry(${tx}))).get('tx').end(new Error('lost'))` },
      1,
      'rollback,rollback',
    ],
  ]
  for (const [beans, how, code, ends] of cases) {
    const [exitCode, out] = await program(beans, how)
    t.strictSame([exitCode, out.match(/commit|rollback/g).join()], [code, ends], how.after ?? beans)
  }
})

t.test('the deadline of run and of closeOnSignals ends a shutdown that hangs', async (t) => {
  const stuck = `bean('stuck').needs(db).factory(() => ({})).onStop(never)`
  const options = '{ timeout: Infinity, deadline: 300 }'
  for (const how of [
    { options, after: `console.log('now')` },
    { begin: 'h.start', after: `closeOnSignals(container, ${options}); console.log('now')` },
  ]) {
    const [code, out, errors] = await program(stuck, how)
    t.strictSame([code, out], [1, 'running,now,stopped,destroyed'])
    t.match(errors, "'stuck' in its onStop hook")
  }
})

t.test('the last output reaches a slow reader', async (t) => {
  const source = `
    import { bean, registry } from 'haricot'
    import { run } from 'haricot/node'
    const report = bean('report').factory(() => setInterval(() => {}, 1000))
    await run(registry(report.destroy(() => (console.log('x'.repeat(2e6)), console.error('written')))))
    ${SIGNAL}`
  const child = spawn(process.execPath, ['--input-type=module', '-e', source], {
    cwd: ROOT,
    env: {},
  })
  await once(child.stderr, 'data')
  await sleep(100)
  t.equal((await text(child.stdout)).length, 2e6 + 1)
})

t.test(
  "a cluster's worker shuts down in order when it is let go, or its primary dies",
  async (t) => {
    for (const how of ['disconnect', 'die'])
      t.same(await node([join(ROOT, 'spec/support/cluster.js'), how]), {
        code: 0,
        stdout: 'stopping\nstopped\ndestroyed\n',
        stderr: '',
      })
  },
)

t.test('a worker that is let go before it starts builds nothing', async (t) => {
  t.same(await node([join(ROOT, 'spec/support/cluster.js'), 'early']), {
    code: 0,
    stdout: '',
    stderr: '',
  })
})

t.test('no container is left open when another ends the process', async (t) => {
  const job = `bean('job').needs(requestShutdown).factory((it) => it)`
  const after = `;(await run(h.registry(${job}), { parent: container })).get('job')(2)`
  t.same(await program('[]', { after }), [2, 'running,stopped,destroyed', ''])
})

t.test('a shutdown that can never end says so, and an async onError is awaited', async (t) => {
  const stuck = `bean('stuck').needs(db).factory(clearInterval).onStop(never)`
  t.match(await program(stuck, { options: '{ timeout: Infinity }' }), [
    1,
    /^running$/,
    "shutdown is waiting for 'stuck'",
  ])
  const options = `{ onError: () => sleep(50).then(say('reported')) }`
  t.same(await program('[]', { options, after: 'null.x' }), [
    1,
    'running,stopped,destroyed,reported',
    '',
  ])
})
