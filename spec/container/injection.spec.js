import * as h from 'haricot'
import {
  all,
  allByName,
  bean,
  factoryBean,
  factoryOf,
  inner,
  key,
  optional,
  provider,
  registry,
  start,
  startSync,
  struct,
} from 'haricot'
import * as io from 'io-ts'
import t from 'tap'
import {
  boom,
  listing,
  node,
  onBothTiers,
  orders,
  problemsOf,
  recorder,
  ref,
  rejection,
  summary,
  thrown,
  tick,
} from '../support/helpers.js'

const Sink = ref('sink')
const sink = (name) => bean(name).value(name).provides(Sink)

onBothTiers(
  t,
  'factories and classes get their dependencies in order, however many',
  (t, options) => {
    class Holder {
      constructor(...got) {
        this.got = got
      }
    }
    const numbers = Array.from({ length: 120 }, (_, at) =>
      bean(`n${at}`)
        .factory(() => at)
        .scoped('prototype'),
    )
    for (const count of [0, 1, 2, 3, 4, 5, 120]) {
      const base = bean()
        .needs(...numbers.slice(0, count))
        .scoped('prototype')
      const beans = [
        base.named('c').construct(Holder),
        base.named('f').factory((...got) => ({ got })),
      ]
      const container = startSync(registry(numbers, beans), options)
      for (const each of [...beans, ...beans])
        t.same(container.get(each).got, [...Array(count).keys()])
    }
  },
)

t.test('a hot bean gets generated code, unless that is switched off or forbidden', async (t) => {
  const program = (options, before = '') => `
    import { bean, registry, startSync } from 'haricot'
    ${before}
    const stack = bean('stack').factory(() => new Error().stack).scoped('prototype')
    const container = startSync(registry(stack), ${options})
    const tiers = Array.from({ length: 300 }, () => container.get(stack).includes('eval at generate'))
    console.log(tiers.indexOf(true))`
  const firstGenerated = async (source, ...flags) =>
    (await node([...flags, '--input-type=module', '-e', source])).stdout.trim()
  t.equal(await firstGenerated(program('{}')), '200')
  t.equal(await firstGenerated(program('{ compile: false }')), '-1')
  t.equal(await firstGenerated(program('{}'), '--disallow-code-generation-from-strings'), '-1')
  t.equal(await firstGenerated(program('{}', 'globalThis.document = {}')), '-1')
  t.equal(await firstGenerated(program('{ compile: true }', 'globalThis.document = {}')), '200')
})

t.test('optional and struct', async (t) => {
  const a = bean('a').value(1)
  const user = listing(
    'user',
    optional(a),
    optional(ref('no')),
    struct({ a, ['__proto__']: struct({ no: optional(ref('no')) }) }),
  )
  const [present, absent, fields] = startSync(registry(a, user)).get(user)
  t.same(
    [present, absent, Object.entries(fields)],
    [
      1,
      undefined,
      [
        ['a', 1],
        ['__proto__', { no: undefined }],
      ],
    ],
  )
})

t.test('a contract is met by its only provider, or the primary one', async (t) => {
  const user = listing('user', Sink)
  t.same(startSync(registry(user, sink('a'))).get(user), ['a'])
  t.same(startSync(registry(user, sink('a'), sink('b').primary())).get(user), ['b'])
  t.match(
    thrown(() => startSync(registry(user, sink('a'), sink('b')))).message,
    "'user' needs 'sink', which several beans provide: 'a', 'b'.",
  )
  const both = startSync(registry(sink('a').primary(), sink('b').primary()))
  t.same([summary(thrown(() => both.get(Sink))), both.get('b')], [['Ambiguous', 'sink'], 'b'])
  t.same(
    startSync(registry(sink('a'), user.provides(Sink).primary())).get(Sink),
    ['a'],
    'a wrapper is not its own candidate',
  )
})

t.test('all and allByName are sorted by order, and may be empty', async (t) => {
  const user = listing('user', all(Sink), allByName(Sink), all(ref('none'))).provides(Sink)
  const [list, map, none] = startSync(
    registry(sink('last'), sink('b').order(2), user, sink('a').order(-1), sink('c').order(2)),
  ).get(user)
  t.same([list, [...map.keys()], none], [['a', 'b', 'c', 'last'], ['a', 'b', 'c', 'last'], []])
})

const linked = (logged, name, ...others) =>
  others.reduce(
    (result, other) => result.inject(ref(other), (it, value) => void (it[other] = value)),
    logged(name),
  )

const wrapping = (target) => h.decorate(target, (it) => ({ wrapped: it }))

t.test('a singleton cycle with a setter resolves, whichever bean comes first', async (t) => {
  for (const isAsync of [false, true])
    for (const order of [(list) => list, (list) => list.reverse()]) {
      const { log, logged, slow } = recorder()
      const a = linked(logged, 'a', 'b', 'db').init((it) => log.push(`a has ${it.b.name}`))
      const b = isAsync ? slow('b', tick(), ref('part')) : logged('b', ref('part'))
      const container = await start(
        registry(order([a, b, logged('part', a).scoped('prototype'), logged('db')])),
      )
      t.ok(
        container.get(a).b === container.get(b) &&
          container.get(b).needs[0].needs[0] === container.get(a),
      )
      await container.close()
      t.same(log, ['+db', '+a', '+part', '+b', 'a has b', '-b', '-part', '-a', '-db'])
    }
})

t.test('an outsider gets a bean of a cycle only when all of it is ready', async (t) => {
  const { logged } = recorder()
  const ready = (each) => each.asyncInit(async (it) => (await tick(), (it.ready = true))).lazy()
  const user = bean('user')
    .needs(ref('b'))
    .factory((b) => b.ready && b.a.ready)
  t.ok(
    (
      await start(registry(user, ready(linked(logged, 'a', 'b')), ready(linked(logged, 'b', 'a'))))
    ).get(user),
  )
})

t.test('a cycle that fails is destroyed and retried as a whole', async (t) => {
  const { log, logged } = recorder()
  let tries = 0
  const a = linked(logged, 'a', 'b').init(() => tries++ || boom()())
  const container = startSync(registry(a.lazy(), linked(logged, 'b', 'a').lazy()))
  t.same(summary(thrown(() => container.get('b'))), ['CreationFailed', 'b', 'a'])
  t.same([...log].sort(), ['+a', '+b', '-a', '-b'])
  t.equal(container.get('b').a.b, container.get('b'))
})

t.test('a cycle needs a setter on a singleton, and an instance that stays the same', async (t) => {
  const { logged } = recorder()
  const [a, b] = [linked(logged, 'a', 'b'), linked(logged, 'b', 'a')]
  t.match(problemsOf(registry(a.scoped('prototype'), b.scoped('prototype'))), [['Cycle']])
  t.match(problemsOf(registry(a, logged('b', a, ref('c')), logged('c', ref('b')))), [['Cycle']])
  t.match(
    thrown(() => startSync(registry(a, b).pipe(wrapping(a), wrapping(b)))).message,
    'A post-processor replaced it after its cycle had injected the original',
  )
})

t.test("one member of a cycle can be wrapped, whatever the registry's order", async (t) => {
  const { logged } = recorder()
  const [a, b, c] = [linked(logged, 'a', 'b'), linked(logged, 'b', 'c'), linked(logged, 'c', 'a')]
  const intercepting = h.intercept({
    where: ({ name }) => name === 'a',
    afterInit: (it) => ({ wrapped: it }),
  })
  const watching = h.intercept({ afterInit: () => {} })
  for (const list of orders([a, b, c])) {
    for (const steps of [[wrapping(a)], [intercepting], [watching, wrapping(a)]]) {
      const container = startSync(registry(list).pipe(...steps))
      t.ok(container.get(c).a === container.get(a) && container.get(a).wrapped.name === 'a')
    }
    const container = startSync(registry(list).pipe(wrapping(a), wrapping(b)))
    t.equal(container.get(c).a.wrapped.b, container.get(b), 'and so can two of three')
  }
})

t.test('an inner bean is anonymous, and lives and dies with its holder', async (t) => {
  const { log, logged } = recorder()
  const container = startSync(
    registry(
      logged('db'),
      logged('cart', inner(logged('part', ref('db'), h.ownName))).scoped('request'),
    ),
  )
  const request = container.openScope('request')
  t.equal(request.get('cart').needs[0].needs[1], 'cart#part')
  await request.close()
  t.same(log, ['+db', '+part', '+cart', '-cart', '-part'])
  t.notOk(container.has('part'))
})

t.test('a prototype can refuse to be held by a singleton', async (t) => {
  const job = listing('job').scoped('prototype').refuseSingletons()
  const via = listing('via', job).scoped('prototype')
  t.same(problemsOf(registry(job, via, listing('s', via))), [['Captive', 's', 'via', 'job']])
  t.same(
    problemsOf(registry(job, listing('s', provider(job)), listing('r', job).scoped('request'))),
    [],
  )
})

onBothTiers(t, 'a prototype takes arguments at call time', async (t, options) => {
  const db = bean('db').value('db')
  const job = bean('job')
    .needs(db)
    .takes()
    .factory((...got) => got)
  const slow = bean('slow')
    .takes()
    .asyncFactory(async (...got) => got)
  const user = listing('user', provider(job), h.asyncProvider(slow))
  const container = startSync(registry(db, job, slow, user), options)
  const [get, getSlow] = container.get(user)
  t.same(
    [
      container.get(job, 1, 2),
      container.get(job, 3),
      container.get('job'),
      get(4),
      container.resolver(job)(5),
      (await container.acquire(job, 6)).value,
    ],
    [['db', 1, 2], ['db', 3], ['db'], ['db', 4], ['db', 5], ['db', 6]],
  )
  t.same([await getSlow(7), await container.getAsync(slow, 8)], [[7], [8]])
  t.same(problemsOf(registry(db, job, listing('s', job), listing('o', optional(job)))), [
    ['Invalid', 's'],
    ['Invalid', 'o'],
  ])
  t.same(problemsOf(registry(db, job.scoped('request'))), [['Invalid', 'job']])
  t.match(thrown(() => container.get('db', 1)).message, "'db': It takes no arguments")
})

t.test('a factory bean has its own lifecycle, and a shared or per-call product', async (t) => {
  const log = []
  const counter = (name) =>
    bean(name)
      .factory(() => ({
        count: 0,
        getObject() {
          return ++this.count
        },
      }))
      .destroy(() => log.push(`-&${name}`))
  const one = factoryBean(counter('one').alias('first')).destroy(() => log.push('-one'))
  const many = factoryBean(counter('x')).named('many').scoped('prototype')
  const slow = factoryBean(bean('slow').value({ getObject: async () => 'late' }), { async: true })
  const container = await start(registry(one, many, slow, listing('user', factoryOf(one))))
  t.equal(container.get('&one').count, 0, 'the product waits for its first use')
  t.same(
    [one, one, many, many, slow].map((each) => container.get(each)),
    [1, 1, 1, 2, 'late'],
  )
  t.ok(
    container.get('user')[0] === container.get('&first') &&
      container.get(factoryOf(many)).count === 2,
  )
  t.same(summary(thrown(() => container.get('&user'))), ['Missing', '&user'])
  await container.close()
  t.same(log, ['-one', '-&x', '-&one'])
})

t.test('the questions build nothing', async (t) => {
  class Repo {}
  class SqlRepo extends Repo {
    constructor() {
      super()
      boom()()
    }
  }
  const sql = bean('sql')
    .needs(optional(ref('a')))
    .construct(SqlRepo)
    .lazy()
    .provides(Sink)
  const web = listing('web', Sink, provider(ref('a'))).scoped('prototype')
  const container = startSync(
    registry(sql, web, bean('a').value(1), listing('r').scoped('request')),
  )
  t.same(
    ['sql', 'web', 'r'].map((name) => [container.isSingleton(name), container.isPrototype(name)]),
    [
      [true, false],
      [false, true],
      [false, false],
    ],
  )
  t.same([container.has(Sink), container.has('no'), container.aliasesOf('no')], [true, false, []])
  t.same([h.typeOf(container, sql), h.typeOf(container, web)], [SqlRepo, undefined])
  t.same(
    [Repo, Map].map((type) => h.isTypeMatch(container, sql, type)),
    [true, false],
  )
  t.same(
    [Repo, Sink, undefined].map((filter) => h.beanNames(container, filter)),
    [['sql'], ['sql'], ['sql', 'web', 'a', 'r']],
  )
  t.same(
    [h.dependenciesOf(container, web), h.dependentsOf(container, 'a')],
    [
      ['sql', 'a'],
      ['sql', 'web'],
    ],
  )
  t.same(summary(thrown(() => container.isSingleton('no'))), ['Missing', 'no'])
})

t.test('a class or a codec finds or checks a bean', async (t) => {
  class Repo {}
  class SqlRepo extends Repo {}
  const sql = bean('sql').construct(SqlRepo)
  const container = startSync(registry(sql, bean('port').value('80')))
  t.ok(
    container.get(Repo) === container.get('sql', Repo) &&
      container.get('port', io.string) === container.get('port', String),
  )
  t.equal(thrown(() => container.get('port', io.number)).message, "'port' is not of type number.")
  t.same(summary(thrown(() => container.get(Map))), ['Missing', 'Map'])
  t.same(summary(thrown(() => startSync(registry(sql, sql.named('b'))).get(Repo))), [
    'Ambiguous',
    'Repo',
  ])
  t.ok(startSync(registry(), { parent: container }).get(Repo) instanceof SqlRepo)

  const Port = key('port').of(io.number)
  const text = bean('port').value('80')
  for (let time = 0; time < 2; time++)
    t.same(summary(thrown(() => container.get(Port))), ['WrongType', 'port'])
  for (const app of [
    registry(bean(Port).value('80')),
    registry(bean('p').value('80').provides(Port)),
    registry(text, listing('user', Port)),
  ])
    t.match((await rejection(start(app))).message, "'port' is not of type number")
  const later = listing('later', provider(Port))
  t.match(
    thrown(startSync(registry(text, later)).get(later)[0]).message,
    "'port' is not of type number",
  )
})

t.test('a provider of a group gets its members anew, from the current scope', async (t) => {
  let count = 0
  const member = (scope) =>
    bean(scope)
      .factory(() => ++count)
      .scoped(scope)
      .provides(Sink)
  const user = listing('user', provider(all(Sink)))
  const container = startSync(
    registry(member('request'), member('prototype'), user).pipe(h.prune(user)),
  )
  const [get] = container.get(user)
  const request = container.openScope('request')
  container.findScopesWith(() => request)
  t.same(
    [get(), get()],
    [
      [1, 2],
      [1, 3],
    ],
  )
})

t.test("an inner bean learns its consumer's name", async (t) => {
  const logger = listing('logger', h.consumerName)
  const [a, b] = ['a', 'b'].map((name) => listing(name, struct({ log: inner(logger) })))
  const container = startSync(registry(a, b))
  t.same([container.get(a), container.get(b)], [[{ log: ['a'] }], [{ log: ['b'] }]])
  t.match(thrown(() => startSync(registry(logger))).message, 'ask for inner(definition)')
})
