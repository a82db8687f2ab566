// onStart, onStop and the stopping event.
import * as h from 'haricot'
import { bean, closing, registry, start, started, startSync, stopping } from 'haricot'
import { runInScope } from 'haricot/node'
import t from 'tap'
import {
  boom,
  gate,
  listing,
  orders,
  problemsOf,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const never = new Promise(() => {})

/** Beans that also log `>name` when they start and `<name` when they stop. */
function services() {
  const { log, logged } = recorder()
  const service = (name, ...needs) =>
    logged(name, ...needs)
      .onStart(() => void log.push(`>${name}`))
      .onStop(() => void log.push(`<${name}`))
  const only = (marks) => log.filter((line) => marks.includes(line[0]))
  return { log, logged, service, only }
}

t.test('the running phase lies between the build and the destruction', async (t) => {
  for (const begin of [start, startSync]) {
    const { log, logged, service } = services()
    const ear = Object.entries({ started, stopping, closing }).reduce(
      (each, [name, event]) => each.on(event, () => void log.push(name)),
      listing('ear'),
    )
    const app = registry(service('web', ref('repo')), logged('repo', ref('db')), service('db'), ear)
    void (await begin(app.pipe(h.lazyByDefault))).close()
    t.equal(
      log.join(' '),
      '+db +repo +web >db >web started stopping <web <db closing -web -repo -db',
    )
  }
})

t.test('dependencies start first and stop last, however they are reached', async (t) => {
  const Ping = h.event('ping').of()
  for (const need of [ref('db'), h.provider(ref('db')), h.publisher(Ping)]) {
    const { service, only } = services()
    const slow = (each) => each.onStart(tick).onStop(tick)
    const beans = [
      slow(service('web', ref('part'))),
      listing('part', need).scoped('prototype'),
      slow(service('db').on(Ping, tick)),
    ]
    for (const list of orders(beans)) await (await start(registry(list))).close()
    t.same(only('<>'), Array(6).fill(['>db', '>web', '<web', '<db']).flat())
  }
})

t.test('independent hooks run in parallel, and a dependent waits only for its own', async (t) => {
  const { service, only } = services()
  const [aStarts, aStops] = [gate(), gate()]
  const app = registry(
    service('a')
      .onStart(() => aStarts)
      .onStop(() => aStops),
    service('b').onStart(tick).onStop(aStops.open),
    service('c', ref('b')).onStart(aStarts.open).onStop(tick),
    service('d', ref('a'), ref('c')),
  )
  await (await start(app)).close()
  t.equal(only('<>').join(''), '>a>b>c>d<d<c<a<b')
})

t.test('the beans of a cycle take turns, and hooks get the original', async (t) => {
  const { log, service, only } = services()
  const linked = (name, other) =>
    service(name)
      .inject(ref(other), () => {})
      .onStart(async (it) => (await tick(), log.push(`>${it.name} done`)))
  const app = registry(linked('a', 'b'), linked('b', 'a')).pipe(h.decorate(ref('a'), () => ({})))
  await (await start(app)).close()
  t.same(only('<>'), ['>a', '>a done', '>b', '>b done', '<b', '<a'])
})

t.test('every bean and open scope still works during onStop', async (t) => {
  const { log, logged } = services()
  const worker = listing('worker', h.ownContainer, h.abortSignal).onStop(
    async ([container, signal]) => {
      await tick()
      log.push(signal.aborted, container.get('lazy').name, request.get('cart').name)
    },
  )
  const container = startSync(
    registry(worker, logged('lazy').lazy(), logged('cart').scoped('request')),
  )
  const request = container.openScope('request')
  await container.close()
  t.same(log, ['+lazy', '+cart', false, 'lazy', 'cart', '-cart', '-lazy'])
})

t.test('a failing onStart stops those that started or have no start hook', async (t) => {
  for (const fail of [boom(), () => tick().then(boom())]) {
    const { log, logged, service } = services()
    const app = registry(
      service('db', h.ownContainer)
        .onStop(({ needs: [container] }) => void log.push(container.get('db').name))
        .onStop(boom('stop')),
      service('bad', ref('db'))
        .onStart(fail)
        .onStart(() => log.push('second')),
      service('web', ref('bad')).on(started, boom()).on(closing, boom()),
      logged('plain', ref('web')).onStop(() => log.push('<plain')),
    )
    const error = await rejection(start(app))
    t.equal(error.message, "Starting 'bad' failed: boom")
    t.equal(h.renderProblems(error.suppressed), "Stopping 'db' failed: stop")
    t.equal(log.slice(4).join(' '), '>db >bad <plain <db db -plain -web -bad -db')
  }
})

t.test(
  'a start that fails before the phase runs neither hook, and one after it both',
  async (t) => {
    const { service, only } = services()
    const db = service('db').on(stopping, boom())
    t.same((await rejection(start(registry(db, bean('bad').factory(boom()))))).suppressed, [])
    t.same(only('<>'), [])
    await rejection(start(registry(service('db').on(started, boom()))))
    t.same(only('<>'), ['>db', '<db'])
  },
)

t.test('a start hook that is still running is told, awaited and then stopped', async (t) => {
  const { log, service } = services()
  const waiting = service('waiting', h.abortSignal).onStart(
    ({ needs: [signal] }) => new Promise((resolve) => signal.addEventListener('abort', resolve)),
  )
  const failing = (name) => listing(name).onStart(() => tick().then(boom(name)))
  const error = await rejection(start(registry(waiting, failing('first'), failing('second'))))
  t.same([error.cause.message, error.suppressed.map(({ path }) => path)], ['first', [['second']]])
  t.same(log, ['+waiting', '>waiting', '<waiting', '-waiting'])

  log.length = 0
  t.match(thrown(() => startSync(registry(service('a').onStart(tick)))).message, 'Use start()')
  await tick().then(tick)
  t.same(log, ['+a', '>a', '<a', '-a'])
})

t.test('timeouts name the pending beans, and the remaining hooks still run once', async (t) => {
  const { log, service, only } = services()
  const late = gate()
  const slow = registry(
    service('a').onStart(() => late),
    service('b'),
    service('c', ref('a')),
  )
  t.same((await rejection(start(slow, { timeout: 10 }))).problems[0].pending, ['a'])
  t.same(only('<>'), ['>a', '>b', '<b'])
  late.open()
  await tick()
  t.same(only('<>').slice(3), ['<a'])

  const wait = gate()
  const web = service('web', ref('db'))
    .onStop(() => wait)
    .onStop(() => void log.push('<more'))
  const container = await start(
    registry(
      service('db'),
      web,
      listing('x').onStop(() => never),
    ),
  )
  log.length = 0
  t.same((await rejection(container.close({ timeout: 10 }))).problems[0].pending, ['web', 'x'])
  wait.open()
  await tick()
  t.same(log, ['<web', '<more', '<db', '-web', '-db'])
})

t.test('a failing onStop stops no other', async (t) => {
  const { service, only } = services()
  const web = listing('web', ref('db'))
    .onStop(() => tick().then(boom('one')))
    .onStop(boom('two'))
  const { problems } = await rejection(startSync(registry(service('db'), web)).close())
  t.same([problems.map(({ cause }) => cause.message), only('<')], [['one', 'two'], ['<db']])
})

t.test("a child's start and close leave its parent running, and it stops first", async (t) => {
  const { log, service } = services()
  const hearing = (name) => service(name).on(stopping, () => void log.push(`${name} heard`))
  const parent = await start(registry(hearing('parent')))
  const child = (name) => start(registry(hearing(name).onStop(tick)), { parent })
  await (await child('first')).close()
  t.equal(log.splice(0).join(), '+parent,>parent,+first,>first,first heard,<first,-first')
  const [closingAlready] = [await child('a'), await child('b')]
  log.length = 0
  await Promise.all([closingAlready.close(), parent.close()])
  t.equal(log.join(), 'a heard,<a,parent heard,b heard,<b,-a,<parent,-b,-parent')
})

t.test(
  'stopping builds no lazy listener, and reaches scoped ones in their own scopes',
  async (t) => {
    const { log, logged } = services()
    const user = bean('user').supplied('request')
    const who = listing('who', h.provider(user))
    const both = gate()
    const stream = listing('stream', who)
      .scoped('request')
      .on(stopping, async ([[get]]) => {
        if (log.push(get()) === 2) both.open()
        await both
      })
    const container = startSync(
      registry(user, who, stream, logged('lazy').lazy().on(stopping, boom())),
    )
    const session = container.openScope('session')
    const open = (from, name) => from.openScope('request', h.supply(user, name))
    open(container, 'ann').get(stream)
    open(session, 'bob').get(stream)
    await runInScope(open(container, 'idle'), () => container.close())
    t.same(log.sort(), ['ann', 'bob'])
  },
)

t.test('only a registered singleton can have these hooks', async (t) => {
  const it = listing('it').onStart(() => {})
  for (const scope of ['prototype', 'request'])
    t.same(problemsOf(registry(it.scoped(scope))), [['Invalid', 'it']])
  t.same(problemsOf(registry(listing('p').scoped('prototype').on(stopping, tick))), [
    ['Invalid', 'p'],
  ])
  t.same(problemsOf(registry(listing('a', h.inner(it)))), [['Invalid', 'a#it']])
  t.match(thrown(() => it.onStop(undefined)).message, "'it': Expected a function")
})

t.test('an event from a start hook is delivered at once, after those from the build', async (t) => {
  const [Ping, heard] = [h.event('ping').of(), []]
  const shop = listing('shop', h.publisher(Ping))
    .init(([publish]) => void publish('init'))
    .onStart(async ([publish]) => (await publish('start'), heard.push('published')))
  await start(
    registry(
      shop,
      listing('ear').on(Ping, (_, it) => heard.push(it)),
    ),
  )
  t.same(heard, ['init', 'start', 'published'])
})

t.test('a hook that closes its container ends the start', async (t) => {
  const { service, only } = services()
  const closer = service('a', h.ownContainer).onStart(({ needs: [it] }) => void it.close())
  t.same(summary(await rejection(start(registry(closer, service('b', closer))))), [
    'Closed',
    'container',
  ])
  t.same(only('<>'), ['>a', '<a'])
})
