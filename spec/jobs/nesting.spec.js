// What a request or a job does about the jobs within it when its own work has ended.
import * as h from 'haricot'
import { bean, registry, start } from 'haricot'
import { fetchScope, keepScopeOpen, scopeOf, sessionScopes } from 'haricot/http'
import { inScope, shutDown, withScope } from 'haricot/node'
import { sleep, timed } from '../support/clock.js'
import { boom, gate, listing, ref, rejection, summary } from '../support/helpers.js'
import { newTable } from '../support/table.js'

const aborted = (signal) =>
  new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', resolve)))

async function bank(...more) {
  const { rows, transaction } = newTable()
  const log = []
  const tx = bean('tx').bracket(transaction).scoped('step')
  const account = listing('account', h.scopeOutcome, h.abortSignal)
    .scoped('request')
    .destroy(([outcome]) => log.push(`account ${outcome().status}`))
  const steps = bean('steps')
    .needs(inScope('step', tx), inScope('step', h.abortSignal), account)
    .factory((inTx, plain, [, signal]) => ({ inTx, plain, signal }))
    .scoped('request')
  const app = registry(h.scope('step', { inside: 'request' }), tx, account, steps, more)
  const container = await start(app)
  const job = (work) => withScope(container, 'request', (it) => work(it.get(steps), it))
  const request = (work, options) =>
    fetchScope(
      container,
      async (it) => (await work(scopeOf(container, it).get(steps), it), new Response(null)),
      options,
    )(new Request('http://localhost/'))
  return { container, rows, log, job, request }
}

const transfer = async (insert) => (insert('debit'), await sleep(100), insert('credit'))

timed('a job waits for an inner bracket, also when a sibling has failed', async (t) => {
  const { rows, log, job } = await bank()
  const failing = () => sleep(10).then(boom('no funds'))
  const error = await rejection(job(({ inTx }) => Promise.all([inTx(transfer), inTx(failing)])))
  t.strictSame([error.message, rows, log], ['no funds', ['debit', 'credit'], ['account failed']])
})

timed('it also waits for a bracket that is still opening, or lies deeper', async (t) => {
  const { rows, job } = await bank()
  await job(({ inTx }) => void inTx(transfer))
  t.strictSame(rows.splice(0), ['debit', 'credit'])
  await job((_, scope) => {
    const deep = (step) => withScope(step, 'step', (it) => it.getAsync('tx').then(transfer))
    withScope(scope, 'step', deep).catch(() => {})
  })
  t.strictSame(rows, ['debit', 'credit'])
})

timed('a bracket counts as a prototype, and in a handle', async (t) => {
  const { rows, transaction } = newTable()
  const own = bean('own').bracket(transaction).scoped('prototype')
  const { job } = await bank(own, listing('user', own).scoped('step'))
  const outcome = { status: 'succeeded' }
  const ways = [
    async (step) => transfer((await step.getAsync('user'))[0]),
    async (step) => {
      const handle = await step.acquire(own)
      await transfer(handle.value)
      await handle.close({ outcome })
    },
  ]
  for (const way of ways)
    for (const wait of [0, 10]) {
      await job((_, scope) => (void withScope(scope, 'step', way), wait && sleep(wait)))
      t.strictSame(rows.splice(0), ['debit', 'credit'])
    }
})

timed('a plain job that loses a race against a timer is cut off at once', async (t) => {
  const { job } = await bank()
  const began = Date.now()
  let inner
  await job(({ plain }) => Promise.race([(inner = rejection(plain(aborted))), sleep(10)]))
  t.strictSame([Date.now() - began, summary(await inner)], [10, ['Closed', 'step']])
  t.match((await inner).message, /^A job in a 'step' scope was cut off, since/)
})

timed(
  "the outer scope's signal fires when its own work ends, and the inner's does not",
  async (t) => {
    const { job, request, rows } = await bank()
    await job(({ inTx, signal }) => void inTx((insert) => aborted(signal).then(() => insert('a'))))
    const seen = gate()
    await request(
      ({ plain, signal }) =>
        void plain((own) => aborted(signal).then(() => seen.open(own.aborted))),
    )
    t.strictSame([rows, await seen], [['a'], false])
  },
)

timed('a request stays open for all its jobs, and keeps its session', async (t) => {
  const cart = listing('cart').scoped('session')
  const { container, log, request } = await bank(cart.destroy(() => log.push('cart')))
  const scopes = sessionScopes(container)
  const late = async ({ plain }, it) => {
    await sleep(50)
    void plain(() => sleep(50).then(() => log.push('second job')))
    void keepScopeOpen(
      it,
      sleep(200).then(() => log.push('kept open')),
    )
  }
  await request((steps, it) => void (it.scope.get(cart), steps.plain(() => late(steps, it))), {
    session: { scopes, id: () => 'ann' },
  })
  scopes.invalidate('ann')
  log.push('replied')
  await sleep(1000)
  t.strictSame(log, ['replied', 'second job', 'kept open', 'account succeeded', 'cart'])
})

timed('an explicit close cuts the inner job off, and frees the outer one', async (t) => {
  const { container, rows, log, job, request } = await bank()
  const never = (insert) => (insert('debit'), new Promise(() => {}))
  const cutOff = job(({ inTx }, scope) => void (inTx(never), sleep(20).then(() => scope.close())))
  t.strictSame(summary(await rejection(cutOff)), ['Closed', 'request'])
  await request(({ inTx }) => void inTx(never))
  await sleep(20)
  await container.close()
  t.strictSame([rows, log], [[], ['account interrupted', 'account succeeded']])
})

timed(
  "a shutdown takes an answered request's job for a job, which a stop hook may end",
  async (t) => {
    const stopped = gate()
    const exporter = listing('exporter').onStop(stopped.open)
    const { container, log, request } = await bank(exporter)
    await request(({ plain }) => void plain(() => stopped.then(() => log.push('job'))))
    const began = Date.now()
    await shutDown(container)
    t.strictSame(log, ['job', 'account succeeded'])
    t.ok(Date.now() - began < 100)

    const stuck = await bank()
    await stuck.request(({ plain }) => void plain(() => new Promise(() => {})))
    const { message } = await rejection(shutDown(stuck.container, { timeout: 50 }))
    t.match(message, /^Jobs were still running after 50 ms.*a job in a step scope \(steps\)/)
    t.strictSame(stuck.log, ['account succeeded'])
  },
)

timed(
  "a destroy hook runs a job through its own inScope, in a container's or a scope's close",
  async (t) => {
    for (const [scope, end] of [
      ['singleton', shutDown],
      ['singleton', (it) => it.close()],
      ['request', (it) => it.close()],
    ]) {
      const { rows, transaction } = newTable()
      const tx = bean('tx').bracket(transaction).scoped('step')
      const writer = listing('writer', tx, ref('audit')).scoped('step')
      const audit = listing('audit', inScope('step', writer))
        .scoped(scope)
        .destroy(async ([inTx]) => {
          for (const row of ['a', 'b']) await inTx(([insert]) => insert(row))
        })
      const container = await start(
        registry(h.scope('step', { inside: 'request' }), tx, writer, audit),
      )
      const [inTx] = container.openScope('request').get(audit)
      await end(container)
      t.strictSame(rows, ['a', 'b'], scope)
      t.strictSame(summary(await rejection(inTx(boom()))), ['Closed', 'step'])
    }
  },
)

timed('a timer cannot keep a close going, or hand a job a destroyed bean', async (t) => {
  const seen = []
  const pool = bean('pool')
    .value({ isOpen: true })
    .destroy((it) => ((it.isOpen = false), sleep(30)))
  const tx = bean('tx')
    .needs(pool)
    .bracket((it, use) => use(it).finally(() => sleep(7)))
    .scoped('request')
  const ticker = listing('ticker', inScope('request', tx)).destroy(() => sleep(30))
  const container = await start(registry(pool, tx, ticker))
  const [inJob] = container.get(ticker)
  let isClosed = false
  const closed = sleep(10)
    .then(() => container.close())
    .then(() => (isClosed = true))
  for (let turn = 0; turn < 500 && !isClosed; turn++, await sleep(1))
    inJob((it) => (seen.push(it.isOpen), sleep(3))).catch(() => {})
  t.ok(isClosed)
  t.strictSame([...new Set(seen)], [true])
  await closed
})
