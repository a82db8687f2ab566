import * as E from 'fp-ts/lib/Either.js'
import * as h from 'haricot'
import {
  alias,
  bean,
  key,
  optional,
  plan,
  provider,
  registry,
  scope,
  startSync,
  struct,
} from 'haricot'
import t from 'tap'
import { boom, problemsOf, ref, thrown } from '../support/helpers.js'

const needing = (name, ...needs) =>
  bean(name)
    .needs(...needs.map(ref))
    .factory(boom('a factory ran'))

t.test('each step leaves a frozen definition as it was', async (t) => {
  const base = bean('a')
    .needs(ref('b'))
    .factory(() => 1)
  const changed = base
    .scoped('request')
    .lazy()
    .init(() => {})
    .alias('x')
  t.same([base.scope, base.isLazy, base.hooks, base.aliases], ['singleton', undefined, [], []])
  t.same(
    [changed.scope, changed.isLazy, changed.hooks.length, changed.aliases],
    ['request', true, 1, ['x']],
  )
  for (const part of [base, base.dependencies, changed, changed.hooks, changed.hooks[0], ref('k')])
    t.ok(Object.isFrozen(part))
})

t.test('a registry lists its definitions, and takes lists of any length', async (t) => {
  const [a, b] = [bean('a').value(1), bean('b').value(2)]
  const app = registry(b, [registry(a), [b]])
  t.same(
    [...app].map((each) => each.name),
    ['b', 'a'],
  )
  t.ok(Object.isFrozen(app) && Object.isFrozen(app.definitions))
  const many = Array.from({ length: 200_000 }, (_, at) => bean(`b${at}`).value(at))
  t.equal(registry(many).definitions.length, 200_000)
})

t.test(
  'a module that is reached twice counts once, but two definitions of a name clash',
  async (t) => {
    const shared = registry(bean('db').value(1), scope('job'))
    t.same(problemsOf(registry(registry(shared, needing('a', 'db')), registry(shared))), [])
    t.same(problemsOf(registry(shared, bean('db').value(1), bean('db').value(1))), [
      ['Duplicate', 'db'],
    ])
    t.same(problemsOf(registry(shared, bean('x').value(1).alias('db'))), [['Duplicate', 'db']])
  },
)

t.test('one registry starts independent containers', async (t) => {
  const list = bean('list').factory(() => [])
  const [one, two] = [startSync(registry(list)), startSync(registry(list))]
  t.not(one.get(list), two.get(list))
  await one.close()
  t.same(two.get(list), [])
})

t.test('a plan is an Either that lists beans after their dependencies', async (t) => {
  const web = bean('web')
    .needs(struct({ db: ref('db') }), provider(ref('job')))
    .factory(boom())
  const result = plan(registry(web, needing('db'), needing('job').scoped('prototype')))
  t.ok(E.isRight(result))
  t.same(
    result.right.beans.map(({ name, dependencies }) => [name, dependencies]),
    [
      ['db', []],
      [
        'web',
        [
          { name: 'db', kind: 'needs' },
          { name: 'job', kind: 'provider' },
        ],
      ],
      ['job', []],
    ],
  )
})

t.test('every problem comes at once, and reads well', async (t) => {
  const app = registry(
    needing('orders', 'clok'),
    needing('clock'),
    needing('clock'),
    needing('a', 'b'),
    needing('b', 'c'),
    needing('c', 'a'),
    needing('cart').scoped('reqest'),
    needing('mailer', 'template'),
    needing('template', 'user').scoped('prototype'),
    needing('user').scoped('request'),
  )
  t.ok(E.isLeft(plan(app)))
  t.equal(
    thrown(() => startSync(app)).message,
    `Cannot start: 5 problems.

  'clock' is defined more than once. Rename one, or use override().

  'cart' has the unknown scope 'reqest'. Did you mean 'request'?

  'orders' needs 'clok', which no bean provides. Did you mean 'clock'?

  'a' depends on itself:
    a → b → c → a
  Break the cycle with provider(), or with .inject() on a singleton.

  'mailer' (singleton) would keep 'user' (request) beyond its lifetime:
    mailer → template → user
  Ask for provider(user) or scopedProxy(user), or give 'mailer' request scope.`,
  )
})

t.test('a suggestion is the nearest name, or none', async (t) => {
  const suggestion = (name, ...known) =>
    plan(
      registry(
        needing('?', name),
        known.map((each) => needing(each)),
      ),
    ).left[0].suggestion
  t.equal(suggestion('clcok', 'block', 'clock'), 'clock')
  t.equal(suggestion('DB', 'db'), 'db')
  t.equal(suggestion('repositry', 'repositories', 'repository'), 'repository')
  t.equal(suggestion('db', 'id'), undefined)
})

t.test('thousands of missing beans are all reported, the first with a suggestion', async (t) => {
  const many = Array.from({ length: 20_000 }, (_, at) => needing(`service${at}`, `servise${at}`))
  const problems = plan(registry(many)).left
  t.same([problems.length, problems[0].suggestion], [20_000, 'service0'])
})

t.test('a bean that needs itself is a cycle', async (t) => {
  t.same(problemsOf(registry(needing('a', 'a'))), [['Cycle', 'a', 'a']])
  t.same(problemsOf(registry(needing('a').dependsOn(ref('b')), needing('b', 'a'))), [
    ['Cycle', 'a', 'b', 'a'],
  ])
})

t.test('a bean may hold only those that outlive it', async (t) => {
  const scopes = registry(
    scope('tenant', { around: 'session' }),
    scope('step', { inside: 'request' }),
    scope('job'),
  )
  const holds = (holder, held) =>
    problemsOf(registry(scopes, needing('a', 'b').scoped(holder), needing('b').scoped(held)))
      .length === 0
  const order = ['singleton', 'tenant', 'session', 'request', 'step']
  for (const [i, holder] of order.entries())
    for (const [j, held] of order.entries())
      t.equal(holds(holder, held), j <= i, `${holder} holding ${held}`)
  t.notOk(holds('job', 'request') || holds('request', 'job'), 'unrelated scopes')
  const user = needing('user').scoped('request')
  t.same(problemsOf(registry(user, bean('s').needs(optional(user)).factory(boom()))), [
    ['Captive', 's', 'user'],
  ])
})

t.test('a setter cycle does not hide a captive', async (t) => {
  const holder = needing('s').inject(ref('r'), () => {})
  const held = needing('r', 's').scoped('request')
  for (const app of [registry(holder, held), registry(held, holder)])
    t.same(problemsOf(app), [['Captive', 's', 'r']])
})

t.test('get names the mistake of asking for nothing', async (t) => {
  for (const nothing of [undefined, null])
    t.match(thrown(() => startSync(registry()).get(nothing)).message, `a key, but got ${nothing}`)
})

t.test('scopes must be known and must not outlive themselves', async (t) => {
  t.same(problemsOf(scope('a', { inside: 'nope' })), [['UnknownScope', 'a']])
  t.same(problemsOf(scope('a', { inside: 'request', around: 'session' })), [['Invalid', 'a']])
  t.same(problemsOf(scope('prototype')), [['Invalid', 'prototype']])
  t.same(problemsOf(registry(bean('a').supplied('singleton'))), [['Invalid', 'a']])
})

t.test('prototypes may nest 500 deep, and no deeper', async (t) => {
  const chain = (length) =>
    registry(
      Array.from({ length }, (_, at) =>
        bean(`p${at}`)
          .needs(struct(at ? { below: ref(`p${at - 1}`) } : {}))
          .factory(({ below = 0 }) => below + 1)
          .scoped('prototype'),
      ),
    )
  t.equal(startSync(chain(500)).get('p499'), 500)
  t.same(problemsOf(chain(20_000)), [['TooDeep', 'p500']])
})

t.test('aliases chain, and must end at a bean', async (t) => {
  const x = bean('x')
    .factory(() => ({}))
    .alias('a1')
  const container = startSync(registry(alias(ref('a1'), 'a2'), x))
  t.equal(container.get('a2'), container.get(x))
  t.same(container.aliasesOf('a1').sort(), ['a2', 'x'])
  t.same(problemsOf(registry(alias(ref('a'), 'b'), alias(ref('b'), 'a'))), [
    ['Cycle', 'b', 'a', 'b'],
  ])
  t.same(problemsOf(alias(ref('gone'), 'b')), [['Missing', 'b', 'gone']])
  t.same(problemsOf(registry(x, bean('y').value(1).alias('a1'))), [['Duplicate', 'a1']])
})

t.test('a template is the parent of others, and is never built', async (t) => {
  const base = bean('base')
    .scoped('prototype')
    .init((it) => (it.ready = true))
  const one = base
    .named('one')
    .factory(() => ({ n: 1 }))
    .alias('first')
  const two = one.named('two').inject(h.ownName, (it, name) => (it.name = name))
  const container = startSync(registry(base, one, two))
  t.same(
    [container.get(one), container.get(two)],
    [
      { n: 1, ready: true },
      { n: 1, name: 'two', ready: true },
    ],
  )
  t.ok(container.isPrototype(two))
  t.notOk(container.has('base'))
  t.match(thrown(() => container.get('base')).message, 'Its definition has no factory')
})

t.test('a wrong argument from JavaScript is named at once', async (t) => {
  const message = (fn) => thrown(fn).message
  t.equal(
    message(() => bean('orders').needs(ref('db'), undefined)),
    "'orders': Expected a key as dependency 2, but got undefined. Is it left out, or is there a circular import?",
  )
  for (const fn of [
    () => bean(undefined),
    () => bean('a').construct(undefined),
    () => bean('a').inject(undefined, () => {}),
    () => bean('a').dependsOn(undefined),
    () => bean('a').when(undefined),
    () => bean('a').on(undefined, () => {}),
    () => bean('a').value(1).provides(undefined),
    () => registry(bean('a').value(1), undefined),
    () => struct({ db: undefined }),
    () => startSync(undefined),
    () => startSync(registry()).get(undefined),
    ...[
      'optional',
      'provider',
      'all',
      'inner',
      'scopedProxy',
      'factoryBean',
      'publisher',
      'override',
      'prune',
    ].map((name) => () => h[name](undefined)),
  ])
    t.match(message(fn), 'circular import', String(fn))
  t.match(
    message(() => bean('a').factory(async () => {})),
    "'a': This function is async: use asyncFactory",
  )
  t.match(
    message(() => bean('a').init(async () => {})),
    'use asyncInit',
  )
  t.match(
    message(() => bean('a').needs(key('forgot.of'))),
    'Expected a key as dependency 1',
  )
})
