// inScope, and the brackets that make its transactions.
import * as h from 'haricot'
import { bean, registry, start, startSync } from 'haricot'
import { graphOf } from 'haricot/inspect'
import { inScope, runInScope, shutDown, withScope } from 'haricot/node'
import t from 'tap'
import {
  boom,
  gate,
  listing,
  problemsOf,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const Message = h.key('message').of({ name: 'text', is: (it) => typeof it === 'string' })
const message = bean(Message).supplied('request')
const transactions = h.scope('transaction', { inside: 'request' })
const reasonsOf = (...beans) =>
  h.plan(registry(transactions, beans)).left?.map(({ reason }) => reason)

/** A database whose transaction takes a callback. */
function database({ commit = () => {} } = {}) {
  const log = []
  const transaction = async (use) => {
    await tick()
    try {
      await use({ id: log.push('begin') })
    } catch (error) {
      log.push(`roll back: ${error.message}`)
      throw error
    }
    await tick().then(commit)
    log.push('commit')
  }
  const tx = bean('tx')
    .needs(ref('db'))
    .bracket((db, use) => db.transaction(use))
  return { log, db: bean('db').value({ transaction }), tx: tx.scoped('request') }
}

const jobOf = async (need, ...beans) =>
  (await start(registry(transactions, listing('consumer', need), beans))).get('consumer')[0]

t.test('a job gets its values and its need, and settles once it has committed', async (t) => {
  const { log, db, tx } = database()
  const run = await jobOf(
    inScope('request', h.struct({ tx, text: Message }), Message),
    db,
    tx,
    message,
  )
  t.same(await run('hello', async (got) => (log.push('work'), got)), {
    tx: { id: 1 },
    text: 'hello',
  })
  t.same(log.splice(0), ['begin', 'work', 'commit'])
  const error = new Error('no stock')
  t.equal(await rejection(run('again', () => Promise.reject(error))), error)
  t.same([log, error.suppressed], [['begin', 'roll back: no stock'], undefined])
  t.match((await rejection(run(() => {}))).message, /Expected 1 supplied.*consumer/)
  t.match((await rejection(run(1, () => {}))).message, "'message' is not of type text")
})

t.test("it rejects with the user's own error: a factory's, or a failed commit's", async (t) => {
  const conflict = Object.assign(new Error('conflict'), { code: '40001' })
  const { log, db, tx } = database({ commit: () => Promise.reject(conflict) })
  t.equal(await rejection((await jobOf(inScope('request', tx), db, tx))(() => {})), conflict)

  const denied = new Error('denied')
  const user = listing('user', tx)
    .scoped('request')
    .init(() => {
      throw denied
    })
  const sticky = listing('sticky', user).scoped('request')
  const run = await jobOf(inScope('request', sticky), db, tx, user.destroy(boom('hook')), sticky)
  t.equal(await rejection(run(boom())), denied)
  t.same(
    [log.at(-1), denied.suppressed.map(({ cause }) => cause.message)],
    ['roll back: denied', ['hook']],
  )
})

t.test(
  "the scope opens within the holder's own, or the current one that the need holds",
  async (t) => {
    const { log, db, tx } = database()
    const orders = listing('orders', tx, Message).scoped('transaction')
    const app = registry(transactions, db, tx.scoped('transaction'), message, orders, [
      listing('own', inScope('transaction', orders)).scoped('request'),
      listing('shared', inScope('transaction', orders), inScope('request', h.scopeOutcome)),
    ])
    const container = startSync(app)
    const [ann, bob] = ['ann', 'bob'].map((it) =>
      container.openScope('request', h.supply(Message, it)),
    )
    const [shared, apart] = container.get('shared')
    const who = ([, name]) => name
    t.same(await runInScope(bob, () => Promise.all([ann.get('own')[0](who), shared(who)])), [
      'ann',
      'bob',
    ])
    t.same(log.sort(), ['begin', 'begin', 'commit', 'commit'])
    t.same(summary(await rejection(shared(who))), ['ScopeNotActive', 'orders', 'message'])
    t.equal(
      await runInScope(bob, () => apart(async (outcome) => (await bob.close(), outcome().status))),
      'open',
    )
  },
)

t.test('it works for private beans, in mounted copies, and under post-processors', async (t) => {
  const Consumer = ref('consumer')
  const handler = listing('handler', Message, h.ownName).scoped('request')
  const inside = registry(
    message,
    handler,
    listing('consumer', inScope('request', handler, Message)),
  )
  const jobs = h.defineModule('jobs', { exports: [Consumer] }, inside)
  const app = registry(
    jobs,
    h.mount(jobs, 'more', { rename: [[Consumer, ref('other')]] }),
    listing('unused'),
  )
  const run = (container, name) => container.get(name)[0]('hi', (it) => it)
  const container = startSync(app.pipe(h.prune(Consumer, ref('other'))))
  t.same(await run(container, 'consumer'), ['hi', 'jobs/handler'])
  t.same(await run(container, 'other'), ['hi', 'more/handler'])
  const faked = app.pipe(
    h.override(bean('jobs/message').value('fake')),
    h.decorate(ref('jobs/handler'), ([it]) => [it]),
  )
  t.same(await run(startSync(faked), 'consumer'), ['fake'])
  t.same(
    graphOf(inside)
      .edges.filter(({ from }) => from === 'consumer')
      .map(({ to, kind }) => [to, kind]),
    [
      ['handler', 'inScope'],
      ['message', 'inScope'],
    ],
  )
})

t.test('the plan refuses a job that could never run', async (t) => {
  const handler = listing('handler', h.struct({ Message })).scoped('request')
  const step = listing('step').scoped('transaction')
  const refused = (need, holderScope = 'singleton') =>
    reasonsOf(
      listing('consumer', need).scoped(holderScope),
      message,
      handler,
      step,
      bean('echo').takes().factory(String),
    )?.join()
  t.equal(refused(inScope('request', handler, Message)), undefined)
  t.match(refused(inScope('request', handler)), "needs 'message', which it does not supply")
  t.match(refused(inScope('request', handler, Message, Message)), "supplies 'message' twice")
  t.match(refused(inScope('transaction', step, Message)), ".supplied('transaction')")
  t.match(refused(inScope('request', step)), 'transaction scope is shorter')
  t.match(refused(inScope('job', step)), "unknown scope 'job'")
  t.match(refused(inScope('request', h.abortSignal), 'transaction'), 'would outlive its own')
  const { db, tx } = database()
  t.match(reasonsOf(db, tx, listing('consumer', inScope('transaction', tx))), [
    "would not end the bracket 'tx'",
  ])
  t.equal(
    reasonsOf(db, tx, step, listing('consumer', inScope('transaction', h.struct({ tx, step })))),
    undefined,
    'a job may use the bracket of a longer scope beside its own beans',
  )
  const inner = bean('inner')
    .needs(tx)
    .bracket((_, use) => use(1))
    .scoped('transaction')
  t.equal(
    reasonsOf(db, tx, inner, listing('consumer', inScope('transaction', h.struct({ tx, inner })))),
    undefined,
  )
  t.match(refused(inScope('request', ref('echo'))), 'takes arguments')
  t.same(problemsOf(registry(listing('consumer', inScope('request', ref('a'), ref('b'))))), [
    ['Missing', 'consumer', 'a'],
    ['Missing', 'consumer', 'b'],
  ])
  t.match(thrown(() => inScope('request', handler, 'message')).message, 'a key to supply')
})

t.test(
  'a shutdown waits for a job, names its holder, and stops that before its needs',
  async (t) => {
    const { log, logged } = recorder()
    const handler = logged('handler', ref('db')).scoped('request')
    const consumer = logged('consumer', inScope('request', handler))
    const container = await start(registry(consumer, handler, logged('db')))
    const late = gate()
    const running = rejection(container.get(consumer).needs[0](() => late))
    t.match(
      (await rejection(shutDown(container, { timeout: 10 }))).message,
      'a job in a request scope (consumer)',
    )
    late.open()
    t.same(
      [summary(await running), log.slice(3)],
      [
        ['Closed', 'request'],
        ['-handler', '-consumer', '-db'],
      ],
    )
  },
)

t.test(
  'a bracket rolls back unless its scope succeeded, after the hooks of its bean',
  async (t) => {
    const { log, db, tx } = database()
    const container = startSync(
      registry(
        db,
        tx.destroy(({ id }) => log.push(`flush ${id}`)),
        tx.named('bad').init(boom()),
      ),
    )
    const scope = container.openScope('request')
    await scope.getAsync('tx')
    await scope.close()
    t.same(log.splice(0), ['begin', 'flush 1', 'roll back: The work was interrupted.'])
    await withScope(container, 'request', (it) => rejection(it.getAsync('bad')))
    t.same(log, ['begin', 'roll back: The work was interrupted.'])
  },
)

t.test(
  "a singleton's bracket ends well with its container, and each scope has its own",
  async (t) => {
    const { log, db, tx } = database()
    const container = await start(registry(db, tx.scoped('singleton')))
    await container.close()
    t.same(log, ['begin', 'commit'])

    const ends = []
    const lock = bean('lock').bracket((use) =>
      use('same').then(
        () => ends.push('ok'),
        () => ends.push('undone'),
      ),
    )
    const run = await jobOf(inScope('request', lock), lock.scoped('request'))
    await Promise.allSettled([run(() => tick().then(tick)), run(() => tick().then(boom()))])
    t.same(ends, ['undone', 'ok'])
  },
)

t.test('a bracket that does not call use exactly once is refused', async (t) => {
  const failure = async (open) =>
    rejection(
      (await jobOf(inScope('request', ref('tx')), bean('tx').bracket(open).scoped('request')))(
        () => {},
      ),
    )
  t.match((await failure(async () => {})).message, /'tx'.*without calling use/)
  t.match(
    (await failure((use) => use(1).then(() => use(2)))).message,
    /'tx'.*use again. Retry the whole job/,
  )
  t.match((await failure((use) => use({ then() {} }))).message, /'tx'.*then method/)
  t.equal((await failure(boom('no connection'))).message, 'no connection')
})

t.test('current gives undefined where there is no such bean to get', async (t) => {
  const id = listing('id', Message).scoped('request')
  const broken = listing('broken').scoped('request').init(boom())
  const container = startSync(
    registry(message, id, broken, listing('log', h.current(id), h.current(broken))),
  )
  const [current, failing] = container.get('log')
  const seen = [current()]
  const scope = container.openScope('request')
  await runInScope(scope, async () => {
    seen.push(current())
    h.supplyTo(scope, h.supply(Message, 'a'))
    seen.push(current())
    t.equal(thrown(failing).cause.message, 'boom')
    await scope.close()
    seen.push(current())
  })
  t.same(seen, [undefined, undefined, ['a'], undefined])
})

t.test("a failed start rolls a singleton's bracket back", async (t) => {
  const log = []
  const tx = bean('tx').bracket((use) =>
    use({}).then(
      () => log.push('commit'),
      () => log.push('rollback'),
    ),
  )
  await rejection(start(registry(tx, bean('migration').needs(tx).factory(boom()))))
  t.same(log, ['rollback'])
})

t.test('a use that comes after its bracket has ended is refused, and so releases', async (t) => {
  for (const end of [() => Promise.reject(new Error('pool timeout')), () => undefined]) {
    let late
    await rejection(start(registry(bean('tx').bracket((use) => ((late = use), end())))))
    t.match((await rejection(late({}))).message, 'after it had ended')
  }
})
