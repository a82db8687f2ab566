// Events that meet scopes, lazy beans and closing containers.
import * as h from 'haricot'
import { bean, closing, publisher, registry, start, startSync } from 'haricot'
import { runInScope, withScope } from 'haricot/node'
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

const Ping = h.event('ping').of()
const shop = bean('shop')
  .needs(publisher(Ping))
  .factory((publish) => publish)

t.test(
  "an event reaches every listener, though its publisher's scope closes meanwhile",
  async (t) => {
    for (const publisherScope of ['request', 'singleton']) {
      const { log, logged, slow } = recorder()
      const ear = (each) => each.on(Ping, async ({ name }) => (await tick(), log.push(name)))
      const container = startSync(
        registry(
          shop.scoped(publisherScope),
          ear(slow('async', tick()).scoped('request')),
          ear(logged('scoped').scoped('request')),
          ear(logged('session').scoped('session')),
          ear(logged('prototype').scoped('prototype')),
          ear(logged('lazy').lazy()),
        ),
      )
      const session = container.openScope('session')
      const request = session.openScope('request')
      await Promise.all([runInScope(request, () => request.get(shop)()), session.close()])
      t.same(log, [
        ...['async', 'scoped', 'session', 'prototype'].flatMap((name) => [`+${name}`, name]),
        ...['-prototype', '+lazy', '-scoped', '-async', '-session', 'lazy'],
      ])
    }
  },
)

t.test(
  'a scope does not wait for singletons to hear, and names the listener that it does wait for',
  async (t) => {
    const [wait, heard] = [gate(), []]
    const app = registry(
      shop.scoped('request'),
      listing('slow').on(Ping, () => wait),
      listing('next').on(Ping, () => heard.push('next')),
    )
    const request = startSync(app).openScope('request')
    const publish = request.get(shop)
    const publishing = publish()
    await request.close()
    wait.open()
    await Promise.all([publishing, publish()])
    t.same(heard, ['next', 'next'])

    const stuck = listing('stuck', h.abortSignal)
      .scoped('request')
      .on(Ping, () => new Promise(() => {}))
    const other = startSync(registry(shop.scoped('request'), stuck)).openScope('request')
    void other.get(shop)()
    const [signal] = other.get(stuck)
    const closed = rejection(other.close({ timeout: 5 }))
    t.ok(signal.aborted)
    t.same((await closed).problems[0].pending, ['stuck'])
  },
)

t.test('a prototype that is made to hear an event is destroyed when it has', async (t) => {
  for (const hear of [() => {}, tick, boom(), () => tick().then(boom())]) {
    const { log, logged } = recorder()
    const parts = [logged('part'), logged('ear', ref('part')).on(Ping, hear)]
    const container = startSync(
      registry(
        shop,
        parts.map((each) => each.scoped('prototype')),
      ),
    )
    await container
      .get(shop)()
      .catch(() => {})
    t.same(log, ['+part', '+ear', '-ear', '-part'])
  }
  const bad = listing('bad').scoped('prototype').destroy(boom()).on(Ping, tick)
  t.same(summary(await rejection(startSync(registry(shop, bad)).get(shop)())), [
    'DestroyFailed',
    'bad',
  ])
})

/** A lazy publisher, and a lazy listener that needs it. */
function lazyPair(log, publishing, hear = (_, n) => void log.push(`heard ${n}`)) {
  const ear = listing('ear', shop)
    .init(() => void log.push('ready'))
    .on(Ping, hear)
  return registry(publishing, ear).pipe(h.lazyByDefault)
}

t.test("an event from a lazy bean's creation is delivered when that has ended", async (t) => {
  const twice = (publish) => Promise.all([publish(1), publish(2)])
  for (const publishing of [
    shop.init((it) => void twice(it)),
    shop.asyncInit(twice),
    shop.asyncInit(async (it) => (await tick(), twice(it))),
  ])
    for (const first of ['shop', 'ear']) {
      const log = []
      const container = await start(lazyPair(log, publishing))
      await container.getAsync(first)
      t.same(log, ['ready', 'heard 1', 'heard 2'])
      void container.get(shop)(3)
      t.equal(log.at(-1), 'heard 3', 'and later ones at once')
    }
})

t.test('that holds for the publisher of another bean, and sees no request', async (t) => {
  const seen = []
  const user = bean('user').supplied('request')
  const ear = listing('ear', shop, h.provider(user))
    .init(([publish]) => void publish())
    .on(Ping, ([, get]) => seen.push(summary(thrown(get))))
  const container = startSync(registry(shop, user, ear.lazy()))
  runInScope(container.openScope('request', h.supply(user, 'ann')), () => container.get(ear))
  t.same(seen, [['ScopeNotActive', 'user']])
})

t.test("a held event's failure reaches the caller, or else the close", async (t) => {
  const publishing = shop.init((it) => void it())
  const failing = (hear) => startSync(lazyPair([], publishing, hear))
  const expected = ['ListenerFailed', 'ear']
  const later = async () => (await tick(), boom()())
  t.same(summary(thrown(() => failing(boom()).get(shop))), expected)
  t.same(summary(await rejection(failing(later).getAsync(shop))), expected)
  const container = failing(later)
  container.get(shop)
  t.same(summary(await rejection(container.close())), expected)
})

t.test("a failed lazy bean's events are dropped, and those of its needs are not", async (t) => {
  for (const init of ['init', 'asyncInit']) {
    const heard = []
    const bad = listing('bad', shop)[init](([publish]) => (void publish('bad'), boom()()))
    const container = startSync(
      registry(
        shop.init((it) => void it('shop')),
        bad,
        listing('ear').on(Ping, (_, name) => heard.push(name)),
      ).pipe(h.lazyByDefault),
    )
    await rejection(container.getAsync(bad))
    t.same(heard, ['shop'])
  }
})

t.test("an unrelated lazy bean does not hold another's events back", async (t) => {
  const [wait, heard] = [gate(), []]
  const { slow } = recorder()
  const ear = listing('ear').on(Ping, () => heard.push(1))
  const container = startSync(registry(shop, ear, slow('slow', wait, shop).lazy()))
  const creating = container.getAsync('slow')
  await container.get(shop)()
  t.same(heard, [1])
  wait.open()
  await creating
})

t.test("a request's event is not taken for that of a lazy bean's creation", async (t) => {
  const [wait, heard] = [gate(), []]
  const ear = listing('ear')
    .scoped('request')
    .on(Ping, (_, n) => heard.push(n))
  const app = registry(shop, ear, recorder().slow('slow', wait, shop)).pipe(h.lazyByDefault)
  const container = startSync(app)
  const creating = container.getAsync('slow')
  await runInScope(container.openScope('request'), () => container.get(shop)(1))
  t.same(heard, [1])
  t.same(summary(await rejection(container.get(shop)(2))), ['ListenerFailed', 'ear'], 'at once')
  wait.open()
  await creating
})

t.test('a closing listener can close children, whichever is closed first', async (t) => {
  for (const first of ['parent', 'child'])
    for (const wait of [() => {}, tick]) {
      const { log, logged } = recorder()
      const children = []
      const tenants = logged('tenants').on(closing, async () => {
        await wait()
        for (const child of children) await child.close()
      })
      const parent = startSync(registry(tenants))
      for (const name of ['a', 'b']) children.push(startSync(registry(logged(name)), { parent }))
      if (first === 'child') await children[0].close()
      await parent.close()
      t.same(log.slice(3), ['-a', '-b', '-tenants'])
    }
})

t.test("the parent waits for a listener that a child's close stopped waiting for", async (t) => {
  const { log, logged } = recorder()
  const ear = logged('ear').on(closing, async (_, container) => {
    if (container === parent) return
    await tick()
    await container.close()
    await tick()
    log.push('heard')
    boom()()
  })
  const parent = startSync(registry(ear))
  await startSync(registry(), { parent }).close()
  t.same(summary(await rejection(parent.close())), ['ListenerFailed', 'ear'])
  t.same(log, ['+ear', 'heard', '-ear'])
})

t.test("a child that starts within its parent's start tells it at once", async (t) => {
  const log = []
  const ear = listing('ear').on(h.started, (_, it) => log.push(it.parent ? 'child' : 'parent'))
  const starter = bean('starter')
    .needs(h.ownContainer)
    .factory((parent) => (startSync(registry(), { parent }), log.push('returned')))
  startSync(registry(ear, starter))
  t.same(log, ['child', 'returned', 'parent'])
})

t.test('a listener can await the close of a scope whose listeners have heard', async (t) => {
  const { log, logged } = recorder()
  const container = startSync(
    registry(
      shop.scoped('session'),
      logged('cart').scoped('session').on(Ping, tick, 1),
      listing('sessions').on(Ping, (_, session) => session.close(), 2),
    ),
  )
  const session = container.openScope('session')
  await session.get(shop)(session)
  t.same(log, ['+cart', '-cart'])
})

t.test('a listener that is built during the close gets an aborted signal', async (t) => {
  const seen = []
  const late = listing('late', h.abortSignal).on(Ping, ([signal]) => seen.push(signal.aborted))
  const app = registry(shop, listing('slow').on(Ping, tick), late.scoped('request'))
  const request = startSync(app).openScope('request')
  await Promise.all([runInScope(request, request.get(shop)), request.close()])
  t.same(seen, [true])
})

t.test(
  "no listener is built on a closed container's beans, but its parent's still hear",
  async (t) => {
    const { log, logged } = recorder()
    const parent = startSync(registry(listing('up').on(Ping, () => log.push('up'))))
    const late = logged('late', ref('db')).scoped('prototype').on(Ping, boom())
    const child = startSync(registry(shop, logged('db').on(Ping, tick), late), { parent })
    const [error] = await Promise.all([rejection(child.get(shop)()), child.close()])
    t.same(
      [summary(error.cause), log],
      [
        ['Closed', 'late'],
        ['+db', '-db', 'up'],
      ],
    )
  },
)

t.test("two closes at once still wait for the parent's listener", async (t) => {
  const { log, logged } = recorder()
  const ear = listing('ear').on(closing, async () => (await tick(), log.push('heard')))
  const child = startSync(registry(logged('db')), { parent: startSync(registry(ear)) })
  await Promise.all([child.close(), child.close()])
  t.same(log, ['+db', 'heard', '-db'])
})

t.test('a listener that hears of a grandchild can close the child', async (t) => {
  const { log, logged } = recorder()
  const top = startSync(registry(listing('ear').on(closing, () => tick().then(() => mid.close()))))
  const mid = startSync(registry(logged('mid')), { parent: top })
  await startSync(registry(logged('leaf')), { parent: mid }).close()
  await top.close()
  t.same(log.slice(2), ['-leaf', '-mid'])
})

t.test('a timer that keeps beginning work does not keep a close waiting', async (t) => {
  const slowly = () => new Promise((resolve) => setTimeout(resolve, 15))
  const polling = (need) =>
    bean('poller')
      .needs(need)
      .factory((poll) => setInterval(() => poll().catch(() => {}), 2))
      .destroy(async (timer) => (await slowly(), clearInterval(timer)))
  const task = bean('task').asyncFactory(slowly).scoped('prototype')
  const ear = listing('ear').scoped('session').on(Ping, slowly)
  for (const poller of [
    polling(h.asyncProvider(task)),
    polling(publisher(Ping)).scoped('session'),
  ]) {
    const container = startSync(registry(task, ear, poller))
    const timer = container.openScope('session').get(poller)
    await slowly()
    await container.close()
    t.notOk(timer._onTimeout)
  }
})

t.test(
  "a child's lazy bean holds back its parent's events, but not the other way round",
  async (t) => {
    const log = []
    const listener = bean('listener')
      .value(1)
      .on(Ping, () => log.push('heard'))
    const publish = bean('publish')
      .needs(publisher(Ping))
      .factory((it) => it)
    const lazy = (publish) =>
      bean('lazy')
        .factory(() => void publish())
        .init(() => void log.push('built'))
        .lazy()
    const parent = startSync(
      registry(
        listener,
        publish,
        lazy(() => child.get(publish)()),
      ),
    )
    const child = startSync(
      registry(
        publish,
        lazy(() => parent.get(publish)()),
      ),
      { parent },
    )
    child.get('lazy')
    t.same(log.splice(0), ['built', 'heard'])
    parent.get('lazy')
    t.same(log, ['heard', 'built'])
  },
)

t.test(
  "a job's event reaches its own scope's listeners at once, while singletons are made",
  async (t) => {
    for (const isLazy of [false, true]) {
      const log = []
      const ear = (name) => listing(name).on(Ping, async () => (await tick(), log.push(name)))
      const job = (scope) => scope.get(shop)()
      const seed = bean('seed')
        .needs(h.ownContainer)
        .asyncFactory(
          async (container) => (await withScope(container, 'request', job), log.push('seeded')),
        )
      const scoped = [shop, ear('outbox')].map((each) => each.scoped('request'))
      await (await start(registry(ear('audit'), scoped, seed.lazy(isLazy)))).getAsync(seed)
      t.same(log, ['outbox', 'seeded', 'audit'])
    }
  },
)
