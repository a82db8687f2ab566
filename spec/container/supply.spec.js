// What a scope is told from outside: its supplied values, and how it ended.
import * as h from 'haricot'
import { bean, registry, startSync, supply, supplyTo } from 'haricot'
import t from 'tap'
import { boom, gate, rejection, summary, thrown } from '../support/helpers.js'

const user = bean('user').supplied('request')

t.test('supplyTo gives an open scope a value, once', async (t) => {
  const scope = startSync(registry(user)).openScope('request')
  t.same(summary(thrown(() => scope.get(user))), ['NotSupplied', 'user'])
  supplyTo(scope, supply(user, 'ann'))
  t.equal(
    thrown(() => supplyTo(scope, supply(user, 'bob'))).message,
    "'user': It was supplied twice.",
  )
  t.equal(scope.get(user), 'ann')
  await scope.close()
  t.same(summary(thrown(() => supplyTo(scope, supply(user, 'bob')))), ['Closed', 'request'])
})

t.test('a missing value with an async hook is reported as not supplied', async (t) => {
  const checked = user.asyncInit(async () => {})
  const scope = startSync(registry(checked)).openScope('request')
  t.same(summary(await rejection(scope.getAsync(checked))), ['NotSupplied', 'user'])
})

t.test('an override may be supplied in place of a bean that was built', async (t) => {
  const app = registry(bean('user').factory(boom()).scoped('request')).pipe(h.override(user))
  t.equal(startSync(app).openScope('request', supply(user, 'ann')).get(user), 'ann')
})

const watcher = bean('watcher')
  .needs(h.scopeOutcome)
  .factory((outcome) => () => outcome().status)

t.test(
  'a scope is open until it begins to close, and interrupted without an outcome',
  async (t) => {
    const destroyed = gate()
    const scoped = watcher.scoped('request').destroy(() => destroyed)
    const scope = startSync(registry(scoped)).openScope('request')
    const status = scope.get(scoped)
    t.equal(status(), 'open')
    const closed = scope.close()
    t.equal(status(), 'interrupted')
    destroyed.open()
    await closed
  },
)

t.test("a handle has its scope's outcome, unless it was closed before it", async (t) => {
  const seen = []
  const prototype = watcher.scoped('prototype').destroy((status) => seen.push(status()))
  const scope = startSync(registry(prototype)).openScope('request')
  const early = await scope.acquire(prototype)
  await scope.acquire(prototype)
  await early.close()
  await scope.close({ outcome: { status: 'succeeded' } })
  t.same(seen, ['interrupted', 'succeeded'])
})

t.test("a request does not have its session's outcome", async (t) => {
  const scoped = watcher.scoped('request')
  const session = startSync(registry(scoped)).openScope('session')
  const status = session.openScope('request').get(scoped)
  await session.close({ outcome: { status: 'succeeded' } })
  t.equal(status(), 'interrupted')
})

t.test("a closed scope's signal is aborted, even if nobody had asked for it", async (t) => {
  const scope = startSync(registry()).openScope('request')
  await scope.close()
  t.ok(scope.signal.aborted)
})

t.test('a scope that cannot be opened is not suggested in its own place', async (t) => {
  const [problem] = thrown(() => startSync(registry()).openScope('singleton')).problems
  t.equal(problem.suggestion, undefined)
})

t.test("a supplied bean's hooks may need awaiting, themselves or for what they need", async (t) => {
  const log = []
  const db = bean('db')
    .asyncFactory(async () => 'db')
    .lazy()
  const socket = user.destroy((it) => log.push(`-${it}`))
  for (const hooked of [
    socket.asyncInit(async (it) => log.push(`${it} has db`)),
    socket.inject(db, (it, db) => log.push(`${it} has ${db}`)),
  ]) {
    const container = startSync(registry(db, hooked))
    const scope = container.openScope('request', supply(user, 'ann'))
    t.same(summary(thrown(() => scope.get(user)))[0], 'NeedsAwait')
    t.equal(await scope.getAsync(user), 'ann')
    await scope.close()
    await container.openScope('request', supply(user, 'bob')).close()
    t.same(log.splice(0), ['ann has db', '-ann', 'bob has db', '-bob'])
  }
})

t.test('all who await a supplied bean get the failure of its hook', async (t) => {
  const checked = user.asyncInit(async () => boom()())
  const scope = startSync(registry(checked)).openScope('request', supply(user, 'ann'))
  const first = await rejection(scope.getAsync(user))
  t.same(summary(first), ['CreationFailed', 'user'])
  t.equal(await rejection(scope.getAsync(user)), first)
})
