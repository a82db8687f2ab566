import {
  bean,
  closing,
  event,
  ownContainer,
  publisher,
  registry,
  start,
  started,
  startSync,
} from 'haricot'
import t from 'tap'
import { boom, recorder, rejection, summary, thrown, tick } from '../support/helpers.js'

const Placed = event('placed').of()
const shop = bean('shop')
  .needs(publisher(Placed))
  .factory((publish) => publish)

t.test(
  'listeners hear an event in order, each awaited, and then those of the parent',
  async (t) => {
    const log = []
    const ear = (name, order) =>
      bean(name)
        .value(name)
        .on(Placed, (it, id) => void log.push(it + id), order)
    const slow = bean('slow')
      .asyncFactory(async () => 'slow')
      .lazy()
      .order(2)
      .on(Placed, async (it) => (await tick(), log.push(it)))
    const parent = await start(registry(ear('up', -5), shop))
    const child = await start(registry(ear('last'), slow, ear('first', 1), shop), { parent })
    const publishing = child.get(shop)(1)
    t.same(log, ['first1'], 'synchronous listeners run at once')
    await publishing
    await parent.get(shop)(2)
    t.same(log, ['first1', 'slow', 'last1', 'up1', 'up2'])
  },
)

t.test('a scoped publisher reaches the listeners of its own scope', async (t) => {
  const audit = bean('audit')
    .factory(() => [])
    .scoped('request')
    .on(Placed, (list, id) => list.push(id))
  const container = startSync(registry(audit, shop.scoped('request')))
  const [one, two] = [container.openScope('request'), container.openScope('request')]
  await one.get(shop)(1)
  t.same([one.get(audit), two.get(audit)], [[1], []])
})

t.test(
  'an event from the start is delivered before started, and closing before any destroy',
  async (t) => {
    const { log, logged } = recorder()
    const early = bean('early')
      .needs(publisher(Placed))
      .asyncFactory((publish) => publish('early'))
    let announced
    const ear = logged('ear', early)
      .on(Placed, (_, id) => log.push(id))
      .on(started, (_, container) => log.push('started', (announced = container).has('ear')))
      .on(closing, (_, container) => log.push('closing', container.get('ear').name))
    const container = await start(registry(early, ear))
    void container.close()
    t.same(log, ['+ear', 'early', 'started', true, 'closing', 'ear', '-ear'])
    t.equal(announced, container)
  },
)

t.test('a parent hears its children start and close', async (t) => {
  const log = []
  const parent = startSync(
    registry(
      bean('ear')
        .value(0)
        .on(started, (_, it) => log.push(it))
        .on(closing, (_, it) => log.push(it)),
    ),
  )
  const child = startSync(registry(), { parent })
  await parent.close()
  t.same(
    log.map((each) => (each === child ? 'child' : 'parent')),
    ['parent', 'child', 'parent', 'child'],
  )
})

t.test(
  "a listener's failure reaches the publisher, and stops neither the others nor a close",
  async (t) => {
    const { log, logged } = recorder()
    const bad = logged('bad')
      .on(Placed, boom())
      .on(closing, async () => boom('late')())
    const container = startSync(
      registry(
        shop,
        bad,
        logged('good').on(Placed, () => log.push('heard')),
      ),
    )
    const error = await rejection(container.get(shop)(1))
    t.same([error.message, error.cause.message], ["'bad' failed on event 'placed': boom", 'boom'])
    t.same(summary(await rejection(container.close())), ['ListenerFailed', 'bad'])
    t.same(log, ['+bad', '+good', 'heard', '-good', '-bad'])
  },
)

t.test('a failure in started rolls the start back', async (t) => {
  const { log, logged } = recorder()
  t.same(summary(await rejection(start(registry(logged('a').on(started, boom()))))), [
    'ListenerFailed',
    'a',
  ])
  t.match(thrown(() => startSync(registry(logged('b').on(started, tick)))).message, 'Use start()')
  t.same(log, ['+a', '-a', '+b', '-b'])
  t.match(thrown(() => event('haricot:started')).message, 'reserved')
})

t.test(
  'events from the start keep their order, and outlast the scope that published them',
  async (t) => {
    const heard = []
    const job = shop.named('job').scoped('request')
    const early = bean('early')
      .needs(ownContainer)
      .asyncFactory(async (container) => {
        const request = container.openScope('request')
        await Promise.all([1, 2].map(request.get(job)))
        await request.close()
      })
    const ear = shop.named('ear').on(Placed, (publish, id) => heard.push(id) === 1 && publish(3))
    await start(registry(job, early, ear))
    t.same(heard, [1, 2, 3])
    t.match(
      thrown(() => startSync(registry(job.on(started, () => {})))).message,
      "'job': No scope is open",
    )
  },
)

t.test("a child's closing listener can still use its parent", async (t) => {
  const { log, logged } = recorder()
  const parent = startSync(registry(logged('db').lazy()))
  startSync(
    registry(
      bean('ear')
        .value(0)
        .on(closing, (_, child) => child.get('db')),
    ),
    { parent },
  )
  await parent.close()
  t.same(log, ['+db', '-db'])
})

t.test(
  "a listener's error keeps its HTTP status, also where a lazy bean published the event",
  async (t) => {
    const Leaving = event('leaving').of()
    const conflict = Object.assign(new Error('open loans'), {
      statusCode: 409,
      headers: { a: 'b' },
    })
    const veto = bean('veto')
      .value({})
      .on(Leaving, () => Promise.reject(conflict))
    const leave = bean('leave')
      .needs(publisher(Leaving))
      .factory((publish) => publish)
    const lazy = bean('lazy')
      .needs(publisher(Leaving))
      .factory((publish) => void publish())
      .lazy()
    const container = await start(registry(veto, leave, lazy))
    for (const failing of [() => container.get(leave)(), () => container.getAsync(lazy)]) {
      const { status, statusCode, headers, cause } = await rejection(failing())
      t.strictSame([status, statusCode, headers, cause], [409, 409, { a: 'b' }, conflict])
    }
  },
)
