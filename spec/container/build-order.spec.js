// The order in which needs are begun, where some must be awaited.
import { bean, registry, start, startSync } from 'haricot'
import t from 'tap'
import { gate, onBothTiers, orders, recorder, ref, tick } from '../support/helpers.js'

t.test('a setter cycle awaits all its outside needs at once, before any member', async (t) => {
  for (const [first, last] of orders(['db', 'mail'])) {
    const { log, logged } = recorder()
    const ready = { db: gate(), mail: gate() }
    const outside = (name) => bean(name).asyncFactory(() => (log.push(name), ready[name]))
    const member = (name, need, other) =>
      logged(name, ref(need)).inject(ref(other), () => undefined)
    const cycle = registry(member('a', 'db', 'b'), member('b', 'mail', 'a'))
    const starting = start(registry(cycle, outside('db'), outside('mail')))
    ready[first].open()
    await tick()
    t.same(log.splice(0).sort(), ['db', 'mail'])
    ready[last].open()
    await starting
    t.same(log.sort(), ['+a', '+b'])
  }
})

onBothTiers(
  t,
  "a request's prototype is built in its turn, beside an async bean",
  async (t, tier) => {
    const { log, logged } = recorder()
    const stamp = logged('stamp').scoped('prototype')
    const tx = bean('tx')
      .asyncFactory(async () => log.push('+tx'))
      .scoped('request')
    const handler = logged('handler', stamp, tx).scoped('request')
    const container = startSync(registry(stamp, tx, handler), tier)
    for (let round = 0; round < 3; round++) {
      await container.openScope('request').getAsync(handler)
      t.same(log.splice(0), ['+stamp', '+tx', '+handler'])
    }
  },
)
