// Starts, closes and shutdowns that overlap. overlap-laws.spec.js tries their order at random.
import * as h from 'haricot'
import { bean, registry, start, startSync } from 'haricot'
import { shutDown, withScope } from 'haricot/node'
import { sleep, timed } from '../support/clock.js'
import {
  boom,
  gate,
  listing,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
} from '../support/helpers.js'

const never = () => new Promise(() => {})

timed('the signal has not fired in onStop, though a child is closing', async (t) => {
  const seen = []
  const outbox = listing('outbox', h.abortSignal)
    .onStop(([signal]) => seen.push(signal.aborted))
    .destroy(([signal]) => seen.push(signal.aborted))
  const parent = await start(registry(outbox))
  const child = await start(registry(listing('job').destroy(() => sleep(20))), { parent })
  await Promise.all([child.close(), parent.close()])
  t.same(seen, [false, true])
})

timed('once a parent is stopping, only a child without work may start', async (t) => {
  const parent = await start(registry(listing('slow').on(h.stopping, () => sleep(50))))
  const { slow } = recorder()
  const early = [slow('a', sleep(10)), slow('a', sleep(10)).onStart(boom())].map((it) =>
    start(registry(it), { parent }).catch(summary),
  )
  const stopped = shutDown(parent)
  for (const it of [listing('a').onStop(boom()), listing('a').on(h.started, boom())])
    t.same(summary(thrown(() => startSync(registry(it), { parent }))), ['Closed', 'parent'])
  t.same(startSync(registry(listing('a')), { parent }).get('a'), [])
  t.equal((await early[0]).get('a').name, 'a')
  t.same(await early[1], ['Closed', 'container'])
  await stopped
})

timed("a parent's beans are not stopped under a child's running factory", async (t) => {
  const { log, logged, slow } = recorder()
  const parent = await start(registry(logged('db').onStop(() => log.push('<db'))))
  const starting = rejection(start(registry(slow('schema', sleep(5000), ref('db'))), { parent }))
  await parent.close()
  t.same(
    [log, summary(await starting)],
    [
      ['+db', '+schema', '-schema', '<db', '-db'],
      ['Closed', 'container'],
    ],
  )
})

timed('a failed start waits a second, or out its timeout, and says what it cut off', async (t) => {
  for (const [timeout, expected, suppressed] of [
    [undefined, '-db,subscribed,stop,destroy', /'consumer' in its onStart hook\./],
    [5000, 'subscribed,stop,destroy,-db', /^$/],
  ]) {
    const { log, logged } = recorder()
    const consumer = listing('consumer', ref('db'))
      .onStart(() => sleep(1300).then(() => log.push('subscribed')))
      .onStop(() => log.push('stop'))
      .destroy(() => log.push('destroy'))
    const app = registry(logged('db'), consumer, listing('web').onStart(boom()))
    const error = await rejection(start(app, { timeout }))
    await sleep(1000)
    t.equal(log.slice(1).join(), expected)
    t.match(h.renderProblems(error.suppressed), suppressed)
  }
})

timed('a job in a factory keeps its scope when the start is aborted', async (t) => {
  const { log, logged } = recorder()
  const migrate = async (scope) => (await sleep(50), log.push(scope.get('tx').name))
  const seed = bean('seed')
    .needs(h.ownContainer)
    .asyncFactory((container) => withScope(container, 'request', migrate))
  const controller = new AbortController()
  const starting = start(registry(seed, logged('tx').scoped('request')), controller)
  controller.abort()
  t.same([summary(await rejection(starting)), log], [['Aborted'], ['+tx', 'tx', '-tx']])
})

timed(
  'a shutdown reports a factory that fails meanwhile, unless the abort is its cause',
  async (t) => {
    let container
    const failing = (name, error, ...needs) =>
      bean(name)
        .needs(...needs)
        .asyncFactory(() => sleep(name === 'told' ? 0 : 500).then(() => Promise.reject(error)))
    const app = registry(
      listing('witness', h.ownContainer).init(([it]) => void (container = it)),
      failing('migration', new Error('syntax'), h.abortSignal).lazy(),
      ['one', 'two'].map((name) => listing(name, ref('migration'))),
      failing('told', new Error('disk full'), h.abortSignal),
      bean('obeyed')
        .needs(h.abortSignal)
        .asyncFactory((signal) =>
          sleep(0).then(() => Promise.reject(new Error('cancelled', { cause: signal.reason }))),
        ),
      failing('fetch', new DOMException('', 'AbortError')),
    )
    const starting = rejection(start(app))
    t.strictSame(
      (await rejection(shutDown(container))).problems.map(({ cause }) => cause.message),
      ['disk full', 'syntax'],
    )
    t.same(summary(await starting), ['Closed', 'container'])
  },
)

timed('no listener hears started once the start has been interrupted', async (t) => {
  const heard = []
  const controller = new AbortController()
  const ear = (name) => listing(name).on(h.started, () => sleep(10, heard.push(name)))
  const starting = rejection(start(registry(ear('first'), ear('second')), controller))
  await sleep(5)
  controller.abort()
  t.same([summary(await starting), heard], [['Aborted'], ['first']])
})

timed('a listener of the start may await a close, and a hook may return one', async (t) => {
  const closers = [
    (it) => it.on(h.started, ([container]) => sleep(1).then(() => container.close())),
    (it) => it.on(h.started, ([container]) => sleep(1).then(() => shutDown(container))),
    (it) => it.onStart(([container]) => container.close()),
  ]
  for (const closer of closers) {
    const { log, logged } = recorder()
    const app = registry(logged('db'), closer(listing('job', h.ownContainer)))
    t.same(
      [summary(await rejection(start(app))), log],
      [
        ['Closed', 'container'],
        ['+db', '-db'],
      ],
    )
  }
})

timed("a parent's listener may close the child that it hears of", async (t) => {
  const { log, logged } = recorder()
  const ear = logged('ear').on(h.closing, (_, it) => it.parent && it.close())
  const parent = startSync(registry(ear))
  startSync(registry(logged('child')), { parent })
  await parent.close()
  t.same(log.slice(2), ['-child', '-ear'])
})

timed('a close joins a shutdown, and so waits for its jobs', async (t) => {
  const { log, logged } = recorder()
  const container = await start(registry(logged('db')))
  const job = withScope(container, 'request', () => sleep(100).then(() => log.push('done')))
  await Promise.all([job, shutDown(container), container.close()])
  t.same(log, ['+db', 'done', '-db'])
})

timed('a timeout names the bean and its step, also in a parent', async (t) => {
  const parent = await start(registry(bean('pool').asyncFactory(never).lazy()))
  const waitingFor = async (...beans) =>
    (await rejection(start(registry(beans), { parent, timeout: 10 }))).message
  t.equal(
    await waitingFor(listing('repo', ref('pool'))),
    "Timed out waiting for 'pool' in its factory.",
  )
  t.match(
    await waitingFor(listing('w').onStart(never)),
    /'w' in its onStart hook.*\.background\(\)/,
  )
  const Ping = h.event('ping').of()
  const shop = listing('shop', h.publisher(Ping)).init(([publish]) => void publish())
  t.match(await waitingFor(shop, listing('ear').on(Ping, never)), "'ear' among the ping listeners")

  const top = startSync(registry(listing('db').onStop(() => {})))
  const child = startSync(registry(listing('outbox').destroy(never)), { parent: top })
  const closed = rejection(child.close())
  const { problems } = await rejection(shutDown(top, { timeout: 10 }))
  for (const { pending, steps } of [...problems, ...(await closed).problems])
    t.same([pending, steps], [['outbox'], ['destroy']])
})

timed('a task runs from after the start hooks until after the stop hooks', async (t) => {
  for (const begin of [start, startSync]) {
    const { log, logged } = recorder()
    const closed = gate()
    const worker = logged('worker', ref('queue'))
      .background(async ({ name }, signal) => {
        signal.onabort = () => log.push('aborted')
        log.push(`${name} runs`)
        await closed.then(() => sleep(10))
        log.push('ended')
      })
      .onStart(() => void log.push('>worker'))
      .onStop(() => closed.open(log.push('<worker')))
    const queue = logged('queue').onStop(() => log.push('<queue'))
    const web = listing('web', worker).onStop(() => sleep(10).then(() => log.push('<web')))
    const container = await begin(registry(queue, worker.lazy(), web))
    t.same(log.splice(0), ['+queue', '+worker', '>worker', 'worker runs'])
    await container.close()
    t.same(log, ['<web', 'aborted', '<worker', 'ended', '<queue', '-worker', '-queue'])
  }
})

timed('at its stop a task may fail with an AbortError, and with nothing else', async (t) => {
  const failing = (name, error) =>
    listing(name).background(
      (_, signal) =>
        new Promise((_, fail) => (signal.onabort = () => fail(error ?? signal.reason))),
    )
  const container = await start(
    registry(failing('a'), failing('b', new Error('lost')), listing('c').background(never)),
  )
  const { message } = await rejection(container.close({ timeout: 10 }))
  t.match(message, /2 problems[^]*task of 'b' failed: lost[^]*'c' in its background task/)
  t.match(thrown(() => startSync(registry(failing('a').scoped('request')))).message, 'singleton')
})

timed("a shutdown lets a job's child start, and leaves a failed one its own grace", async (t) => {
  const { slow } = recorder()
  const parent = await start(registry(listing('db').onStop(() => {})))
  const inJob = (...beans) =>
    withScope(parent, 'request', () =>
      start(registry(beans), { parent }).then(() => 'started', summary),
    )
  const jobs = [
    inJob(slow('a', sleep(50))),
    inJob(slow('a', never()), slow('bad', sleep(1)).init(boom())),
  ]
  await shutDown(parent, { timeout: 3000 })
  t.same(await Promise.all(jobs), ['started', ['CreationFailed', 'bad']])
})

timed(
  "a child's start that the shutdown ends is no failure of the bean that began it",
  async (t) => {
    const startChild = (parent) =>
      start(registry(listing('w').onStart(() => sleep(50))), { parent })
    const host = bean('host').needs(h.ownContainer)
    let container
    for (const each of [
      host.factory((it) => (container = it)).background(startChild),
      host.asyncFactory((it) => startChild((container = it))),
    ]) {
      const starting = start(registry(each)).catch(() => {})
      await sleep(10)
      await t.resolves(shutDown(container))
      await starting
    }
  },
)

timed("a scope stays open until its bean has heard stopping, also a parent's bean", async (t) => {
  const { log, logged } = recorder()
  const stream = logged('stream').on(h.stopping, () => sleep(10).then(() => log.push('heard')))
  const parent = startSync(registry(stream.scoped('request'), listing('up').on(h.stopping, boom())))
  const child = startSync(registry(), { parent })
  const [request] = [child, parent]
    .map((it) => it.openScope('request'))
    .filter((it) => it.get(stream))
  await Promise.all([shutDown(child), request.close()])
  t.same(log.slice(2), ['heard', '-stream'])
})

timed('a failed start reports every factory that failed with it, and their clean-up', async (t) => {
  const failing = (name) =>
    listing(name)
      .asyncInit(boom(name))
      .destroy(boom(`-${name}`))
  const { suppressed } = await rejection(start(registry(failing('a'), failing('b'))))
  t.same(
    suppressed.map(({ cause }) => cause.message),
    ['-a', '-b', 'b'],
  )
})
