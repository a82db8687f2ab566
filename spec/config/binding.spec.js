import { inspect } from 'node:util'
import {
  bean,
  inner,
  key,
  override,
  plan,
  profile,
  profiles,
  registry,
  renderProblems,
  startSync,
  struct,
} from 'haricot'
import * as c from 'haricot/config'
import {
  environmentOf,
  placeholders,
  properties,
  property,
  propertyIs,
  propertyOverrides,
} from 'haricot/config'
import * as io from 'io-ts'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { problemsOf, thrown } from '../support/helpers.js'

const holding = (...needs) =>
  bean('it')
    .needs(...needs)
    .factory((value) => value)
const bound = (dependency, data, env) =>
  registry(holding(dependency)).pipe(placeholders(environmentOf(data, { env })))
const valueOf = (...args) => startSync(bound(...args)).get('it')
const reasons = (...args) => (plan(bound(...args)).left ?? []).map(({ reason }) => reason)

t.test('text becomes what the codec says, or is refused', async (t) => {
  const Even = io.brand(io.number, (n) => n % 2 === 0, 'Even')
  const Upper = new io.Type('Upper', io.string.is, (text) => io.success(text.toUpperCase()), String)
  for (const [codec, accepted, refused] of [
    [
      io.number,
      { '08': 8, ' 1.5 ': 1.5, '-1e3': -1000 },
      ['', ' ', '1,5', '0x10', 'Infinity', '1_000', '9007199254740993'],
    ],
    [io.boolean, { TRUE: true, yes: true, on: true, Off: false, 0: false }, ['', 'y', '2']],
    [io.string, { '007': '007', '1.10': '1.10', ' a ': ' a ', '': '' }, []],
    [io.bigint, { '9007199254740993': 9007199254740993n }, ['1.5']],
    [io.array(io.number), { '1, 2': [1, 2], '': [] }, ['1,x', '1,,2']],
    [io.tuple([io.string, io.boolean]), { 'a,on': ['a', true] }, ['a']],
    [
      io.union([io.literal('auto'), io.literal(2), io.null]),
      { auto: 'auto', 2: 2, '': null },
      ['3'],
    ],
    [io.keyof({ a: null, 1: null }), { a: 'a', 1: '1' }, ['b']],
    [Even, { 4: 4 }, ['3']],
    [Upper, { a: 'A' }, []],
    [c.integer, { '08': 8, '-3': -3 }, ['', '1.0', '1e3']],
    [c.port, { 0: 0, 65535: 65535 }, ['65536', '-1']],
    [
      c.duration,
      { '500ms': 500, '1.1s': 1100, '1h30m': 54e5, '2 d': 1728e5, PT1M30S: 9e4, P1D: 864e5, 0: 0 },
      ['', '30', '-1s', '1x', 'P', 'P1M', '1s2'],
    ],
    [c.byteSize, { 512: 512, '10KB': 10240, '1.5 MiB': 1572864 }, ['', '1.5', '10K', '-1B']],
    [
      c.url,
      { 'https://a.example/x': new URL('https://a.example/x') },
      ['', 'localhost:80', 'http://'],
    ],
    [
      c.date,
      {
        '2024-02-29': new Date(Date.UTC(2024, 1, 29)),
        '2024-01-01T01:00+01:00': new Date(Date.UTC(2024, 0)),
      },
      ['2024-02-30', '2023-02-29T00:00Z', '2024-13-01', '1/2/2024', '2024-01-01T10:00'],
    ],
  ]) {
    for (const [x, value] of Object.entries(accepted))
      t.strictSame(valueOf(property('x', codec), { x }), value, `${codec.name} takes '${x}'`)
    for (const x of refused)
      t.match(reasons(property('x', codec), { x }), [/^Setting 'x/], `${codec.name} refuses '${x}'`)
  }
  for (const [codec, value] of [
    [c.duration, 1500],
    [c.byteSize, 7],
    [c.date, new Date(5)],
  ])
    t.same(codec.decode(codec.encode(value)).right, value)
})

t.test(
  'a default applies only where nothing is set, or a blank that the codec refuses',
  async (t) => {
    t.same(
      [
        valueOf(property('x', io.number, 5), {}),
        valueOf(property('x', io.number, undefined), {}, { X_OTHER: '1' }),
      ],
      [5, undefined],
    )
    t.equal(valueOf(property('x', io.number, 5), { x: '' }), 5)
    t.equal(valueOf(property('x', io.string, 'text'), { x: '' }), '')
    t.same(reasons(property('x', io.number, 5), { x: 'x' }), [
      "Setting 'x' is not valid: expected a number.",
    ])
  },
)

const data = [
  {
    db: {
      host: '007',
      'max-idle': '2',
      replicas: [{ port: 1 }, { port: 2 }],
      tags: ['a', 'b', 'c'],
      level: { 'com.shop': 1 },
    },
  },
  { db: { tags: ['z'] } },
]
const env = { DB_POOL_SIZE: '8', DB_TLS_ENABLED: 'yes', DB_PORTS: '1,2' }
const expected = {
  host: '007',
  maxIdle: 2,
  poolSize: 8,
  tls: { enabled: true },
  replicas: [{ port: 1 }, { port: 2 }],
  tags: ['z'],
  ports: [1, 2],
  level: { 'com.shop': 1 },
}

t.test('nested and partial codecs bind from files and variables', async (t) => {
  const Db = io.intersection([
    io.strict({
      host: io.string,
      replicas: io.array(io.type({ port: c.port })),
      tags: io.array(io.string),
      level: io.record(io.string, io.number),
    }),
    io.partial({
      maxIdle: io.number,
      poolSize: io.number,
      tls: io.type({ enabled: io.boolean }),
      absent: io.type({ a: io.string }),
      ports: io.readonlyArray(io.number),
    }),
  ])
  t.strictSame(valueOf(properties('db', Db), data, env), expected)
  t.strictSame(valueOf(properties('', io.partial({ a: io.number })), {}), {})
  const Tree = io.recursion('Tree', () => io.partial({ n: io.number, next: Tree }))
  t.strictSame(valueOf(properties('t', Tree), { t: { next: { n: 1 } } }), { next: { n: 1 } })
  const Store = io.union([
    io.type({ kind: io.literal('disk'), path: io.string }),
    io.type({ kind: io.literal('memory'), size: io.number }),
  ])
  t.strictSame(valueOf(properties('s', Store), { s: { kind: 'memory', size: '2' } }), {
    kind: 'memory',
    size: 2,
  })
  t.strictSame(
    valueOf(
      properties('r', io.record(io.string, io.type({ port: io.number }))),
      { r: { a: { port: 1 } } },
      { R_B_PORT: '2' },
    ),
    { a: { port: 1 }, b: { port: 2 } },
  )
})

t.test('so do zod and valibot', async (t) => {
  for (const s of [z, v]) {
    const Db = s.strictObject({
      host: s.string(),
      maxIdle: s.number(),
      poolSize: s.optional(s.number()),
      tls: s.optional(s.object({ enabled: s.boolean() })),
      absent: s.optional(s.object({ a: s.string() })),
      replicas: s.array(s.object({ port: s.number() })),
      tags: s.array(s.string()),
      ports: s.array(s.number()),
      level: s.any(),
    })
    t.strictSame(valueOf(properties('db', Db), data, env), {
      ...expected,
      level: { com: { shop: 1 } },
    })
    t.equal(valueOf(property('x', s.boolean()), { x: 'on' }), true)
    t.match(
      reasons(
        properties(
          'db',
          s.object({
            port: s.number(),
            a: s.object({ b: s.string() }),
            size: s.optional(s.number()),
          }),
        ),
        { db: { port: '', szie: 1 } },
      ),
      [
        /^Setting 'db.port' is empty/,
        /^Setting 'db.a.b' is not set/,
        "Setting 'db.szie' is unknown. Did you mean 'db.size'?",
      ],
    )
  }
  t.match(reasons(property('x', z.number().max(5)), { x: '6' }), [/Too big/])
  t.match(reasons(property('x', z.email()), { x: '6' }), [/email/])
  t.match(
    reasons(
      property(
        'x',
        z.string().refine(async () => true),
      ),
      { x: '6' },
    ),
    [/asynchronous/],
  )
})

t.test("every wrong setting joins the plan's other problems", async (t) => {
  const Db = io.intersection([
    io.type({ host: io.string, port: c.port, url: io.string }),
    io.partial({ poolSize: io.number, tls: io.type({ on: io.boolean }) }),
  ])
  const app = registry(
    holding(
      properties('db', Db),
      inner(holding(struct({ n: property('retrys', io.number) }))),
      key('clock').of(),
    ),
  )
  const environment = environmentOf({
    db: { port: 'x', 'pool-szie': 1, url: '${nope}', tls: { on: 2 } },
    retries: 1,
  })
  t.equal(
    renderProblems(plan(app.pipe(placeholders(environment))).left),
    `settings object 1: 'it': The placeholder 'nope' is not set. Set it, or give it a default.
  db.url → nope

'it': Setting 'db.host' is not set.

settings object 1: 'it': Setting 'db.port' is not valid: expected a port from 0 to 65535.

settings object 1: 'it': Setting 'db.tls.on' is not valid: expected true, false, yes, no, on or off.

settings object 1: 'it': Setting 'db.pool-szie' is unknown. Did you mean 'db.poolSize'?

'it#it': Setting 'retrys' is not set. Did you mean 'retries'?

'it' needs 'clock', which no bean provides.`,
  )
  t.same(
    problemsOf(app.pipe(placeholders(environment), override(bean('it').value(1)))),
    [],
    'unless the bean is gone',
  )
  t.match(plan(app).left[0].reason, 'Apply .pipe(placeholders(environment))')
  t.match(reasons(property('l', io.array(io.string)), { 'l[0]': 'a', 'l[2]': 'c' }), [
    "'l[1]' is not set",
  ])
})

t.test('a name that another bean reads is no slip', async (t) => {
  const both = struct({
    db: properties('db', io.type({ url: io.string })),
    other: property('db.url2', io.string),
  })
  t.same(reasons(both, { db: { url: 'a', url2: 'b' } }), [])
})

t.test('neither a problem nor a definition shows a secret', async (t) => {
  const Chatty = new io.Type(
    'Chatty',
    io.string.is,
    (value, context) => io.failure(value, context, `got ${value}`),
    String,
  )
  const Throwing = new io.Type('Throwing', io.string.is, (value) => JSON.parse(value), String)
  const settings = {
    password: 'hunter2',
    built: '${password}',
    link: 'pg://u:hunter2@h',
    plain: 'visible',
  }
  for (const name of ['password', 'built', 'link'])
    for (const codec of [io.number, Chatty, Throwing, v.number(), io.string]) {
      const app = bound(property(name, codec), settings)
      t.notMatch(inspect([app, plan(app)], { depth: 20 }), 'hunter2')
    }
  t.match(reasons(property('plain', Chatty), settings), ["Setting 'plain' is not valid: got …."])
})

t.test('a property can be a condition', async (t) => {
  const app = registry(
    bean('a').value(1).when(propertyIs('cache', true)),
    bean('b').value(1).when(propertyIs('mode', 'fast')),
    bean('c')
      .value(1)
      .when(propertyIs('mode', (text) => text === undefined)),
  )
  const kept = (settings) =>
    app.pipe(placeholders(environmentOf(settings))).definitions.map(({ name }) => name)
  t.same([kept({ cache: 'ON', mode: 'fast' }), kept({ cache: 'no' })], [['a', 'b'], ['c']])
  t.match(plan(app.pipe(placeholders(environmentOf({ cache: 'ture' })))).left, [
    { path: ['a'], origin: 'settings object 1' },
  ])
  t.match(plan(app).left[0].reason, 'placeholders()')
})

t.test('an override sets a property before init', async (t) => {
  const db = bean('db')
    .factory(() => ({
      size: 1,
      debug: false,
      pool: { name: '' },
      setUrl(url) {
        this.link = url
      },
    }))
    .init((it) => void (it.seen = it.size))
  const overriding = (settings, prefix) =>
    startSync(registry(db).pipe(propertyOverrides(environmentOf(settings), prefix))).get(db)
  t.match(
    overriding(
      { beans: { db: { size: '5', debug: 'yes', 'pool.name': '007', url: 'u' } }, other: 1 },
      'beans',
    ),
    { seen: 5, debug: true, pool: { name: '007' }, link: 'u' },
  )
  for (const [name, message] of Object.entries({
    'bd.size': "'bd': There is no such bean",
    'db.szie': "no property 'szie'. Did you mean 'size'?",
    'db.size': 'is not a number',
    'db.__proto__.x': 'cannot be set from a file',
    'db.constructor.prototype.x': 'cannot be set from a file',
    'db.none.x': 'is no object',
    'db.pool': 'holds an object',
  }))
    t.match(thrown(() => overriding({ [name]: 'x' })).message, message)
})

t.test("a schema's default never stands in for a value that it refuses", async (t) => {
  t.match(
    reasons(properties('x', z.object({ l: z.array(z.string()).max(1).default([]) })), {
      x: { l: ['a', 'b'] },
    }),
    [/Too big/],
  )
  t.match(
    reasons(properties('x', z.object({ a: z.number().default(3) })), { x: { a: { b: 5 } } }),
    [/'x.a' is not valid/],
  )
  t.match(reasons(property('hosts', io.array(io.string), []), { hosts: { a: 1 } }), [
    /'hosts' is not valid/,
  ])
  const Sibling = z.object({
    pool: z.string().optional(),
    poolSize: z.bigint(),
    none: z.number().nullable(),
  })
  t.strictSame(valueOf(properties('x', Sibling), { x: { none: null } }, { X_POOL_SIZE: '1' }), {
    poolSize: 1n,
    none: null,
  })
})

t.test('a record keeps every key as it was written', async (t) => {
  const record = (codec, r, env) =>
    valueOf(properties('r', io.record(io.string, codec)), { r }, env)
  t.strictSame(record(io.type({ port: io.number }), { 'a.example': { port: 1 } }), {
    'a.example': { port: 1 },
  })
  t.strictSame(record(io.array(io.string), { 'a.example': ['x'], b: ['y'] }), {
    'a.example': ['x'],
    b: ['y'],
  })
  t.strictSame(
    record(
      io.number,
      { user_id: 1, userId: 2, EUR: 3, maxUsers: 4 },
      { R_EUR: '5', R_MAX_USERS: '6' },
    ),
    { user_id: 1, userId: 2, EUR: 5, maxUsers: 6 },
  )
  t.strictSame(valueOf(properties('r', z.record(z.string(), z.number())), {}, { R_A: '1' }), {
    a: 1,
  })
})

t.test('the strongest source decides the shape', async (t) => {
  const Cert = io.type({ cert: io.string })
  t.strictSame(
    valueOf(property('tls', io.union([io.literal(false), Cert])), [
      { tls: false },
      { tls: { cert: 'c' } },
    ]),
    { cert: 'c' },
  )
  t.equal(
    valueOf(
      property('tls', io.union([Cert, io.literal(false)])),
      { tls: { cert: 'c' } },
      { TLS: 'false' },
    ),
    false,
  )
  t.strictSame(
    valueOf(property('h', io.union([io.string, io.array(io.string)])), [{ h: 'a' }, { h: ['b'] }]),
    ['b'],
  )
  for (const earlier of ['dev', ['dev', 'debug']])
    t.same(
      environmentOf([earlier, ['prod']].map((active) => ({ profiles: { active } }))).profiles,
      ['prod'],
    )
})

t.test("one profile's settings do not reach another's beans", async (t) => {
  const app = registry(bean('fake').value(1).when(profile('!prod')))
  const under = (name) => placeholders(environmentOf({ profiles: { active: name } }))
  t.match(
    thrown(() => startSync(app.pipe(under('prod')))).message,
    "'fake': It depends on the environment's profiles (prod), which are not applied",
  )
  t.notOk(startSync(app.pipe(profiles('prod'), under('prod'))).has('fake'))
  t.notOk(startSync(app.pipe(under('prod'), profiles('prod'))).has('fake'))
  t.ok(startSync(app.pipe(profiles(), under('prod'))).has('fake'))
  t.ok(startSync(app.pipe(under('eu'))).has('fake'))
})

t.test('a missing bean that a setting left out says so', async (t) => {
  const cache = bean('cache').value(1).when(propertyIs('cache', true))
  const app = registry(cache, holding(cache)).pipe(placeholders(environmentOf({})))
  t.match(thrown(() => startSync(app)).message, 'is left out by .when()')
})

t.test('a default that is still text is refused', async (t) => {
  t.match(thrown(() => property('wait', c.duration, '30s')).message, "'wait' is not decoded")
  t.equal(valueOf(property('wait', io.string, '30s'), {}), '30s')
})

t.test('an optional group is undefined if none of it is set, and otherwise checked', async (t) => {
  const codecs = [
    io.union([io.type({ host: io.string, port: io.number }), io.undefined]),
    ...[z, v].map((s) => s.optional(s.object({ host: s.string(), port: s.number() }))),
  ]
  for (const Smtp of codecs) {
    const smtp = properties('smtp', Smtp)
    t.equal(valueOf(smtp, { other: 1 }), undefined)
    t.strictSame(valueOf(smtp, { smtp: { host: 'a', port: '25' } }), { host: 'a', port: 25 })
    t.throws(() => valueOf(smtp, { smtp: { host: 'a' } }), /'smtp.port' is not set/)
  }
})
