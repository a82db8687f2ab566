// Small promises that no larger scenario depends on.
import { inspect } from 'node:util'
import * as h from 'haricot'
import { bean, key, registry, start, startSync } from 'haricot'
import { runInScope, withScope } from 'haricot/node'
import t from 'tap'
import { boom, gate, problemsOf, ref, rejection, thrown, tick } from '../support/helpers.js'

t.test("a child's lazy singleton sees no request of its parent", async (t) => {
  const user = bean('user').value('ann').scoped('request')
  const parent = startSync(registry(user))
  const spy = bean('spy')
    .needs(h.provider(user))
    .factory((get) => get())
    .lazy()
  const child = startSync(registry(spy), { parent })
  await withScope(parent, 'request', () => t.match(thrown(() => child.get(spy)).message, 'request'))
})

t.test("a function's own call, apply and bind stay its own behind a proxy", async (t) => {
  const rpc = bean('rpc')
    .factory(() => {
      const it = () => 'called'
      it.call = function () {
        return this === it
      }
      return it
    })
    .scoped('request')
  const holder = bean('holder')
    .needs(h.scopedProxy(rpc))
    .factory((proxy) => ({ proxy }))
  const container = startSync(registry(rpc, holder))
  t.equal(
    runInScope(container.openScope('request'), () => container.get(holder).proxy.call()),
    true,
  )
})

t.test("a scoped proxy calls each scope's own method", async (t) => {
  const classes = [1, 2].map(
    (number) =>
      class {
        which() {
          return number
        }
      },
  )
  const it = bean('it')
    .factory(() => new (classes.shift())())
    .scoped('request')
  const holder = bean('holder')
    .needs(h.scopedProxy(it))
    .factory((proxy) => () => [proxy.which(), proxy.which()])
  const container = startSync(registry(it, holder))
  const ask = () => runInScope(container.openScope('request'), container.get(holder))
  t.same([...ask(), ...ask()], [1, 1, 2, 2])
})

t.test("a replacement keeps the original's class", async (t) => {
  class Db {}
  const app = registry(bean('db').construct(Db)).pipe(
    h.override(bean('db').factory(() => new Db())),
  )
  t.equal(h.typeOf(startSync(app), 'db'), Db)
})

t.test('profiles leaves aliases, scopes and problems in place', async (t) => {
  const app = registry(bean('a').value(1), h.alias(ref('a'), 'b'), h.scope('job'))
  const container = startSync(app.pipe(h.profiles('prod')))
  t.same([container.get('b'), container.openScope('job').name], [1, 'job'])
  t.equal(problemsOf(app.pipe(h.override(bean('c').value(1)), h.profiles())).length, 1)
})

t.test('a reserved scope name is refused with its reason', async (t) => {
  t.match(h.plan(registry(h.scope('singleton'))).left, [{ reason: 'reserved' }])
})

t.test('a close waits for the clean-up of a failed get', async (t) => {
  const cleaned = gate()
  const log = []
  const part = bean('part')
    .value(1)
    .scoped('prototype')
    .destroy(() => cleaned.then(() => log.push('part')))
  const broken = bean('broken').needs(part).factory(boom()).lazy()
  const container = startSync(registry(part, broken))
  thrown(() => container.get(broken))
  const closed = container.close().then(() => log.push('closed'))
  await tick()
  cleaned.open()
  await closed
  t.same(log, ['part', 'closed'])
})

t.test('a timeout names the listeners that it waited for', async (t) => {
  const deaf = bean('deaf')
    .value(1)
    .on(h.closing, () => new Promise(() => {}))
  const container = await start(registry(deaf))
  t.match((await rejection(container.close({ timeout: 5 }))).message, 'closing listeners')
})

t.test(
  'a bean begun with a typed key is checked, and one begun with a definition is not',
  async (t) => {
    class Db {}
    t.match(thrown(() => startSync(registry(bean(key('db').of(Db)).value(1)))).message, "'db'")
    t.equal(startSync(registry(bean(bean('db').construct(Db)).value(1))).get('db'), 1)
  },
)

t.test('a scoped bean can ask how its scope ended', async (t) => {
  const seen = []
  const tx = bean('tx')
    .needs(h.scopeOutcome)
    .factory((outcome) => outcome)
    .destroy((outcome) => seen.push(outcome().status))
    .scoped('request')
  await withScope(startSync(registry(tx)), 'request', (scope) => void scope.get(tx))
  t.same(seen, ['succeeded'])
})

t.test(
  'a scoped proxy forwards a delete, and shows a function field as that function',
  async (t) => {
    const helper = Object.assign(function helper() {}, { version: 1 })
    const it = bean('it')
      .factory(() => ({ gone: 1, helper }))
      .scoped('request')
    const holder = bean('holder')
      .needs(h.scopedProxy(it))
      .factory((proxy) => ({ proxy }))
    const container = startSync(registry(it, holder))
    const request = container.openScope('request')
    const { proxy } = container.get(holder)
    runInScope(request, () => {
      delete proxy.gone
      t.equal(inspect(proxy.helper), inspect(helper))
    })
    t.same(Object.keys(request.get(it)), ['helper'])
  },
)

t.test(
  "a scoped proxy's member keeps its properties, though an earlier scope's had none",
  async (t) => {
    class Made {
      static of() {}
    }
    const members = [() => {}, Object.assign(() => {}, { of: 1 }), Made]
    const it = bean('it')
      .factory(() => ({ member: members.shift() }))
      .scoped('request')
    const holder = bean('holder')
      .needs(h.scopedProxy(it))
      .factory((proxy) => ({ proxy }))
    const container = startSync(registry(it, holder))
    const read = () =>
      runInScope(container.openScope('request'), () => container.get(holder).proxy.member.of)
    t.same([read(), read(), read()], [undefined, 1, Made.of])
  },
)

t.test('wrong arguments to when and defineModule say what was wanted', async (t) => {
  t.match(thrown(() => bean('a').when('prod')).message, 'a condition, such as profile(name)')
  t.match(
    thrown(() => h.defineModule('m', { needs: [undefined] }, registry())).message,
    'a key, or optional or all of one',
  )
  t.equal(bean().name, '')
})

t.test('a plan stands in for a parent container', async (t) => {
  const db = bean('db').value(1)
  const child = registry(bean('user').needs(db).value(2))
  t.equal(h.plan(child, { parent: h.plan(registry(db)).right })._tag, 'Right')
})

t.test("a parent's beans are not stopped under a child that is still closing", async (t) => {
  const log = []
  const slow = gate()
  const parent = await start(
    registry(
      bean('queue')
        .value(1)
        .onStop(() => log.push('parent stopped')),
    ),
  )
  const child = await start(
    registry(
      bean('a')
        .value(1)
        .destroy(() => slow.then(() => log.push('child closed'))),
    ),
    { parent },
  )
  const closes = [child.close(), parent.close()]
  await tick()
  slow.open()
  await Promise.all(closes)
  t.same(log, ['child closed', 'parent stopped'])
})

t.test(
  'beans that only wait for an async one are built once, in order, and fail with their path',
  async (t) => {
    const log = []
    let opening = gate()
    const scoped = (name, ...needs) =>
      bean(name)
        .needs(...needs)
        .factory(() => (log.push(name), {}))
        .scoped('request')
    const tx = bean('tx')
      .asyncFactory(() => (log.push('tx'), opening))
      .scoped('request')
    const [span, repo] = [scoped('span'), scoped('repo', tx)]
    const handler = scoped('handler', span, h.struct({ repo }), scoped('after'))
    const container = startSync(registry(tx, span, repo, scoped('after'), handler))

    const request = container.openScope('request')
    const both = Promise.all([request.getAsync(handler), request.getAsync(handler)])
    t.same(log, ['span', 'tx', 'after'])
    opening.open()
    t.equal(...(await both))
    t.same(log.slice(3), ['repo', 'handler'])

    opening = gate()
    const failing = rejection(container.openScope('request').getAsync(handler))
    opening.fail(new Error('down'))
    t.same((await failing).path, ['handler', 'repo', 'tx'])

    opening = gate()
    const left = container.openScope('request')
    const [late, closed] = [rejection(left.getAsync(handler)), left.close()]
    opening.open()
    await closed
    t.equal((await late).problems[0]._tag, 'Closed')
  },
)

t.test('disposing of a handle destroys its prototype', async (t) => {
  const log = []
  const it = bean('it')
    .value(1)
    .scoped('prototype')
    .destroy(() => log.push('destroyed'))
  const handle = await startSync(registry(it)).acquire(it)
  await handle[Symbol.asyncDispose]()
  t.same(log, ['destroyed'])
})

t.test('iterating a scoped proxy outside its scope says so', async (t) => {
  const list = bean('list')
    .factory(() => [1])
    .scoped('request')
  const holder = bean('holder')
    .needs(h.scopedProxy(list))
    .factory((proxy) => () => [...proxy])
  t.equal(thrown(startSync(registry(list, holder)).get(holder)).problems[0]._tag, 'ScopeNotActive')
})

t.test('a cycle of aliases is shown whole', async (t) => {
  const aliases = [h.alias(ref('b'), 'a'), h.alias(ref('c'), 'b'), h.alias(ref('a'), 'c')]
  t.same(problemsOf(registry(aliases)), [['Cycle', 'a', 'b', 'c', 'a']])
})

t.test('trackPrototypes marks only prototypes', async (t) => {
  const app = registry(bean('one').value(1), bean('each').value(1).scoped('prototype'))
  t.same(
    app.pipe(h.trackPrototypes).definitions.map(({ isTracked }) => isTracked),
    [false, true],
  )
})

t.test('a wrapped bean in a setter cycle runs its start and stop hooks once', async (t) => {
  const log = []
  const a = bean('a')
    .factory(() => ({}))
    .inject(ref('b'), () => {})
    .onStart(() => log.push('start'))
    .onStop(() => log.push('stop'))
  const b = bean('b')
    .factory(() => ({}))
    .inject(a, () => {})
  const wrapping = h.decorate(a, (it) => ({ it }), { destroy: () => log.push('unwrapped') })
  await (await start(registry(a, b).pipe(wrapping))).close()
  t.same(log, ['start', 'stop', 'unwrapped'])
})

t.test(
  "a parent without stop hooks does not wait for a child's close to stop serving",
  async (t) => {
    const slow = gate()
    const parent = await start(registry(bean('db').value(1)))
    const child = await start(
      registry(
        bean('a')
          .value(1)
          .destroy(() => slow),
      ),
      { parent },
    )
    const closes = [child.close(), parent.close()]
    t.equal(thrown(() => parent.get('db')).problems[0]._tag, 'Closed')
    slow.open()
    await Promise.all(closes)
  },
)

t.test('a dependency can list the beans that listen', async (t) => {
  const listeners = {
    kind: 'listeners',
    link: (linker) =>
      linker.combine('listeners', [], () =>
        linker
          .listeners()
          .flat()
          .map(({ name }) => name),
      ),
  }
  const holder = bean('holder')
    .needs(listeners)
    .factory((names) => names)
  const ear = bean('ear')
    .value(1)
    .on(h.closing, () => {})
  t.same(startSync(registry(ear, holder)).get(holder), ['ear'])
})

t.test('a finder is not asked to enter the scope that is current', async (t) => {
  const entered = []
  const it = bean('it').value(1).scoped('request')
  const container = startSync(registry(it))
  const [current, other] = [container.openScope('request'), container.openScope('request')]
  container.findScopesWith(
    () => current,
    (scope, fn) => (entered.push(scope), fn()),
  )
  current.get(it)
  other.get(it)
  t.equal(entered.length, 1)
  t.equal(entered[0], other)
})

t.test(
  'prototypes that share their needs are each searched once for a lazy singleton',
  async (t) => {
    const broken = bean('broken').factory(boom()).lazy()
    const layers = [bean('p0').value(1).scoped('prototype')]
    while (layers.length < 60)
      layers.push(
        bean(`p${layers.length}`).needs(layers.at(-1), layers.at(-1)).value(1).scoped('prototype'),
      )
    const top = bean('top').needs(layers.at(-1), broken).value(1).lazy()
    t.same(thrown(() => startSync(registry(layers, broken, top)).get(top)).path, ['top', 'broken'])
  },
)
