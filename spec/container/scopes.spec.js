import { inspect } from 'node:util'
import {
  abortSignal,
  all,
  bean,
  inherited,
  intercept,
  ownContainer,
  provider,
  registry,
  scope,
  scopedProxy,
  start,
  startSync,
  supply,
  trackPrototypes,
} from 'haricot'
import { bindScope, runInScope } from 'haricot/node'
import t from 'tap'
import {
  boom,
  listing,
  node,
  onBothTiers,
  problemsOf,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const fresh = (name, scope) =>
  bean(name)
    .factory(() => ({}))
    .scoped(scope)

onBothTiers(
  t,
  'each scope has its own instances, and shares those of the scopes around it',
  (t, options) => {
    const step = bean('step')
      .needs(ref('cart'), ref('user'))
      .factory((...held) => held)
      .scoped('step')
    const container = startSync(
      registry(
        scope('step', { inside: 'request' }),
        fresh('user', 'session'),
        fresh('cart', 'request'),
        step,
      ),
      options,
    )
    const session = container.openScope('session')
    const [one, two] = [session.openScope('request'), session.openScope('request')]
    const steps = [one, one, two].map((request) => request.openScope('step').get(step))
    t.ok(steps[0] !== steps[1] && steps[0][0] === steps[1][0] && steps[0][0] !== steps[2][0])
    t.ok(steps.every(([, user]) => user === session.get('user')))
    t.same(summary(thrown(() => container.openScope('request').get('user'))), [
      'ScopeNotActive',
      'user',
    ])
    t.match(thrown(() => container.get('cart')).message, "'cart' needs an open request scope")
    t.match(thrown(() => one.openScope('session')).message, "outlives 'request'")
    t.match(
      thrown(() => one.openScope('stpe')).message,
      "Cannot open the unknown scope 'stpe'. Did you mean 'step'?",
    )
  },
)

onBothTiers(t, 'values are supplied to a scope', async (t, options) => {
  const { log, logged } = recorder()
  const id = bean('id').supplied('request')
  const socket = bean('socket')
    .supplied('request')
    .destroy((it) => log.push(`-${it}`))
  const container = startSync(registry(id, socket, logged('cart', id).scoped('request')), options)
  for (const value of [undefined, 7])
    t.same(container.openScope('request', supply(id, value)).get('cart').needs, [value])
  for (const name of ['s1', 's2'])
    await container.openScope('request', supply(socket, name)).close()
  t.same(log.slice(2), ['-s1', '-s2'])
  t.same(summary(thrown(() => container.openScope('request').get('cart'))), [
    'NotSupplied',
    'cart',
    'id',
  ])
  t.match(
    thrown(() => container.openScope('session', supply(id, 1))).message,
    "'id': It is not defined with .supplied('session')",
  )
  t.match(
    thrown(() => container.openScope('request', supply(socket, 's3'), supply(socket, 's4')))
      .message,
    'twice',
  )
  t.equal(log.at(-1), '-s3')
})

onBothTiers(
  t,
  'each instance has the owner that the ownership table gives it',
  async (t, options) => {
    let count = 0
    const gone = []
    const part = bean('part')
      .factory(() => ++count)
      .scoped('prototype')
      .destroy((n) => gone.push(n))
    const holder = (name, scope) =>
      bean(name)
        .needs(part, provider(part))
        .factory((held, get) => ({ held, get }))
        .scoped(scope)
    const container = startSync(
      registry(
        part,
        holder('one', 'singleton'),
        holder('cart', 'request'),
        holder('job', 'prototype'),
      ),
      options,
    )
    const closes = async (owner, ...expected) => {
      await owner.close()
      t.same(gone.splice(0).sort(), expected.sort())
    }
    const request = container.openScope('request')
    await closes(request, request.get('cart').held, request.get('cart').get(), request.get(part))
    const handle = await container.acquire('job')
    await closes(handle, handle.value.held, handle.value.get())
    await closes(handle)
    await closes(await container.acquire('one'))
    container.get(part)
    container.get('one').get()
    await closes(container, container.get('one').held, (await container.acquire(part)).value)

    const tracking = startSync(registry(part).pipe(trackPrototypes), options)
    await closes(tracking, tracking.get(part), tracking.get(part))
  },
)

t.test('a bean is not closed just because it has a close method', async (t) => {
  let closed = 0
  const closeable = { close: () => closed++, [Symbol.asyncDispose]: () => closed++ }
  await startSync(
    registry(
      bean('a').value(closeable),
      bean('b').factory(() => closeable),
    ),
  ).close()
  t.equal(closed, 0)
})

t.test(
  'a container closes its open scopes first, and waits for those that are closing',
  async (t) => {
    const { log, logged } = recorder()
    const cart = logged('cart', ref('user'), abortSignal)
      .scoped('request')
      .destroy(() => tick().then(boom()))
    const container = startSync(
      registry(logged('db'), logged('user', ref('db')).scoped('session'), cart),
    )
    const session = container.openScope('session')
    const [closing, open] = [session.openScope('request'), session.openScope('request')]
    const signals = [closing, open].map((each) => each.get(cart).needs[1])
    const first = rejection(closing.close())
    t.same(
      signals.map((each) => each.aborted),
      [true, false],
    )
    t.equal((await rejection(container.close())).problems.length, 1)
    t.same(summary(await first), ['DestroyFailed', 'cart'])
    t.same(log.slice(4), ['-cart', '-cart', '-user', '-db'])
    t.same(summary(thrown(() => open.get(cart))), ['Closed', 'cart'])
  },
)

t.test('an async scoped bean can be got synchronously once its scope has it', async (t) => {
  const { logged, slow } = recorder()
  const container = await start(
    registry(slow('tx').scoped('request'), logged('repo', ref('tx')).scoped('prototype')),
  )
  const [one, two] = [container.openScope('request'), container.openScope('request')]
  const tx = await one.getAsync('tx')
  t.ok(one.get('repo').needs[0] === tx && one.get('tx') === tx)
  t.same(summary(thrown(() => two.get('repo'))), ['NeedsAwait', 'repo', 'tx'])
})

t.test('a million scopes, prototypes or keys leave the heap flat', async (t) => {
  const { stdout, stderr } = await node(['--expose-gc', 'spec/support/heap-growth.js'])
  const { unclosed, provider, ...others } = JSON.parse(stdout || stderr)
  // Keeping even one reference for each would cost 8 bytes.
  for (const [name, bytes] of Object.entries(others))
    t.ok(bytes < 8, `${name}: ${bytes} bytes each`)
  t.ok(provider < 4000, `a kept provider holds no 8 KB bean of its past: ${provider} bytes`)
  t.ok(unclosed > 100, 'and scopes that are left open do show')
})

t.test("nothing keeps a closed request's or child's beans alive", async (t) => {
  t.same(await node(['--expose-gc', 'spec/support/retention.js']), {
    code: 0,
    stdout: 'one that is kept\n',
    stderr: '',
  })
})

class Cart {
  #items = []
  note = 'none'
  add(item) {
    return this.#items.push(item)
  }
  get size() {
    return this.#items.length
  }
}

onBothTiers(
  t,
  'a proxy and a provider reach the current scope from a singleton',
  async (t, options) => {
    const cart = bean('cart').construct(Cart).scoped('request')
    const seen = bean('seen').construct(Map).scoped('request')
    const shop = bean('shop')
      .needs(scopedProxy(cart), provider(cart), scopedProxy(seen))
      .factory((...got) => got)
    const container = startSync(registry(cart, seen, shop), options)
    const [proxy, get, map] = container.get(shop)
    const visit = (count) =>
      runInScope(container.openScope('request'), async () => {
        for (let at = 0; at < count; at++) await tick(proxy.add(at))
        proxy.note = `n${count}`
        map.set('k', count)
        return [
          proxy.size,
          get().note,
          [...map],
          map.size,
          proxy instanceof Cart,
          { ...proxy },
          container.get(cart) === get(),
        ]
      })
    t.same(
      await Promise.all([visit(2), visit(3)]),
      [2, 3].map((n) => [n, `n${n}`, [['k', n]], 1, true, { note: `n${n}` }, true]),
    )

    t.equal(await proxy, proxy)
    for (const text of [inspect(proxy), `${proxy}`]) t.equal(text, "[scoped proxy of 'cart']")
    t.equal(JSON.stringify(proxy), '{}')
    for (const use of [() => proxy.add(1), () => proxy.size, () => (proxy.note = ''), get])
      t.match(thrown(use).message, "'cart' needs an open request scope")

    const request = container.openScope('request')
    const bound = runInScope(request, () => bindScope((item) => proxy.add(item)))
    t.same([bound('a'), request.get(cart).size], [1, 1])
    await request.close()
    t.same(summary(thrown(bound)), ['Closed', 'cart'])
  },
)

t.test(
  'how the current scope is found is pluggable, and each container finds its own',
  async (t) => {
    const app = registry(
      fresh('cart', 'request'),
      bean('user')
        .needs(provider(ref('cart')))
        .factory((get) => get)
        .scoped('session'),
    )
    const [one, two, plain] = [startSync(app), startSync(app), startSync(app)]
    const [a, b] = [one.openScope('request'), two.openScope('request')]
    runInScope(a, () =>
      runInScope(b, () =>
        t.ok(one.get('cart') === a.get('cart') && two.get('cart') === b.get('cart')),
      ),
    )

    const session = plain.openScope('session')
    let current = session.openScope('request')
    plain.findScopesWith(() => current)
    t.equal(session.get('user')(), current.get('cart'))
    current = plain.openScope('session').openScope('request')
    t.same(
      summary(thrown(session.get('user'))),
      ['ScopeNotActive', 'cart'],
      'never the request of another session',
    )
  },
)

onBothTiers(
  t,
  'a child falls back to its parent, which never sees the child',
  async (t, options) => {
    const Plugin = ref('plugin')
    const parent = startSync(
      registry(
        bean('name').value('parent').provides(Plugin),
        bean('p').value('p').provides(Plugin),
        listing('up', ref('name'), ownContainer).scoped('prototype'),
        listing('cart', ref('name')).scoped('request'),
        listing('shop', provider(ref('cart'))),
      ),
      options,
    )
    const app = registry(
      bean('name').value('child').provides(Plugin),
      listing('down', ref('name'), inherited(ref('name')), all(Plugin)),
      listing('order', ref('cart')).scoped('request'),
    )
    const seen = []
    const child = startSync(
      app.pipe(intercept({ afterInit: (_, { name }) => void seen.push(name) })),
      { ...options, parent },
    )
    t.same(child.get('down'), ['child', 'parent', ['child', 'p']])
    t.ok([1, 2].every(() => child.get('up')[0] === 'parent' && child.get('up')[1] === parent))
    const request = child.openScope('request')
    t.same(request.get('order'), [['parent']])
    t.equal(runInScope(request, parent.get('shop')[0]), request.get('cart'))
    t.same(seen, ['name', 'down', 'order'])
    t.ok(child.has('up') && !parent.has('down') && child.parent === parent)
    t.same(problemsOf(app, { parent }), [])
    t.same(problemsOf(registry(listing('s', ref('cart'))), { parent }), [['Captive', 's', 'cart']])
    t.same(problemsOf(registry(listing('s', inherited(ref('x'))))), [['Invalid', 's']])
  },
)

t.test('a child closes alone, or before its parent', async (t) => {
  const { log, logged } = recorder()
  const parent = startSync(registry(logged('db').lazy()))
  const [one] = ['one', 'two'].map((name) =>
    startSync(registry(logged(name, ref('db'))), { parent }),
  )
  await one.close()
  await parent.close()
  t.same(log, ['+db', '+one', '+two', '-one', '-two', '-db'])
  t.same(summary(thrown(() => startSync(registry(), { parent }))), ['Closed', 'parent'])
})

t.test(
  "a destroy hook reaches its own scope's beans through a singleton, whoever closes it",
  async (t) => {
    const { log, logged } = recorder()
    const repo = bean('repo')
      .needs(provider(ref('tx')))
      .factory((get) => get)
    const user = logged('user', repo)
      .scoped('request')
      .destroy(async ({ needs: [get] }) => (await tick(), log.push(get().id)))
    const container = startSync(registry(repo, user, logged('tx').scoped('request')))
    const [one, two] = [container.openScope('request'), container.openScope('request')]
    runInScope(one, () => (one.get(user).needs[0]().id = 'own'))
    await runInScope(two, () => one.close())
    t.same(log, ['+user', '+tx', '-user', 'own', '-tx'])
  },
)

t.test('acquired and tracked prototypes work with the current scope', async (t) => {
  const { log, logged } = recorder()
  const parts = [logged('finder', provider(ref('cart'))), logged('holder', ref('cart'))].map(
    (each) => each.scoped('prototype'),
  )
  const container = startSync(
    registry(parts, logged('cart').scoped('request')).pipe(trackPrototypes),
  )
  const request = container.openScope('request')
  const { value } = await container.acquire('finder')
  t.equal(runInScope(request, value.needs[0]), request.get('cart'))
  runInScope(request, () => container.get('holder'))
  await request.close()
  t.same(log.slice(3), ['-holder', '-cart'])
})
