// What is part of a transaction, and what waits for one.
import Fastify from 'fastify'
import * as h from 'haricot'
import { bean, registry, start } from 'haricot'
import { fastifyScope, fetchScope } from 'haricot/http'
import { inScope, runInScope, shutDown, transactionsOf, withScope } from 'haricot/node'
import t from 'tap'
import { sleep, timed } from '../support/clock.js'
import { boom, gate, listing, ref, rejection, summary } from '../support/helpers.js'
import { Db, shop } from '../support/shop.js'

const User = ref('user')
const user = bean(User).supplied('request')
const who = listing('who', h.current(User))
const never = () => new Promise(() => {})
const writer = (name) => listing(name, Db).init(([db]) => db.insert(name))
const call = (handler) => handler(new Request('http://localhost/'))
const thenFail = (work) => () => Promise.resolve(work()).then(boom())

timed("the caller's request stays current, though the pool calls back in another's", async (t) => {
  const { container, run, afterCommit } = await shop([user, who], { size: 1 })
  const [current] = container.get(who)
  const seen = []
  const see = () => void seen.push(current())
  const work = () => run(() => (see(), afterCommit(see), run(see, { nested: 'savepoint' })))
  await Promise.all(
    ['ann', 'bob'].map((it) => withScope(container, 'request', work, h.supply(User, it))),
  )
  t.strictSame(seen, ['ann', 'ann', 'ann', 'bob', 'bob', 'bob'])
})

timed('a request, a job and a session stay open for a transaction and its callbacks', async (t) => {
  const { container, run, afterCommit, db, rows } = await shop([
    listing('cart', Db)
      .scoped('request')
      .destroy(([db]) => db.insert('closed')),
  ])
  const leave = (scope) => {
    scope.get('cart')
    void run(() =>
      sleep(50).then(
        () => (db.insert('order'), afterCommit(() => sleep(50).then(() => db.insert('mail')))),
      ),
    )
  }
  await withScope(container, 'request', leave)
  t.strictSame(rows.splice(0), ['order', 'mail', 'closed'])
  await call(fetchScope(container, ({ scope }) => leave(scope)))
  await sleep(200)
  t.strictSame(rows, ['order', 'mail', 'closed'])
})

timed('listeners, jobs and their beans are part of the transaction', async (t) => {
  const Placed = h.event('placed').of()
  const beans = [
    h.scope('tenant', { around: 'session' }),
    listing('ear', Db).on(Placed, ([db]) => sleep(1).then(() => db.insert('heard'))),
    writer('step')
      .scoped('request')
      .destroy(([db]) => db.insert('step closed')),
    writer('batch').scoped('tenant'),
    listing(
      'main',
      h.publisher(Placed),
      inScope('request', ref('step')),
      inScope('tenant', ref('batch')),
    ),
  ]
  const { container, run, rows } = await shop(beans)
  const [publish, inRequest, inTenant] = container.get('main')
  const work = () =>
    publish()
      .then(() => inRequest(() => {}))
      .then(() => inTenant(() => {}))
  await rejection(run(thenFail(work)))
  t.strictSame(rows, [])
  await run(work)
  t.strictSame(rows, ['heard', 'step', 'step closed', 'batch'])
})

timed("a singleton, a session's bean and a child's hooks begin with no transaction", async (t) => {
  const beans = [
    writer('lazy').lazy(),
    writer('slow')
      .asyncInit(([db]) => sleep(1).then(() => db.insert('awaited')))
      .lazy(),
  ]
  const { container, run, rows } = await shop([beans, writer('cart').scoped('session')])
  const worker = listing('worker', Db)
    .onStart(([db]) => db.insert('started'))
    .background(([db]) => sleep(1).then(() => db.insert('task')))
    .destroy(([db]) => db.insert('destroyed'))
  const session = container.openScope('session')
  const work = async () => {
    container.get('lazy')
    await container.getAsync('slow')
    runInScope(session, () => session.get('cart'))
    await (await start(registry(worker), { parent: container })).close()
  }
  await rejection(run(thenFail(work)))
  t.strictSame(rows, ['lazy', 'slow', 'awaited', 'cart', 'started', 'task', 'destroyed'])
})

t.test('a request that a transaction triggers begins with none', async (t) => {
  for (const current of [true, false]) {
    const { container, run, db, rows } = await shop()
    const options = { current, supply: () => (db.insert('supply'), []) }
    const write = async () => (await null, db.insert('handler'), new Response(null))
    const app = Fastify().register(fastifyScope(container, options)).post('/', write)
    await app.ready()
    await rejection(run(thenFail(() => app.inject({ method: 'POST', url: '/', payload: {} }))))
    await rejection(run(thenFail(() => call(fetchScope(container, write, options)))))
    t.strictSame(rows, ['supply', 'handler', 'supply', 'handler'])
  }
})

timed(
  "a request's own transaction spans a further adapter, but not its destroy hooks",
  async (t) => {
    const { container, run, db, rows } = await shop([
      listing('audit', Db)
        .scoped('request')
        .destroy(([db]) => db.insert('audit')),
    ])
    const other = await start(registry())
    const inner = fetchScope(
      other,
      thenFail(() => db.insert('undone')),
    )
    const outer = fetchScope(
      container,
      (request) => (request.scope.get('audit'), run(() => inner(request))),
    )
    await rejection(call(outer))
    t.strictSame(rows, ['audit'])
  },
)

timed(
  'a shutdown waits for a transaction and for callbacks, and stops their beans afterwards',
  async (t) => {
    const mailer = listing('mailer', Db).onStop(([db]) => db.insert('mailer stopped'))
    const { container, db, rows } = await shop([
      mailer,
      listing('sender', transactionsOf(Db), mailer),
    ])
    const [{ run, afterCommit }] = container.get('sender')
    const mail = (ms) => () => sleep(ms).then(() => db.insert(`mail ${ms}`))
    const placed = run(() => sleep(100).then(() => afterCommit(mail(100))))
    afterCommit(mail(300))
    await Promise.all([shutDown(container), placed])
    t.strictSame(rows, ['mail 100', 'mail 300', 'mailer stopped'])
    t.strictSame(summary(await rejection(run(boom()))), ['Closed', 'db'])
  },
)

timed(
  'a close or a timeout rolls back before the pool is destroyed, and locks the work out',
  async (t) => {
    const enders = {
      close: (container) => container.close(),
      'a close with no time': (container) => container.close({ timeout: 0 }).catch(() => {}),
      timeout: (container) =>
        rejection(shutDown(container, { timeout: 20 })).then(({ message }) =>
          t.match(
            message,
            /^Jobs were still running after 20 ms.*a transaction of 'db' \(orders\)/,
          ),
        ),
    }
    for (const [name, end] of Object.entries(enders)) {
      const idle = gate()
      const watcher = listing('watcher', ref('pool')).destroy(([pool]) => idle.open(pool.idle))
      const { container, run, db, rows, pool } = await shop([watcher], { size: 1 })
      const stray = gate()
      const work = () => (
        db.insert('a'),
        stray.open(rejection(sleep(500).then(() => db.insert('b')))),
        never()
      )
      const runs = [run(work), run(boom('began'))].map(rejection)
      await sleep(5)
      await end(container)
      t.strictSame((await Promise.all(runs)).map(summary), Array(2).fill(['Closed', 'db']), name)
      t.match((await stray).message, /rolled back or cut off/)
      t.strictSame([rows, pool.idle], [[], 1])
      if (name !== 'a close with no time') t.equal(await idle, 1)
    }
  },
)

timed("an explicit close of the caller's scope cuts its transaction off", async (t) => {
  const { container, run, db, rows } = await shop()
  const scope = container.openScope('request')
  const cutOff = rejection(runInScope(scope, () => run(() => (db.insert('a'), never()))))
  await sleep(5)
  await scope.close()
  t.strictSame(summary(await cutOff), ['Closed', 'db'])
  await runInScope(scope, () => run(() => db.insert('after the request')))
  t.strictSame(rows, ['after the request'])
})

timed(
  'a commit that outlasts the timeout still resolves, but its stray code is refused',
  async (t) => {
    const { container, run, db, rows, pool } = await shop()
    pool.onCommit = () => sleep(1000)
    const stray = gate()
    const placed = run(
      () => (db.insert('order'), stray.open(sleep(5).then(() => rejection(run(boom())))), 'placed'),
    )
    await sleep(10)
    await rejection(shutDown(container, { timeout: 20 }))
    t.match((await stray).message, /cut off/)
    t.strictSame([rows.length, await placed, rows], [0, 'placed', ['order']])
  },
)

timed('hooks may run transactions, from the start to the destruction', async (t) => {
  const write =
    (row) =>
    ([db, { run }]) =>
      run(() => db.insert(row))
  const hooked = listing('hooked', Db, transactionsOf(Db))
  const { container, rows } = await shop([
    hooked
      .asyncInit(write('init'))
      .onStart(write('start'))
      .onStop(write('stop'))
      .destroy(write('destroy')),
    hooked.named('cart').scoped('request').destroy(write('cart')),
  ])
  container.openScope('request').get('cart')
  await container.close()
  t.strictSame(rows, ['init', 'start', 'stop', 'cart', 'destroy'])
})

timed('a close that comes during the commit waits for the callbacks too', async (t) => {
  const mailer = listing('mailer', Db).destroy(([db]) => db.insert('mailer closed'))
  const { container, run, afterCommit, db, rows, pool } = await shop([mailer])
  pool.onCommit = () => sleep(100)
  const placed = run(() => afterCommit(() => sleep(50).then(() => db.insert('mail'))))
  await sleep(50)
  await Promise.all([container.close(), placed])
  t.strictSame(rows, ['mail', 'mailer closed'])
})
