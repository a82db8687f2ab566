// Who owns what a caller gets, and what a closed owner still answers.
import * as h from 'haricot'
import { bean, key, registry, start, startSync } from 'haricot'
import { runInScope, shutDown } from 'haricot/node'
import t from 'tap'
import {
  boom,
  gate,
  listing,
  node,
  onBothTiers,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

t.test('an acquire that fails its check destroys what it built', async (t) => {
  const { log, logged } = recorder()
  const container = startSync(registry(logged('it').scoped('prototype')))
  const error = await rejection(container.acquire(key('it').of(Date)))
  t.match(error.message, 'not of type Date')
  t.same(log, ['+it', '-it'])
})

t.test(
  "the container's close ends a handle's signal, and what its provider made later",
  async (t) => {
    const { log, logged } = recorder()
    const part = logged('part').scoped('prototype')
    const maker = listing('maker', h.provider(part)).scoped('prototype')
    const watcher = listing('watcher', h.abortSignal).scoped('prototype')
    const container = startSync(registry(part, maker, watcher))
    const [[make], [signal]] = [
      (await container.acquire(maker)).value,
      (await container.acquire(watcher)).value,
    ]
    make()
    await container.close()
    t.same([log, signal.aborted], [['+part', '-part'], true])
  },
)

t.test('getAsync checks a key each time, and passes each call its arguments', async (t) => {
  const slow = bean('slow')
    .asyncFactory(async () => ({}))
    .scoped('prototype')
  const echo = bean('echo')
    .takes()
    .asyncFactory(async (text) => text)
  const container = await start(registry(slow, echo))
  const Wrong = key('slow').of(Date)
  for (const text of ['first', 'second']) {
    t.match((await rejection(container.getAsync(Wrong))).message, 'not of type Date')
    t.equal(await container.getAsync(echo, text), text)
  }
  await container.getAsync(echo, 'third')
  t.equal(summary(thrown(() => container.get(echo, 'fourth')))[0], 'NeedsAwait')
})

onBothTiers(
  t,
  'a closed container gives out no bean that it has given before',
  async (t, options) => {
    const [shared, fresh] = [listing('shared'), listing('fresh').scoped('prototype')]
    const holder = listing('holder', h.provider(shared), h.provider(fresh))
    const container = startSync(registry(shared, fresh, holder), options)
    const gets = [shared, fresh].flatMap((it) => [() => container.get(it), container.resolver(it)])
    const [getShared] = container.get(holder)
    for (const get of [...gets, ...gets, getShared]) get()
    await container.close()
    for (const get of [...gets, getShared]) t.equal(summary(thrown(get))[0], 'Closed')
  },
)

onBothTiers(
  t,
  'a scoped bean that is undefined is built once, and not after its close',
  async (t, options) => {
    let built = 0
    const nothing = bean('nothing')
      .factory(() => void built++)
      .scoped('request')
    const page = listing('page', nothing, nothing, h.provider(ref('late'))).scoped('request')
    const container = startSync(registry(nothing, page, listing('late').scoped('request')), options)
    for (let round = 1; round <= 3; round++) {
      const scope = container.openScope('request')
      const [, , getLate] = scope.get(page)
      if (round < 3) getLate()
      await scope.close()
      t.same([built, summary(thrown(getLate))[0]], [round, 'Closed'])
    }
  },
)

t.test('a timeout of zero is allowed', async (t) => {
  const { log, logged } = recorder()
  await startSync(registry(logged('it'))).close({ timeout: 0 })
  t.same(log, ['+it', '-it'])
})

t.test('a prototype that holds beans of two scopes is built in the inner one', async (t) => {
  const [user, cart] = [listing('user').scoped('request'), listing('cart').scoped('session')]
  for (const needs of [
    [user, cart],
    [cart, user],
  ]) {
    const page = listing('page', ...needs).scoped('prototype')
    const container = startSync(registry(user, cart, page))
    const request = container.openScope('session').openScope('request')
    t.ok(
      runInScope(request, () => container.get(page)).every(
        (it, at) => it === request.get(needs[at]),
      ),
    )
  }
})

t.test("a scope's children close newest first", async (t) => {
  const closed = []
  const id = bean('id')
    .supplied('request')
    .destroy((it) => void closed.push(it))
  const session = startSync(registry(id)).openScope('session')
  for (const each of [1, 2, 3]) session.openScope('request', h.supply(id, each))
  await session.close()
  t.same(closed, [3, 2, 1])
})

t.test('only a supplied bean can be supplied, even in its own scope', async (t) => {
  const page = listing('page').scoped('request')
  const open = () => startSync(registry(page)).openScope('request', h.supply(page, []))
  t.match(thrown(open).message, "not defined with .supplied('request')")
})

t.test("a group's failure is on the path of its member, without the group", async (t) => {
  const bad = bean('bad').factory(boom()).scoped('prototype')
  const holder = listing('holder', h.struct({ bad })).scoped('prototype')
  const container = startSync(registry(bad, holder))
  t.same(summary(thrown(() => container.get(holder))), ['CreationFailed', 'holder', 'bad'])
})

t.test('a ring of async providers is named in its order', async (t) => {
  const awaiting = (name, next) =>
    bean(name)
      .needs(h.asyncProvider(ref(next)))
      .asyncFactory(async (get) => (await tick(), get()))
      .lazy()
  const container = await start(
    registry(awaiting('a', 'b'), awaiting('b', 'c'), awaiting('c', 'a')),
  )
  t.match((await rejection(container.getAsync('a'))).message, /a → b → c → a/)
})

t.test('a task that fails while its container runs is an unhandled rejection', async (t) => {
  const { code, stderr } = await node([
    '--input-type=module',
    '-e',
    `import { bean, registry, start } from 'haricot'
     await start(registry(bean('worker').value({}).background(async () => { throw new Error('lost') })))`,
  ])
  t.equal(code, 1)
  t.match(stderr, /'worker'.*lost/)
})

t.test('no task begins once its own onStart has closed the container', async (t) => {
  const log = []
  const worker = listing('worker', h.ownContainer)
    .onStart(([container]) => void container.close())
    .background(() => void log.push('task'))
  const error = await rejection(start(registry(worker)))
  t.same([summary(error), log], [['Closed', 'container'], []])
  t.match(error.problems, [{ isStart: true }])
})

t.test('a close that times out names the onStop hook', async (t) => {
  const server = listing('server').onStop(() => gate())
  const error = await rejection((await start(registry(server))).close({ timeout: 1 }))
  t.match(error.message, /'server'.*onStop/)
})

t.test('a run hook may return its bean, though that has a then', async (t) => {
  const query = bean('query')
    .value({ then: boom('awaited') })
    .onStart((it) => it)
  await t.resolves(start(registry(query)))
})

t.test("a child hears stopping and closing before its parent's beans are destroyed", async (t) => {
  const { log, logged } = recorder()
  const parent = await start(registry(logged('db').onStop(() => void log.push('stop db'))))
  const ear = listing('ear')
    .on(h.stopping, () => void log.push('stopping'))
    .on(h.closing, () => void log.push('closing'))
  await start(registry(ear), { parent })
  await shutDown(parent)
  t.same(log, ['+db', 'stopping', 'stop db', 'closing', '-db'])
})

t.test(
  'a parent that is shutting down refuses a child in which any bean would start work',
  async (t) => {
    const stopped = gate()
    const parent = await start(registry(listing('db').onStop(() => stopped)))
    const ended = shutDown(parent)
    await tick()
    const beans = [listing('quiet'), listing('worker').onStart(() => {})]
    const error = await rejection(start(registry(beans), { parent }))
    t.match(error.problems, [{ _tag: 'Closed', path: ['parent'], isStart: true }])
    stopped.open()
    await ended
  },
)
