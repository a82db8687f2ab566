// A group, a view or a wrapper of a bean behaves as the bean does.
import * as h from 'haricot'
import { all, bean, provider, registry, startSync } from 'haricot'
import { withScope } from 'haricot/node'
import t from 'tap'
import {
  boom,
  gate,
  listing,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const Check = ref('check')
const holding = (need) => listing('holder', provider(need))
/** Gives the bean a view, for the users of its contract. */
const wrapped = h.decorate(Check, (inner) => ({ inner }))

t.test('the prototypes of a group are tracked as each is alone', async (t) => {
  for (const need of [Check, all(Check), h.optional(Check), h.struct({ it: all(Check) })])
    for (const wrap of [(it) => it, wrapped]) {
      const { log, logged } = recorder()
      const part = logged('part').scoped('prototype').provides(Check)
      const container = startSync(registry(part, holding(need)).pipe(wrap, h.trackPrototypes))
      container.get('holder')[0]()
      await container.close()
      t.same(log, ['+part', '-part'])
    }
})

t.test('a group that fails destroys the prototypes that were made for its caller', async (t) => {
  const { log, logged } = recorder()
  const members = [logged('a'), logged('b').init(boom())]
  const app = registry(members.map((it) => it.scoped('prototype').provides(Check)))
  const [get] = startSync(registry(app, holding(h.struct({ it: all(Check) })))).get('holder')
  t.same(
    [summary(thrown(get)), log],
    [
      ['CreationFailed', 'b'],
      ['+a', '+b', '-b', '-a'],
    ],
  )
})

t.test("a child's group reaches its parent's request, beside the child's own beans", async (t) => {
  const parent = startSync(registry(bean('auth').value('auth').scoped('request').provides(Check)))
  const own = bean('own').value('own').scoped('prototype').provides(Check)
  for (const [need, expected] of [
    [all(Check), ['own', 'auth']],
    [h.inherited(Check), 'auth'],
    [h.struct({ it: ref('auth') }), { it: 'auth' }],
  ]) {
    const [get] = startSync(registry(own, holding(need)), { parent }).get('holder')
    t.same(await withScope(parent, 'request', get), expected)
  }
})

t.test("getAsync of a view waits for a lazy bean's events, and outlasts the asker", async (t) => {
  const Ping = h.event('ping').of()
  const shop = listing('shop', h.publisher(Ping)).init(([publish]) => void publish())
  const ear = listing('ear').on(Ping, () => tick().then(boom()))
  const container = startSync(registry(shop.provides(Check).lazy(), ear).pipe(wrapped))
  t.same(summary(await rejection(container.getAsync(Check))), ['ListenerFailed', 'ear'])

  const wait = gate()
  const pool = recorder().slow('pool', wait).provides(Check).lazy()
  const request = startSync(registry(pool).pipe(wrapped)).openScope('request')
  const got = request.getAsync(Check)
  await request.close()
  wait.open()
  t.equal((await got).inner.name, 'pool')
})
