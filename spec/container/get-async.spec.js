// `getAsync` and async providers, where they remember a key or begin a bean's needs first.
import * as h from 'haricot'
import { bean, key, registry, start, startSync } from 'haricot'
import t from 'tap'
import { boom, gate, recorder, rejection, summary, thrown } from '../support/helpers.js'

const tx = bean('tx')
  .asyncFactory(async () => ({}))
  .scoped('request')
const above = (name, ...needs) =>
  bean(name)
    .needs(...needs)
    .factory((...values) => values)
    .scoped('request')

t.test("every call checks the key's type, and passes the arguments on", async (t) => {
  const echo = bean('echo')
    .takes()
    .asyncFactory(async (value) => value)
  const scope = startSync(registry(tx, echo)).openScope('request')
  const asDate = key('tx').of(Date)
  for (const value of [1, 2]) {
    t.same(summary(await rejection(scope.getAsync(asDate))), ['WrongType', 'tx'])
    t.equal(await scope.getAsync(echo, value), value)
  }
})

t.test('a key that was awaited in one scope still needs awaiting in the next', async (t) => {
  const container = startSync(registry(tx))
  const [first, second] = [container.openScope('request'), container.openScope('request')]
  t.equal(await first.getAsync(tx), first.get(tx))
  t.same(summary(thrown(() => second.get(tx))), ['NeedsAwait', 'tx'])
  t.not(await second.getAsync(tx), first.get(tx))
  await first.close()
  t.same(summary(await rejection(first.getAsync(tx))), ['Closed', 'tx'])
})

t.test('a bean whose async need exists is built at once', async (t) => {
  const { log, logged } = recorder()
  const handler = logged('handler', tx).scoped('request')
  const scope = startSync(registry(tx, handler)).openScope('request')
  await scope.getAsync(tx)
  const got = scope.getAsync(handler)
  t.same(log, ['+handler'])
  t.equal(await got, scope.get(handler))
})

t.test('a failure has its whole path, whichever need it comes from', async (t) => {
  const failing = (name) => bean(name).scoped('request')
  const now = failing('now').factory(boom())
  const later = failing('later').asyncFactory(async () => boom()())
  const itself = failing('itself').needs(tx).factory(boom())
  for (const [needs, path] of [
    [[later, now], ['now']],
    [[tx, later], ['later']],
    [[later, tx], ['later']],
    [[itself], ['itself']],
  ]) {
    const app = registry(tx, now, later, itself, above('handler', ...needs))
    const error = await rejection(startSync(app).openScope('request').getAsync('handler'))
    t.same(summary(error), ['CreationFailed', 'handler', ...path])
  }
})

t.test("an async provider checks its key's type, and stops with its scope", async (t) => {
  const holder = above('holder', h.asyncProvider(key('tx').of(Date)))
  const scope = startSync(registry(tx, holder)).openScope('request')
  const [provide] = scope.get(holder)
  t.same(summary(await rejection(provide())), ['WrongType', 'tx'])
  await scope.close()
  t.same(summary(await rejection(provide())), ['Closed', 'tx'])
})

t.test('a synchronous factory that asks for itself asynchronously is told so', async (t) => {
  const self = bean('self')
    .needs(h.ownContainer)
    .factory((container) => ({ again: rejection(container.getAsync('self')) }))
    .lazy()
  t.same(summary(await startSync(registry(self)).get(self).again), ['CircularCreation', 'self'])
})

t.test('a close that times out during a failed build names what that waits for', async (t) => {
  const stuck = bean('stuck').asyncFactory(gate).scoped('prototype')
  const broken = bean('broken')
    .asyncFactory(async () => boom()())
    .scoped('prototype')
  const handler = above('handler', stuck, broken)
  const scope = startSync(registry(stuck, broken, handler)).openScope('request')
  const failed = rejection(scope.getAsync(handler))
  await new Promise(setImmediate)
  t.same((await rejection(scope.close({ timeout: 1 }))).problems[0].pending, ['stuck'])
  t.same((await failed).path, ['handler', 'broken'])
})

t.test('a start that times out in a listener says so', async (t) => {
  const deaf = bean('deaf').value(1).on(h.started, gate)
  const error = await rejection(start(registry(deaf), { timeout: 5 }))
  t.equal(error.message, "Timed out waiting for 'deaf' among the started listeners.")
})

t.test('beans that only wait for an async one take no turn of their own', async (t) => {
  const turnsFor = async (length) => {
    const chain = [tx]
    while (chain.length <= length)
      chain.push(above(`above${chain.length}`, h.struct({ it: chain.at(-1) })))
    const scope = startSync(registry(chain)).openScope('request')
    let isThere = false
    void scope.getAsync(chain.at(-1)).then(() => (isThere = true))
    let turns = 0
    for (; !isThere; turns++) await null
    return turns
  }
  t.equal(await turnsFor(10), await turnsFor(1))
})

t.test(
  'callers who wait together share a creation and its failure, wherever they wait',
  async (t) => {
    for (const db of [tx, tx.scoped('session'), tx.scoped('singleton').lazy()])
      for (const names of [
        ['charge', 'charge'],
        ['pay', 'refund'],
        ['pay', 'charge', 'refund'],
      ]) {
        let runs = 0
        const charge = above('charge', db).init(() => boom(`run ${++runs}`)())
        const app = registry(db, charge, above('pay', charge), above('refund', charge))
        const scope = startSync(app).openScope('session').openScope('request')
        const errors = await Promise.all(names.map((name) => rejection(scope.getAsync(name))))
        t.same(
          errors.map(({ cause, path }) => [cause.message, path[0]]),
          names.map((name) => ['run 1', name]),
        )
        t.equal((await rejection(scope.getAsync('pay'))).cause.message, 'run 2')
      }
  },
)

t.test('outside its scope, an async bean is not said to need awaiting', async (t) => {
  const db = bean('db')
    .asyncFactory(async () => ({}))
    .lazy()
  const container = startSync(registry(tx, db, above('report', db, tx).scoped('prototype')))
  t.same(summary(thrown(() => container.get(tx))), ['ScopeNotActive', 'tx'])
  t.same(summary(thrown(() => container.get('report'))), ['ScopeNotActive', 'report', 'tx'])
})
