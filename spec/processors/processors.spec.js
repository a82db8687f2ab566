import { inspect } from 'node:util'
import * as h from 'haricot'
import {
  all,
  bean,
  decorate,
  intercept,
  notProvided,
  override,
  profile,
  profiles,
  registry,
  start,
  startSync,
} from 'haricot'
import t from 'tap'
import {
  boom,
  listing,
  onBothTiers,
  problemsOf,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const names = (app) => app.definitions.map((each) => each.name)
const Sink = ref('sink')

t.test('mapDefinitions adds, changes and removes, and leaves its input alone', async (t) => {
  const app = registry(listing('a'), listing('b'), listing('c').pinScope(), listing('d'))
  const result = app.pipe(
    h.mapDefinitions((each) =>
      each.name === 'a'
        ? []
        : each.name === 'b'
          ? [each, each.named('b2')]
          : each.scoped('prototype'),
    ),
    h.filterDefinitions((each) => each.name !== 'b'),
  )
  t.same(
    result.definitions.map(({ name, scope }) => `${name} ${scope}`),
    ['b2 singleton', 'c singleton', 'd prototype'],
  )
  t.same(names(app), ['a', 'b', 'c', 'd'])
  t.match(
    thrown(() => app.pipe(h.mapDefinitions(() => {}))).message,
    "'a': Expected a definition from mapDefinitions",
  )
})

onBothTiers(
  t,
  'interceptors run around init, by order, and destroy hooks get the original',
  async (t, options) => {
    const log = []
    const note = (text) => (it) => void log.push(`${text} ${it.id}`)
    const a = bean('a')
      .factory(() => ({ id: 'original' }))
      .scoped('request')
      .destroy(note('destroy'))
      .init(note('init 1'))
      .init(note('init 2'))
      .inject(h.ownName, note('setter'))
    const app = registry(a, listing('skipped')).pipe(
      intercept({
        order: 2,
        where: ({ name }) => name === 'a',
        beforeInit: note('before 2'),
        afterInit: (it, { name }) => ({ id: `${name}(${it.id})` }),
      }),
      intercept({
        order: 1,
        where: ({ scope }) => scope === 'request',
        beforeInit: () => ({ id: 'early' }),
        afterInit: note('after 1'),
        beforeDestroy: note('before destroy'),
      }),
    )
    const container = startSync(app, options)
    for (let time = 0; time < 2; time++) {
      const request = container.openScope('request')
      t.equal(request.get(a).id, 'a(early)')
      await request.close()
      t.same(log.splice(0), [
        'setter original',
        'before 2 early',
        'init 1 early',
        'init 2 early',
        'after 1 early',
        'before destroy original',
        'destroy original',
      ])
    }
  },
)

t.test(
  "an interceptor's own dependencies are exempt, and outlive what it intercepts",
  async (t) => {
    const { log, logged } = recorder()
    const say =
      (verb) =>
      (_, { name }, tracer) =>
        void log.push(`${tracer.name} ${verb} ${name}`)
    const app = registry(
      logged('web', h.inner(listing('part'))),
      logged('t', ref('clock')).provides(ref('tracer')),
      logged('clock'),
    )
    await startSync(
      app.pipe(
        intercept({ needs: [ref('tracer')], afterInit: say('saw'), beforeDestroy: say('lost') }),
      ),
    ).close()
    t.same(log, [
      '+clock',
      '+t',
      't saw part',
      '+web',
      't saw web',
      't lost web',
      '-web',
      't lost part',
      '-t',
      '-clock',
    ])
  },
)

t.test('an interceptor may be async, if it says so', async (t) => {
  const afterInit = async (n) => n + 1
  t.equal(
    (await start(registry(bean('a').value(1)).pipe(intercept({ async: true, afterInit })))).get(
      'a',
    ),
    2,
  )
  t.match(thrown(() => intercept({ afterInit })).message, 'async: true')
})

t.test('decorators wrap in the order of the pipe', async (t) => {
  const sink = (name) => bean(name).value(name).provides(Sink)
  const app = registry(sink('a'), sink('b'), bean('mark').value('!'), listing('user', all(Sink)))
  const result = app.pipe(
    decorate(Sink, (it) => `(${it})`),
    decorate(ref('a'), [ref('mark')], (it, mark) => it + mark),
  )
  t.same(startSync(result).get('user'), [['(a)!', '(b)']])
  t.match(
    thrown(() => startSync(app.pipe(decorate(ref('usr'), (it) => it)))).message,
    "'usr': There is no such bean to decorate. Did you mean 'user'?",
  )
})

t.test('advice runs around sync and async methods', async (t) => {
  class Account {
    #total = 0
    add(n) {
      return (this.#total += n)
    }
    async fetch() {
      return (await tick(), this.#total)
    }
    get total() {
      return this.#total
    }
  }
  const account = bean('account').factory(() => Object.freeze(new Account()))
  const log = bean('log').factory(() => [])
  const advice = h.aroundMethods(account, [log], ({ method, args, proceed }, calls) => {
    calls.push(method)
    return method === 'add' ? proceed([args[0] * 2]) : proceed().then((total) => `€${total}`)
  })
  const container = startSync(registry(account, log).pipe(advice))
  const it = container.get(account)
  t.same(
    [it.add(2), await it.fetch(), it.total, it instanceof Account, it.add === it.add, inspect(it)],
    [4, '€4', 4, true, true, 'Account {}'],
  )
  t.same(container.get(log), ['add', 'fetch'])
})

t.test('an override takes the place of a bean, whose factory never runs', async (t) => {
  const real = bean('real')
    .needs(ref('absent'))
    .factory(boom())
    .destroy(boom())
    .alias('other')
    .provides(Sink)
    .primary()
    .order(1)
  const app = registry(
    bean('b').value('b').provides(Sink),
    real,
    listing('user', real, ref('other'), Sink, all(Sink)),
  )
  for (const name of ['real', 'other', 'sink']) {
    const container = startSync(app.pipe(override(bean(name).value('fake'))))
    t.same(container.get('user'), ['fake', 'fake', 'fake', ['fake', 'b']], name)
    await container.close()
  }
  t.match(
    thrown(() => startSync(app.pipe(override(bean('rael').value(1))))).message,
    "'rael': There is no such bean to override. Did you mean 'real'?",
  )
})

t.test('profiles choose among definitions of one name', async (t) => {
  const db = (value, ...when) =>
    bean('db')
      .value(value)
      .when(profile(...when))
  const app = registry(
    db('memory', 'default', 'test'),
    db('real', 'prod'),
    bean('debug').value(1).when(profile('!prod')),
  )
  const seen = (result) => [startSync(result).get('db'), startSync(result).has('debug')]
  t.same(
    [app, app.pipe(profiles()), app.pipe(profiles('test')), app.pipe(profiles('prod', 'eu'))].map(
      seen,
    ),
    [
      ['memory', true],
      ['memory', true],
      ['memory', true],
      ['real', false],
    ],
  )
  t.same(problemsOf(app.pipe(profiles('prod', 'test'))), [['Duplicate', 'db']])
})

t.test("a library's default gives way to any other provider, in any order", async (t) => {
  const fallback = bean(Sink).value('default').when(notProvided())
  const others = [
    bean(Sink).value('own'),
    bean('x').value('own').provides(Sink),
    bean('x').value('own').alias('sink'),
  ]
  t.equal(startSync(registry(fallback)).get(Sink), 'default')
  for (const other of others)
    for (const app of [registry(fallback, other), registry(other, fallback)])
      t.equal(startSync(app).get(Sink), 'own')
  t.equal(
    startSync(registry(fallback), { parent: startSync(registry(others[0])) }).get(Sink),
    'own',
  )
  t.equal(startSync(registry(fallback, others[0].when(profile('off')))).get(Sink), 'default')
  t.notOk(
    startSync(registry(others[1], bean('console').value(1).provides(Sink).when(notProvided()))).has(
      'console',
    ),
  )
  t.notOk(
    startSync(registry(others[1], bean('warning').value(1).when(notProvided(Sink)))).has('warning'),
  )
})

t.test('lazyByDefault builds nothing at the start, unless a bean insists', async (t) => {
  const { log, logged } = recorder()
  startSync(
    registry(logged('a'), h.factoryBean(logged('f')), logged('eager').lazy(false)).pipe(
      h.lazyByDefault,
    ),
  )
  t.same(log, ['+eager'])
})

t.test('prune keeps what the roots lead to', async (t) => {
  const Ping = h.event('ping').of()
  const app = registry(
    listing(
      'root',
      h.provider(ref('nick')),
      h.struct({ sink: Sink }),
      h.inner(listing('', ref('deep'))),
      h.publisher(Ping),
    ),
    listing('a'),
    h.alias(ref('a'), 'nick'),
    listing('deep'),
    listing('s1').provides(Sink).primary(),
    listing('s2').provides(Sink),
    listing('ear').on(Ping, () => {}),
    listing('broken', ref('absent')),
    h.alias(ref('broken'), 'gone'),
  )
  const pruned = app.pipe(h.prune(ref('root')))
  t.same([names(pruned), problemsOf(pruned)], [['root', 'a', 'deep', 's1', 'ear'], []])
  t.same(summary(thrown(() => startSync(app.pipe(h.prune(ref('nope')))))), ['Invalid', 'nope'])
})

t.test('a definition that a post-processor does not touch still counts once', async (t) => {
  const shared = registry(listing('db'))
  const module = registry(shared, listing('a')).pipe(
    profiles('x'),
    intercept({ where: ({ name }) => name === 'a', afterInit: () => {} }),
  )
  t.same(problemsOf(registry(module, shared)), [])
})

t.test('an override wins over a supplied value', async (t) => {
  const user = bean('user').supplied('request')
  const container = startSync(registry(user).pipe(override(bean('user').value('tester'))))
  t.equal(container.openScope('request', h.supply(user, 'real')).get(user), 'tester')
})

t.test('what is no profile or post-processor is refused', async (t) => {
  for (const fn of [() => profiles('a,b'), () => profile('a & b')])
    t.match(thrown(fn).message, "is not one profile's name")
  t.match(thrown(() => profiles(['a'])).message, 'an argument of its own')
  t.match(thrown(() => registry().pipe(profile('a'))).message, 'Expected a function')
  t.match(
    thrown(() => bean('a').needs('b')).message,
    'Expected a key as dependency 1, but got string',
  )
  t.match(thrown(() => startSync(registry(), registry())).message, 'Compose with registry(a, b)')
})

t.test('an override lives as the original did, unless it is a value or says how', async (t) => {
  const fake = bean('it').factory(() => ({}))
  const scopeOf = (original, replacement) =>
    registry(listing('it').scoped(original)).pipe(override(replacement)).definitions[0].scope
  for (const scope of ['singleton', 'prototype', 'request']) {
    t.equal(scopeOf(scope, fake), scope)
    t.equal(scopeOf(scope, fake.scoped('session')), 'session')
    t.equal(scopeOf(scope, fake.scoped('singleton')), 'singleton')
    t.equal(scopeOf(scope, bean('it').value({})), 'singleton')
  }
  const shy = listing('it').scoped('prototype').refuseSingletons()
  t.same(problemsOf(registry(shy, listing('holder', shy)).pipe(override(fake))), [
    ['Captive', 'holder', 'it'],
  ])
})

t.test('a missing bean that a profile left out says so', async (t) => {
  const db = listing('db').alias('store').provides(Sink).when(profile('prod'))
  for (const name of ['db', 'store', 'sink']) {
    const app = registry(db, listing('user', ref(name)))
    for (const each of [app, app.pipe(profiles('dev'))])
      t.match(thrown(() => startSync(each)).message, 'is left out by .when()', name)
  }
  t.match(thrown(() => startSync(registry(db)).get('db')).message, 'is left out by .when()')
  t.notMatch(thrown(() => startSync(registry(db)).get('other')).message, 'left out')
})

t.test("an interceptor's stray result does not replace an object", async (t) => {
  const log = []
  const app = registry(listing('db'))
  const expected = "Creating 'db' failed: An interceptor returned a number in its place"
  const afterInit = (_, { name }) => log.push(name)
  t.match(thrown(() => startSync(app.pipe(intercept({ afterInit })))).message, expected)
  const later = intercept({ async: true, beforeInit: async (...args) => afterInit(...args) })
  t.match((await rejection(start(app.pipe(later)))).message, expected)

  await startSync(app.pipe(intercept({ beforeDestroy: afterInit }))).close()
  t.same(log, ['db', 'db', 'db'])
  const doubled = registry(bean('n').value(2)).pipe(intercept({ afterInit: (n) => 2 * n }))
  t.equal(startSync(doubled).get('n'), 4)
})

onBothTiers(
  t,
  "a wrapper's destroy hook runs before the original's, outermost first",
  async (t, options) => {
    const { log, logged } = recorder()
    let count = 0
    const wrapping = (label) =>
      decorate(Sink, [h.ownName], (_, name) => ({ name: `${label} ${name}${++count}` }), {
        destroy: async ({ name }) => (await tick(), log.push(name)),
      })
    const it = logged('it').provides(Sink)
    const request = startSync(
      registry(it.scoped('prototype')).pipe(wrapping('in'), wrapping('out')),
      options,
    ).openScope('request')
    for (const time of [1, 2]) t.equal(request.get(Sink).name, `out it${2 * time}`)
    await request.close()
    t.same(log.splice(0).slice(2), ['out it4', 'in it3', '-it', 'out it2', 'in it1', '-it'])

    const ring = registry(
      it.inject(ref('other'), () => {}).onStop(() => log.push('stop')),
      listing('other').inject(it, () => {}),
    )
    await startSync(ring.pipe(wrapping('ring'))).close()
    t.same(log.splice(0), ['+it', 'stop', 'ring it5', '-it'])

    const plain = decorate(it, (same) => same, { destroy: () => log.push('wrapper') })
    await rejection(start(registry(it.init(boom())).pipe(plain)))
    t.same(log, ['+it', '-it'], 'and not for a wrapper that was never made')
  },
)
