import * as h from 'haricot'
import { bean, provider, registry, scopedProxy, start, startSync } from 'haricot'
import { runInScope } from 'haricot/node'
import t from 'tap'
import {
  boom,
  listing,
  onBothTiers,
  orders,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const SCOPES = ['singleton', 'tenant', 'session', 'request']
const tenants = h.scope('tenant', { around: 'session' })

/** Uses a request within all the other scopes, closes the container, and gives what was destroyed. */
async function destroyed(log, beans, use) {
  const container = await start(registry(tenants, beans).pipe(h.lazyByDefault))
  const request = container.openScope('tenant').openScope('session').openScope('request')
  await runInScope(request, () => use(request))
  log.length = 0
  await container.close()
  return log
}

t.test(
  "a dependency that is reached through a singleton's proxy or provider goes last",
  async (t) => {
    for (const scope of SCOPES)
      for (const later of [scopedProxy(ref('conn')), provider(ref('conn'))]) {
        const { log, logged } = recorder()
        const beans = [
          logged('conn').scoped(scope),
          listing('repo', later),
          logged('cart', ref('repo')).scoped(scope),
        ]
        for (const list of orders(beans))
          t.same(
            await destroyed(log, list, (request) => [request.get('cart'), request.get('conn')]),
            ['-cart', '-conn'],
            scope,
          )
      }
  },
)

t.test(
  'a bean that a destroy hook is the first to use is built, and destroyed after it',
  async (t) => {
    for (const scope of SCOPES)
      for (const isAsync of [false, true]) {
        const { log, logged, slow } = recorder()
        const user = (name) => logged(name, ref('repo')).destroy(({ needs: [[get]] }) => get())
        const beans = [
          logged('pool'),
          isAsync ? slow('conn', tick(), ref('pool')) : logged('conn', ref('pool')),
          user('first'),
          user('second'),
        ].map((each) => each.scoped(scope))
        const repo = listing('repo', (isAsync ? h.asyncProvider : provider)(ref('conn')))
        t.same(
          await destroyed(log, [beans, repo], (request) =>
            ['first', 'second', 'pool'].map((name) => request.get(name)),
          ),
          ['-second', '+conn', '-first', '-conn', '-pool'],
          scope,
        )
      }
  },
)

t.test('nothing is built on a bean that has been destroyed', async (t) => {
  const { log, logged } = recorder()
  const last = logged('last', h.ownContainer).destroy(() => getLate())
  const container = startSync(
    registry(
      last,
      logged('pool'),
      logged('late', ref('pool')).lazy(),
      listing('stray', provider(ref('late'))),
    ),
  )
  const [getLate] = container.get('stray')
  const { cause } = await rejection(container.close())
  t.same(
    [summary(cause), log.slice(2)],
    [
      ['Closed', 'late'],
      ['-pool', '-last'],
    ],
  )
})

t.test('where the graph says nothing, the youngest goes first', async (t) => {
  const { log, logged } = recorder()
  const unit = bean('unit')
    .needs(h.ownContainer)
    .factory((container) => container.get('tx'))
    .destroy(() => log.push('-unit'))
  const scoped = [unit, logged('tx'), logged('holder', provider(ref('sink'))), logged('sink')]
  const parts = [logged('p'), logged('q')].map((each) => each.scoped('prototype'))
  for (const list of orders(scoped.map((each) => each.scoped('request'))))
    t.same(
      await destroyed(log, [list, parts], (request) =>
        ['p', 'q', 'unit', 'holder', 'p', 'sink'].map((name) => request.get(name)),
      ),
      ['-p', '-holder', '-sink', '-unit', '-tx', '-q', '-p'],
    )
})

t.test('a publisher goes before its listeners, unless one of them depends on it', async (t) => {
  const Saved = h.event('saved').of()
  for (const scope of SCOPES) {
    const { log, logged } = recorder()
    const beans = [
      logged('conn', h.publisher(Saved)),
      logged('cart', provider(ref('conn'))).on(Saved, () => {}),
      logged('audit').on(Saved, () => {}),
    ].map((each) => each.scoped(scope))
    t.same(
      await destroyed(log, beans, (request) =>
        ['cart', 'conn', 'audit'].map((name) => request.get(name)),
      ),
      ['-cart', '-conn', '-audit'],
      scope,
    )
  }
})

t.test("a child's scope orders its parent's beans too", async (t) => {
  const { log, logged } = recorder()
  const parent = startSync(
    registry(logged('conn').scoped('request'), listing('repo', provider(ref('conn')))),
  )
  const child = startSync(registry(logged('cart', ref('repo')).scoped('request')), { parent })
  const request = child.openScope('request')
  for (const name of ['cart', 'conn']) request.get(name)
  await request.close()
  t.same(log.slice(2), ['-cart', '-conn'])
})

t.test("a member of a setter cycle goes before its setter's prototype", async (t) => {
  const { log, logged } = recorder()
  const injecting = (name, other) => logged(name).inject(ref(other), () => {})
  const a = injecting('a', 'b').inject(ref('part'), () => {})
  await startSync(registry(a, injecting('b', 'a'), logged('part').scoped('prototype'))).close()
  t.equal(log.at(-1), '-part')
})

onBothTiers(
  t,
  'a scoped need that fails is undone before its holder, on its own',
  async (t, options) => {
    const log = []
    let isBroken = false
    const part = (name) =>
      bean(name)
        .value(name)
        .scoped('prototype')
        .destroy(async () => void log.push(name))
    const [first, second] = [part('first'), part('second')]
    const need = bean('need')
      .needs(second)
      .factory(() => isBroken && boom()())
      .scoped('request')
    const holder = bean('holder').needs(first, need).value(1).scoped('request')
    const container = startSync(registry(first, second, need, holder), options)
    container.openScope('request').get(holder)
    isBroken = true
    t.same(thrown(() => container.openScope('request').get(holder)).path, ['holder', 'need'])
    t.same(log, ['second', 'first'])
  },
)

onBothTiers(
  t,
  'a scoped need that closes its scope is destroyed, and named once',
  async (t, options) => {
    const log = []
    let scope
    const need = bean('need')
      .factory(() => void scope?.close())
      .destroy(() => log.push('destroyed'))
      .scoped('request')
    const holder = bean('holder').needs(need).value(1).scoped('request')
    const container = startSync(registry(need, holder), options)
    container.openScope('request').get(holder)
    scope = container.openScope('request')
    t.same(summary(thrown(() => scope.get(holder))), ['Closed', 'holder', 'need'])
    t.same(log, ['destroyed'])
  },
)
