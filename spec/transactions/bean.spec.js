// The transactional bean: what it forwards, and how it is wired.
import { inspect } from 'node:util'
import * as h from 'haricot'
import { bean, registry, start } from 'haricot'
import { graphOf } from 'haricot/inspect'
import { runInScope, transactional, transactionsOf } from 'haricot/node'
import t from 'tap'
import { sleep, timed } from '../support/clock.js'
import { second } from '../support/copies.js'
import { boom, listing, problemsOf, ref, rejection, thrown } from '../support/helpers.js'
import { Pool } from '../support/pool.js'
import { Db, onPool, shop } from '../support/shop.js'

const pool = bean('pool').factory(() => new Pool())
const db = onPool(pool)
const orders = listing('orders', Db, transactionsOf(Db))
const reasonsOf = (...beans) =>
  h.plan(registry(beans)).left.map(({ path, reason }) => `${path}: ${reason}`)

/** Writes one row that commits and one that rolls back. */
async function exercise([db, { run }]) {
  await run(() => run(() => db.insert('kept')))
  await rejection(run(() => (db.insert('undone'), boom()())))
}

timed('a member that was taken early still follows the transaction', async (t) => {
  const { db, run, rows } = await shop()
  const { insert } = db
  const { users } = db.tables
  const ways = [
    insert,
    users.insert,
    db.insert.bind(db),
    (row) => db.insert.call(db, row),
    (row) => users.insert(row),
  ]
  for (const write of ways) await rejection(run(() => (write('undone'), boom()())))
  await run(() => ways.forEach((write) => write('a')))
  t.strictSame(rows, ['a', 'user a', 'a', 'a', 'user a'])
  t.ok(db.tables.users === users && db.insert === insert)
})

timed('data, reflection and probes pass through, also after a rollback', async (t) => {
  const { db, run, rows } = await shop()
  t.strictSame(
    [typeof db, db instanceof Pool, db.constructor, db.idle, 'rows' in db],
    ['object', true, Pool, 2, true],
  )
  t.equal(db.rows, rows)
  t.equal(await run(() => db instanceof Pool), false)
  t.equal(inspect(db.tables.users), "[transactional 'db'].tables.users")
  let looked
  await rejection(
    run(
      () => (
        (looked = sleep(10).then(async () => [await db, `${db}`, thrown(() => db.rows)])),
        boom()()
      ),
    ),
  )
  t.match(await looked, [db, '[object Object]', { message: /was rolled back/ }])

  const { transaction } = db
  t.match(
    (await rejection(run(() => transaction()))).message,
    /^'db': Its transaction has no member 'transaction'\. Use only/,
  )
})

timed('the bean is callable if the pool is, and a builder is handed out as it is', async (t) => {
  const client = (name) =>
    Object.defineProperty((table) => `${name} ${table}`, 'schema', {
      get: () => ({ name, then() {} }),
    })
  const callable = transactional(Db, h.inner(bean().value(client('pool'))), (_, use) =>
    use(client('tx')),
  )
  const [db, { run }] = (await start(registry(callable, orders))).get(orders)
  t.strictSame([db('users'), await run(() => db('users'))], ['pool users', 'tx users'])
  t.strictSame(await run(() => ((it) => [it.name, it === db.schema])(db.schema)), ['tx', false])
})

timed('two beans have a transaction each, also within one another', async (t) => {
  const other = pool.named('other')
  const audit = listing('audit', ref('log'), transactionsOf(ref('log')))
  const container = await start(
    registry(pool, db, orders, other, onPool(other, {}, ref('log')), audit),
  )
  const [[main, onMain], [log, onLog]] = [orders, audit].map((it) => container.get(it))
  const work = () => onLog.run(() => (main.insert('order'), log.insert('line'))).then(boom())
  await rejection(onMain.run(work))
  t.strictSame([container.get(pool).rows, container.get(other).rows], [[], ['line']])
})

timed(
  'each tenant has its own, which a singleton reaches through a proxy and a provider',
  async (t) => {
    const shared = listing('shared', h.scopedProxy(Db), h.provider(transactionsOf(Db)))
    const app = registry(
      h.scope('tenant', { around: 'session' }),
      pool.scoped('tenant'),
      db.scoped('tenant'),
    )
    t.strictSame(problemsOf(registry(app, orders))[0], ['Captive', 'orders', 'db'])
    const container = await start(registry(app, shared))
    const [proxy, current] = container.get(shared)
    const [a, b] = [1, 2].map(() => container.openScope('tenant'))
    const inB = (work) => runInScope(b.openScope('request'), work)
    const work = () => (
      proxy.insert('undone'),
      inB(() => current().run(() => proxy.insert('b'))).then(boom())
    )
    await rejection(runInScope(a, () => current().run(work)))
    t.strictSame([a.get(pool).rows, b.get(pool).rows], [[], ['b']])
  },
)

timed('it works in modules, in mounted copies, under strict and after prune', async (t) => {
  const store = h.defineModule(
    'store',
    { exports: [orders, pool] },
    h.strict(registry(pool, db, orders)),
  )
  const rename = [
    [orders, ref('archive')],
    [pool, ref('archivePool')],
  ]
  const app = h.strict(registry(store, h.mount(store, 'old', { rename }), listing('unused')))
  const container = await start(app.pipe(h.prune(orders, ref('archive'))))
  await exercise(container.get(orders))
  const [[, { run }], [archive]] = [container.get(orders), container.get('archive')]
  await rejection(run(() => (archive.insert('apart'), boom()())))
  t.strictSame([container.get(pool).rows, container.get('archivePool').rows], [['kept'], ['apart']])

  const database = h.defineModule('database', { exports: [Db, pool] }, registry(pool, db))
  for (const face of [{ needs: [Db] }, { imports: [database] }]) {
    const user = h.defineModule('user', { ...face, exports: [orders] }, registry(orders))
    const started = await start(registry(database, user))
    await exercise(started.get(orders))
    t.strictSame(started.get(pool).rows, ['kept'])
  }
})

timed(
  "a child joins its parent's transactions, also from a second copy of the package",
  async (t) => {
    const parent = await start(registry(pool, db.lazy(), orders))
    const child = await start(registry(listing('plugin', Db, second.transactionsOf(Db))), {
      parent,
    })
    await parent.get(orders)[1].run(async () => {
      const [db, { run }] = child.get('plugin')
      await run(() => db.insert('joined'))
    })
    await exercise(child.get('plugin'))
    t.strictSame([parent.get(pool).rows, parent.get(pool).begun.length], [['joined', 'kept'], 3])
  },
)

timed('a wrapper, an alias, a contract or a cycle changes nothing', async (t) => {
  const Store = ref('store')
  const wrap = (it) => ({ insert: (row) => it.insert(row) })
  const cyclic = pool.inject(orders, () => {})
  for (const app of [
    registry(pool, db, orders).pipe(h.decorate(Db, wrap)),
    registry(pool, db.named('real').alias('db'), orders),
    registry(pool, db.named('real').provides(Db, Store), orders).pipe(h.decorate(Db, wrap)),
    registry(cyclic, db, orders),
    registry(
      pool.asyncInit(() => sleep(1)),
      db,
      orders,
    ).pipe(h.lazyByDefault),
  ]) {
    const container = await start(app)
    await exercise(await container.getAsync(orders))
    t.strictSame(container.get(pool).rows, ['kept'])
  }
})

timed('with an overridden or faked bean, run calls the work and then the callbacks', async (t) => {
  const log = []
  const members = { insert: (row) => log.push(row) }
  const stock = listing('stock', transactionsOf(Db))
  const module = h.defineModule(
    'shop',
    { needs: [Db], exports: [orders, stock] },
    registry(orders, stock),
  )
  for (const app of [
    registry(pool, db, module).pipe(h.override(bean(Db).value(members))),
    registry(pool, db, module).pipe(h.override(h.fake(Db, members))),
    registry(module, h.fake(Db, members)),
    registry(module).pipe(h.fillNeeds(() => members)),
  ]) {
    const container = await start(app)
    const [[fake, { run }], [inner]] = [container.get(orders), container.get(stock)]
    const nested = () =>
      inner.run(() => inner.afterCommit(() => log.push('mail')), { nested: 'savepoint' })
    t.equal(await run(() => nested().then(() => (fake.insert('order'), 'done'))), 'done')
    await rejection(run(() => nested().then(boom())))
    t.strictSame(log.splice(0), ['order', 'mail'])
  }
  const replaced = await start(registry(pool, db, orders).pipe(h.override(onPool(pool))))
  await exercise(replaced.get(orders))
  t.strictSame(replaced.get(pool).rows, ['kept'], 'a replacement that is transactional is real')
})

t.test('the plan refuses what has no transactions to share', async (t) => {
  t.match(reasonsOf(bean(Db).value({}), orders), [
    /^orders: It needs transactionsOf\('db'\), but that bean is not transactional\. Define/,
  ])
  t.match(reasonsOf(pool, db.scoped('prototype'), orders), [/is a prototype/])
  t.strictSame(problemsOf(registry(listing('user', transactionsOf(Db)))), [
    ['Missing', 'user', 'db'],
  ])
  t.match(
    thrown(() => transactional('db', pool, boom())).message,
    /'transactional': Expected a key/,
  )
  t.match(
    thrown(() => transactional(Db, new Pool(), boom())).message,
    /'db': Expected a key as dependency/,
  )
  t.match(thrown(() => transactional(Db, pool)).message, /'db': Expected a function/)
  t.match(thrown(() => onPool(pool, { savepoint: true })).message, /'db': Expected a function/)
  t.match(
    (await rejection(start(registry(bean(pool).value(undefined), db)))).message,
    /'db' failed: Expected an object or a function as its pool/,
  )
})

t.test('inspection draws the pool, the bean and its users', async (t) => {
  t.strictSame(
    graphOf(registry(pool, db, orders)).edges.map(({ from, to, kind }) => `${from} ${kind} ${to}`),
    ['db needs pool', 'orders needs db', 'orders transactionsOf db'],
  )
})
