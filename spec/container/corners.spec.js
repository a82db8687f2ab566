// Small promises that no larger scenario depends on.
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
