import { getEventListeners, once } from 'node:events'
import {
  abortSignal,
  asyncProvider,
  bean,
  ownContainer,
  provider,
  registry,
  start,
  startSync,
} from 'haricot'
import t from 'tap'
import {
  boom,
  gate,
  onBothTiers,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const never = new Promise(() => {})

t.test('singletons start after their dependencies and close before them', async (t) => {
  const { log, logged } = recorder()
  const container = startSync(
    registry(
      logged('web', ref('repo')),
      logged('idle').lazy(),
      logged('repo').dependsOn(ref('db')),
      logged('db').lazy(),
    ),
  )
  void container.close()
  t.same(log, ['+db', '+repo', '+web', '-web', '-repo', '-db'])
})

t.test('a bean is injected only after its init, and independent ones start together', async (t) => {
  const log = []
  const both = gate()
  const slow = (name) =>
    bean(name)
      .asyncFactory(async () => {
        if (log.push(name) === 2) both.open()
        await both
        return { ready: 0 }
      })
      .asyncInit(async (it) => (await tick(), it.ready++))
      .init((it) => void (it.ready *= 10))
  const user = bean('user')
    .needs(ref('a'), ref('b'))
    .factory((a, b) => a.ready + b.ready)
  t.equal((await start(registry(user, slow('a'), slow('b')))).get(user), 20)
})

t.test('each async destroy hook is awaited before the next runs', async (t) => {
  const { log, logged } = recorder()
  const web = logged('web', ref('db')).destroy(async () => (await tick(), log.push('drained')))
  await (await start(registry(web, logged('db'))))[Symbol.asyncDispose]()
  t.same(log, ['+db', '+web', '-web', 'drained', '-db'])
})

t.test('what a provider gives outlives the holder, though it was built later', async (t) => {
  const { log, logged } = recorder()
  const holder = logged('holder', provider(ref('sink'))).destroy(({ needs: [get] }) =>
    log.push(get().name),
  )
  await startSync(registry(holder, logged('sink'), logged('top', holder))).close()
  t.same(log, ['+holder', '+sink', '+top', '-top', '-holder', 'sink', '-sink'])
})

t.test('many callers of one async bean share one build, also through a diamond', async (t) => {
  const { log, slow } = recorder()
  const beans = [
    slow('db', tick()),
    slow('l', 0, ref('db')),
    slow('r', 0, ref('db')),
    slow('top', 0, ref('l'), ref('r')),
  ]
  const container = await start(registry(beans.map((each) => each.lazy())))
  const [top, db, again] = await Promise.all(
    ['top', 'db', 'top', 'r'].map((name) => container.getAsync(name)),
  )
  t.same(log, ['+db', '+l', '+r', '+top'])
  t.ok(top === again && top.needs[0].needs[0] === db && container.get('top') === top)
})

t.test(
  'the waiters of a failed lazy bean share its error, and the next call tries again',
  async (t) => {
    let tries = 0
    const db = bean('db')
      .asyncFactory(async () => (++tries === 1 ? boom()() : tries))
      .lazy()
    const container = await start(registry(db))
    const [one, two] = await Promise.all([1, 2].map(() => rejection(container.getAsync(db))))
    t.equal(one, two)
    t.equal(one.cause.message, 'boom')
    t.equal(await container.getAsync(db), 2)
  },
)

t.test(
  'a failed start destroys all that was built, in order, and reports the first cause',
  async (t) => {
    const { log, logged, slow } = recorder()
    const late = gate()
    const failing = (name, wait) => bean(name).asyncFactory(() => wait.then(boom(name)))
    const starting = start(
      registry(
        logged('db').destroy(boom('db hook')),
        slow('late', late, ref('db')),
        logged('never', ref('late')),
        failing('second', late),
        failing('first', tick()),
      ),
    )
    setTimeout(late.open, 20)
    const error = await rejection(starting)
    t.same([summary(error), error.cause.message], [['CreationFailed', 'first'], 'first'])
    t.same(log, ['+db', '+late', '-late', '-db'])
    t.strictSame(
      error.suppressed.map(({ _tag, path }) => [_tag, ...path]),
      [
        ['CreationFailed', 'second'],
        ['DestroyFailed', 'db'],
      ],
    )
  },
)

t.test(
  'a factory that hangs does not hide a failure, and is destroyed if it ever ends',
  async (t) => {
    const { log, logged, slow } = recorder()
    const late = gate()
    const error = await rejection(
      start(
        registry(
          logged('db'),
          slow('late', late),
          bean('bad').asyncFactory(async () => boom()()),
        ),
      ),
    )
    t.same(
      [summary(error), log],
      [
        ['CreationFailed', 'bad'],
        ['+db', '-db'],
      ],
    )
    late.open()
    await tick()
    t.same(log.slice(2), ['+late', '-late'])
  },
)

t.test('an instance whose init fails is destroyed', async (t) => {
  const { log, logged } = recorder()
  const error = thrown(() =>
    startSync(registry(logged('top', ref('pool')), logged('pool').init(boom()))),
  )
  t.equal(error.message, "Creating 'pool' failed: boom\n  top → pool")
  t.same(log, ['+pool', '-pool'])
})

t.test('an init that returns a promise is an error, not a race', async (t) => {
  const app = registry(
    bean('a')
      .value({})
      .init(() => Promise.reject(new Error('unseen'))),
  )
  t.match(thrown(() => startSync(app)).message, /'a'.*asyncInit/)
})

t.test('an abort reaches factories and rolls the start back', async (t) => {
  const { log, logged } = recorder()
  const controller = new AbortController()
  const waiting = bean('waiting')
    .needs(abortSignal)
    .asyncFactory(
      (signal) =>
        new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason))),
    )
  const starting = start(registry(logged('db'), waiting), { signal: controller.signal })
  await tick()
  controller.abort('enough')
  const error = await rejection(starting)
  t.same([summary(error), error.cause, log], [['Aborted'], 'enough', ['+db', '-db']])
  t.same(getEventListeners(controller.signal, 'abort'), [])
  t.same(summary(await rejection(start(registry(logged('no')), { signal: controller.signal }))), [
    'Aborted',
  ])
  t.equal(log.length, 2, 'a signal that is already aborted builds nothing')
})

t.test('a timeout names the beans that are still pending', async (t) => {
  const init = gate()
  const { log, logged, slow } = recorder()
  const app = registry(
    logged('db'),
    slow('a', never),
    logged('b')
      .asyncInit(() => init)
      .init(() => log.push('too late')),
    logged('c', ref('a')),
  )
  const error = await rejection(start(app, { timeout: 10 }))
  t.equal(error.message, "Timed out waiting for 'a' in its factory, 'b' in its init hook.")
  t.same(log, ['+db', '+b', '-db'])
  init.open()
  await tick()
  t.equal(log.at(-1), '-b', 'one that is in its init is destroyed when that ends')

  log.length = 0
  const container = await start(
    registry(
      logged('db'),
      logged('web', ref('db')).destroy(() => never),
      slow('lazy', never).lazy(),
    ),
  )
  void container.getAsync('lazy')
  await tick()
  t.match((await rejection(container.close({ timeout: 10 }))).problems, [
    { _tag: 'TimedOut', pending: ['lazy', 'web'] },
  ])
  t.same(log, ['+db', '+web', '-web', '-db'])
})

onBothTiers(t, 'a prototype that fails halfway releases the ones made for it', (t, options) => {
  const { log, logged } = recorder()
  let fails = false
  const parts = [
    logged('a', ref('shared')),
    bean('b').factory(() => fails && boom()()),
    logged('top', ref('a'), ref('b')),
  ]
  const container = startSync(
    registry(
      logged('shared'),
      parts.map((each) => each.scoped('prototype')),
    ),
    options,
  )
  container.get('top')
  log.length = 0
  fails = true
  t.same(summary(thrown(() => container.get('top'))), ['CreationFailed', 'top', 'b'])
  t.same(log, ['+a', '-a'])
})

t.test('an async prototype that fails waits for its other parts, and releases them', async (t) => {
  const { log, logged, slow } = recorder()
  const parts = [
    slow('a', tick()),
    bean('b').asyncFactory(async () => boom()()),
    logged('top', ref('a'), ref('b')),
  ]
  const container = await start(registry(parts.map((each) => each.scoped('prototype'))))
  t.same(summary(await rejection(container.getAsync('top'))), ['CreationFailed', 'top', 'b'])
  t.same(log, ['+a', '-a'])
})

t.test('a failing destroy hook stops no other, and all are reported', async (t) => {
  const { log, logged } = recorder()
  const container = startSync(
    registry(
      logged('a'),
      logged('b').destroy(async () => boom('late')()),
      logged('c').destroy(boom()),
    ),
  )
  const [error, again] = await Promise.all([
    rejection(container.close()),
    rejection(container.close()),
  ])
  t.equal(
    error.message,
    "Cannot close cleanly: 2 problems.\n\n  Destroying 'c' failed: boom\n\n  Destroying 'b' failed: late",
  )
  t.equal(again, error)
  t.same(log.slice(3), ['-c', '-b', '-a'])
})

t.test(
  'closing while a bean is being built destroys it once, before its dependencies',
  async (t) => {
    const { log, logged, slow } = recorder()
    const wait = gate()
    const container = await start(registry(logged('db'), slow('late', wait, ref('db')).lazy()))
    const getting = rejection(container.getAsync('late'))
    await tick()
    const closing = [container.close(), container.close()]
    wait.open()
    await Promise.all(closing)
    t.same(summary(await getting), ['Closed', 'late'])
    t.same(log, ['+db', '+late', '-late', '-db'])
  },
)

t.test('a factory that closes its own container leaks nothing', async (t) => {
  const { log, logged } = recorder()
  const app = registry(
    logged('a', ownContainer).init(({ needs: [container] }) => void container.close()),
  )
  t.same(summary(await rejection(start(app))), ['Closed', 'a'])
  t.same(log, ['+a', '-a'])
})

t.test('use after close is a clear error', async (t) => {
  const a = bean('a').value(1)
  const holder = bean('holder')
    .needs(provider(a))
    .factory((get) => get)
  const container = startSync(registry(a, holder))
  const uses = [container.resolver(a), container.get(holder), () => container.get(a)]
  for (const use of uses) t.equal(use(), 1)
  await container.close()
  for (const use of uses)
    t.equal(thrown(use).message, "Cannot use 'a': its container or scope is closed.")
  t.same(summary(thrown(() => container.openScope('request'))), ['Closed', 'request'])
  t.same(summary(await rejection(container.getAsync(a))), ['Closed', 'a'])
  t.same(summary(await rejection(container.acquire(a))), ['Closed', 'a'])
})

t.test('a bean that needs awaiting is refused before any factory runs', async (t) => {
  const { log, logged, slow } = recorder()
  const top = logged('top', ref('sync'), ref('db'))
  const rest = registry(logged('sync').lazy(), slow('db').lazy())
  const error = thrown(() => startSync(registry(logged('first'), top, rest)))
  t.match(error.message, /^'db' needs awaiting. Use getAsync.*start\(\).*\n {2}top → db$/)
  const container = startSync(registry(top.scoped('prototype'), rest))
  t.same(summary(thrown(() => container.get(top))), ['NeedsAwait', 'top', 'db'])
  t.same(log, [])
  await container.getAsync('db')
  t.equal(container.get(top).name, 'top')
})

onBothTiers(t, 'a factory that calls back into its own creation gets the path', (t, options) => {
  for (const scope of ['singleton', 'prototype', 'request']) {
    let calls = scope === 'singleton'
    const a = bean('a')
      .needs(provider(ref('b')))
      .factory((get) => calls && get())
      .scoped(scope)
      .lazy()
    const container = startSync(
      registry(
        a,
        bean('b')
          .needs(a)
          .factory(() => 1)
          .scoped(scope)
          .lazy(),
      ),
      options,
    )
    if (!calls) container.openScope('request').get('b')
    calls = true
    t.same(
      summary(thrown(() => container.openScope('request').get(a))),
      ['CircularCreation', 'a', 'b', 'a'],
      scope,
    )
  }
})

t.test('a factory that awaits its own creation gets the path, not a hang', async (t) => {
  for (const scope of ['singleton', 'request', 'prototype']) {
    const a = bean('a')
      .needs(asyncProvider(ref('b')))
      .asyncFactory(async (get) => (await tick(), get()))
    const b = bean('b')
      .needs(a)
      .factory(() => 1)
    const container = await start(registry([a, b].map((each) => each.scoped(scope).lazy())))
    const error = await rejection(container.openScope('request').getAsync(a))
    t.same(summary(error), ['CircularCreation', 'a', 'b', 'a'], scope)
  }
  const self = bean('self')
    .needs(ownContainer)
    .asyncFactory((container) => container.getAsync('self'))
  t.same(summary(await rejection(start(registry(self)))), ['CircularCreation', 'self', 'self'])
})

t.test('two factories that await each other get an error', async (t) => {
  const awaiting = (name, other) =>
    bean(name)
      .needs(asyncProvider(ref(other)))
      .asyncFactory(async (get) => (await tick(), get()))
  const error = await rejection(start(registry(awaiting('a', 'b'), awaiting('b', 'a'))))
  t.same(summary(error), ['CircularCreation', 'b', 'a', 'b'])
})

onBothTiers(t, 'falsy values are beans like any other', async (t, options) => {
  const values = [undefined, null, 0, -0, '', false, NaN]
  for (const scope of ['singleton', 'request']) {
    let builds = 0
    const beans = values.map((value, at) =>
      bean(`v${at}`)
        .factory(() => (builds++, value))
        .scoped(scope),
    )
    const list = bean('list')
      .needs(...beans)
      .factory((...got) => got)
      .scoped('prototype')
    const request = (await start(registry(beans, list), options)).openScope('request')
    for (const got of [
      request.get(list),
      request.get(list),
      beans.map((each) => request.get(each)),
    ])
      t.ok(got.every((each, at) => Object.is(each, values[at])))
    t.equal(builds, values.length)
  }
})

t.test('then is never called on a bean', async (t) => {
  const query = { then: () => t.fail('then was called') }
  const slow = bean('slow').asyncFactory(async () => 1)
  const a = bean('a')
    .needs(slow)
    .factory(() => query)
    .init((it) => it)
    .asyncInit((it) => it)
    .destroy((it) => it)
  const holder = bean('holder')
    .needs(a, ref('v'))
    .asyncFactory(async (...got) => got)
  const container = await start(registry(slow, a, bean('v').value(query), holder))
  t.ok(container.get(holder).every((each) => each === query))
  t.equal((await container.acquire(a)).value, query)
  t.match((await rejection(container.getAsync(a))).message, 'Use get() or acquire()')
  await container.close()
})

onBothTiers(t, 'any string is a name', (t, options) => {
  const names = ['__proto__', 'constructor', '', '&', '"); throw 1 //', '${x}\n']
  const beans = names.map((name) =>
    bean(name)
      .factory(() => name)
      .scoped('prototype'),
  )
  const list = bean('list')
    .needs(...beans)
    .factory((...got) => got)
    .scoped('prototype')
  const container = startSync(registry(beans, list), options)
  t.same(
    [container.get(list), container.get(list), names.map((name) => container.get(name))],
    [names, names, names],
  )
  t.notOk(container.has('toString'))
})

t.test('anything can be thrown', async (t) => {
  for (const value of [undefined, null, 'text', 0, Symbol('s'), Object.create(null)]) {
    const throwing = () => {
      throw value
    }
    const errors = [
      await rejection(start(registry(bean('a').factory(throwing)))),
      await rejection(start(registry(bean('a').asyncFactory(throwing)))),
      await rejection(startSync(registry(bean('a').value(1).destroy(throwing))).close()),
    ]
    t.ok(
      errors.every(
        (error) => 'cause' in error && error.cause === value && error.message.includes("'a'"),
      ),
    )
  }
})

t.test('a chain of 50,000 singletons plans, starts, fails and closes', async (t) => {
  const length = 50_000
  let destroyed = length
  const chain = (bottom) =>
    registry(
      Array.from({ length }, (_, step) => {
        const at = length - 1 - step
        const link = at
          ? bean(`b${at}`)
              .needs(ref(`b${at - 1}`))
              .factory((below) => below + 1)
          : bottom(bean('b0'))
        return link
          .scoped(at % 5 === 2 ? 'prototype' : 'singleton')
          .lazy(step > 0)
          .destroy((n) => (destroyed -= n === destroyed - 1))
      }),
    )
  for (const bottom of [(b) => b.value(0), (b) => b.asyncFactory(async () => 0)]) {
    destroyed = length
    const container = await start(chain(bottom))
    t.equal(container.get(`b${length - 1}`), length - 1)
    await container.close()
    t.equal(destroyed, 0)
  }
  for (const bottom of [(b) => b.factory(boom()), (b) => b.asyncFactory(boom())]) {
    const error = await rejection(start(chain(bottom)))
    t.ok(error.path.length === length && error.message.length < 400)
  }
})

t.test(
  'past a timeout the remaining hooks begin in order, also those of a closing scope',
  async (t) => {
    const { log, logged } = recorder()
    const hanging = (...args) =>
      logged(...args)
        .scoped('request')
        .destroy(() => never)
    const container = startSync(
      registry(logged('db'), hanging('a', ref('db')), hanging('b', ref('a'))),
    )
    const request = container.openScope('request')
    request.get('b')
    const errors = [request.close(), container.close(), container.close({ timeout: 5 })].map(
      rejection,
    )
    for (const error of await Promise.all(errors))
      t.equal(
        error.message,
        "Cannot close cleanly: 1 problem.\n\n  Timed out waiting for 'b' in its destroy hook. So it could not wait for 'a' in its destroy hook.",
      )
    t.same(log.slice(3), ['-b', '-a', '-db'])
    t.match(
      (await rejection(start(registry(), { timeout: '30s' }))).message,
      'a timeout in milliseconds',
    )
  },
)

t.test(
  'a prototype that waits for the abort does not hide the failure of its sibling',
  async (t) => {
    const { log, logged } = recorder()
    const waiting = logged('waiting', abortSignal).asyncInit(({ needs: [signal] }) =>
      once(signal, 'abort'),
    )
    const parts = [waiting, bean('bad').asyncFactory(() => tick().then(boom()))].map((each) =>
      each.scoped('prototype'),
    )
    t.same(summary(await rejection(start(registry(parts, logged('top', ...parts))))), [
      'CreationFailed',
      'top',
      'bad',
    ])
    t.same(log, ['+waiting', '-waiting'])
  },
)

t.test('one call runs a failing factory once', async (t) => {
  const { logged, slow } = recorder()
  let tries = 0
  const bad = bean('bad').asyncFactory(async () => (tries++, boom()()))
  const beans = [bad, slow('first', tick()), logged('top', bad).dependsOn(ref('first'))]
  await rejection((await start(registry(beans.map((each) => each.lazy())))).getAsync('top'))
  t.equal(tries, 1)
})

t.test('an async bean can be asked for, or closed on, before its first await', async (t) => {
  const { log, slow } = recorder()
  const within = async (action) => {
    let outcome
    const part = bean('part')
      .factory(() => void (outcome = action(container)))
      .scoped('prototype')
    const container = await start(registry(part, slow('top', tick(), part).lazy()))
    const [top] = await Promise.allSettled([container.getAsync('top')])
    return [top, await outcome]
  }

  const [top, joined] = await within((container) => container.getAsync('top'))
  t.equal(joined, top.value)
  t.same(log, ['+top'])

  const [refused] = await within((container) => container.close())
  t.same(summary(refused.reason), ['Closed', 'top'])
  t.same(log, ['+top'])
})

t.test('a timeout names the beans still pending, in the order they began', async (t) => {
  const { slow } = recorder()
  const beans = ['a', 'b', 'c', 'd', 'e'].map((name, at) => slow(name, at % 2 ? null : never))
  const { problems } = await rejection(start(registry(beans), { timeout: 20 }))
  t.same(problems[0].pending, ['a', 'c', 'e'])
})

t.test('an async prototype that its synchronous part asks for is a cycle', async (t) => {
  for (const [need, ask] of [
    [asyncProvider(ref('task')), (provide) => provide()],
    [ownContainer, (container) => container.getAsync('task')],
  ]) {
    const asked = []
    const part = bean('part')
      .needs(need)
      .factory((it) => asked.push(rejection(ask(it))))
    const task = bean('task')
      .needs(part)
      .asyncFactory(async () => 'done')
    const container = await start(registry([part, task].map((each) => each.scoped('prototype'))))
    t.equal(await container.getAsync(task), 'done')
    t.same((await Promise.all(asked)).map(summary), [['CircularCreation', 'task']])
  }
})
