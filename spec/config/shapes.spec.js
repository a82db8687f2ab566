// What the one binder promises, for each schema library.
import { type } from 'arktype'
import * as io from 'io-ts'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod/v3'
import { bind, bindIn, LIBRARIES, load } from '../support/settings.js'

const asProperties = (...lines) => ({ 'app.properties': lines.join('\n') })

for (const [name, library] of Object.entries(LIBRARIES))
  t.test(name, async (t) => {
    const { text, number, boolean, literal, list, record, union, object } = library
    const pools = record(object({ port: number }, { host: text }))
    const ssl = union(boolean, object({ verify: boolean }))
    const store = union(
      object({ kind: literal('disk'), path: text }),
      object({ kind: literal('memory'), size: number }),
    )
    for (const [files, codec, env, value] of [
      [
        asProperties('a[x.y]=1', 'a.[/z]=2', 'a.b[c]=3'),
        record(text),
        {},
        { 'x.y': '1', '/z': '2', 'b[c]': '3' },
      ],
      [
        asProperties('a.x.y.port=1', 'a.x.port=2', 'a.x.note=3'),
        pools,
        {},
        { 'x.y': { port: 1 }, x: { port: 2 } },
      ],
      [
        'a: { x.port: 1, x.host: h }',
        pools,
        { A_X_PORT: '2', A_MY_DB_PORT: '3' },
        { x: { port: 2, host: 'h' }, 'my.db': { port: 3 } },
      ],
      [{ 'a.yaml': 'a: { X: 1, x: 2 }', 'b.yaml': 'a.x: 3' }, record(number), {}, { X: 1, x: 3 }],
      [{ 'a.yaml': 'a.x: [p, q]', 'b.yaml': 'a.x: [r]' }, record(list(text)), {}, { x: ['r'] }],
      ['a.x: { verify: true }', record(ssl), { A_X: 'false' }, { x: false }],
      ['a: false', ssl, { A_VERIFY: 'on' }, { verify: true }],
      ['a: [1]', union(list(number), record(text)), {}, [1]],
      ['a: { 0: p, 404: q }', union(list(text), record(text)), {}, { 0: 'p', 404: 'q' }],
      ['a: { v1: [p, q], v1.1: [r] }', record(list(text)), {}, { v1: ['p', 'q'], 'v1.1': ['r'] }],
      [
        'a: { x.y: { p: 1 }, x: { y.p: 2 } }',
        record(record(number)),
        {},
        { 'x.y': { p: 1 }, x: { 'y.p': 2 } },
      ],
      [
        'a: { "/[id].json": 1, "[a-z].*": 2 }',
        record(number),
        {},
        { '/[id].json': 1, '[a-z].*': 2 },
      ],
      ['a: [007, 1.10, 5]', list(union(number, text)), {}, ['007', '1.10', 5]],
      [
        'a.pool.size: 1',
        object({ pool: record(text), poolName: text }),
        { A_POOL_NAME: 'n' },
        { pool: { size: '1' }, poolName: 'n' },
      ],
      ['a: { n: , s: }', object({}, { n: number, s: text }), {}, { s: '' }],
      ['a: p', union(list(text), text), {}, 'p'],
      ['a: off', union(boolean, literal('off')), {}, 'off'],
      ['a: [x]', list(text), { A: '["p,q", 1.10, "$${r}"]' }, ['p,q', '1.10', '${r}']],
      ['', list(object({ port: number })), { A: '[{"port": 1}]' }, [{ port: 1 }]],
      ['', list(text), { A: '[::1],[::2]' }, ['[::1]', '[::2]']],
    ])
      t.strictSame(await bind(files, codec, env), value, JSON.stringify([files, env]))

    for (const [files, codec, env, ...reasons] of [
      [asProperties('a[0]=p', 'a[2]=q'), list(text), {}, "'a[1]' is not set, though a later"],
      ['', list(text), { A: "['p', 'q']" }, "'a' looks like a list, but is no JSON"],
      [
        'a: { port: 1, hots: h }',
        object({ port: number }, { host: text }),
        {},
        "'a.hots' is unknown. Did you mean 'a.host'?",
      ],
      ['a.x: { port: 1, hots: h }', pools, {}, "'a.x.hots' is unknown"],
      ['a.x.y: { port: no }', pools, {}, "'a.x.y.port' is not valid"],
      ['a: { x: 1, x.y: no }', record(number), {}, "'a.x.y' is not valid"],
      ['a: false', ssl, { A_VERIFY: 'maybe' }, "'a.verify' is not valid"],
      ['a: { kind: memory, size: big }', store, {}, "'a.size' is not valid"],
      ['a: { kind: tape, size: 1 }', store, {}, /'a.kind' is not valid: .*disk.*memory/],
      [
        '',
        object({ poolSize: number }),
        {},
        "'a.poolSize' is not set. Its variable is A_POOL_SIZE.",
      ],
    ]) {
      const found = (await bind(files, codec, env)).reasons
      t.match(found, reasons, JSON.stringify([files, env]))
      t.equal(found?.length, reasons.length)
    }
    const prefixed = await load('', { envPrefix: 'SHOP' })
    t.match(bindIn(prefixed, number).reasons, ['Its variable is SHOP_A.'])
    t.same(bindIn(await load('', { envMode: 'never' }), number).reasons, [
      "Setting 'a' is not set.",
    ])
  })

t.test('a fallback or a coercion never replaces a valid value', async (t) => {
  for (const [written, codec, value] of [
    ['9000', z.number().catch(80), 9000],
    ['9000', mini.catch(mini.number(), 80), 9000],
    ['9000', v.fallback(v.number(), 80), 9000],
    ['9000', v.fallback(v.pipe(v.unknown(), v.number()), 80), 9000],
    ['', z.email().default('a@example.com'), 'a@example.com'],
    ['x', z.number().catch(80), 80],
    ['false', z.coerce.boolean(), false],
    ['off', z.coerce.boolean().default(true), false],
    ['50', z.union([z.number().max(10), z.string()]), '50'],
    ['50', type('number <= 10 | string'), '50'],
    ['5', z.union([z.email(), z.number()]), 5],
    ['5', type('bigint'), 5n],
    ['{ max-users: 1 }', z.partialRecord(z.enum(['maxUsers', 'b']), z.number()), { maxUsers: 1 }],
    ['{ n: 1, more: 2 }', z.object({ n: z.string() }).catchall(z.number()), { n: '1', more: 2 }],
  ])
    t.strictSame(await bind(`a: ${written}`, codec), value, written)
  for (const [written, codec, reason] of [
    ['a: maybe', z.coerce.boolean(), 'expected true, false'],
    ["a: ''", z.coerce.number(), 'is empty'],
    ['', z.coerce.string(), 'is not set'],
    ['a: { n: 1, other: 2 }', z.strictObject({ n: z.number() }), 'other'],
  ])
    t.match((await bind(written, codec)).reasons, [reason])
})

t.test('a transform runs once, on the real input', async (t) => {
  const seen = []
  const note = (input) => (seen.push(structuredClone(input)), input)
  for (const codec of [
    z.object({ n: z.number(), tls: z.boolean().optional() }).transform(note),
    v.pipe(v.object({ n: v.number(), tls: v.optional(v.boolean()) }), v.transform(note)),
    type({ n: 'number', 'tls?': 'boolean' }).pipe(note),
  ])
    await bind('a: { n: 1, tls: no }', codec)
  t.strictSame(seen, Array(3).fill({ n: 1, tls: false }))
})

t.test('a schema, or a part of one, that tells nothing is still guessed', async (t) => {
  const isNumber = (it) => typeof it === 'number'
  for (const codec of [
    z3.object({ poolSize: z3.number() }),
    z.object({ poolSize: z.custom(isNumber) }),
    z.preprocess((it) => it, z.object({ poolSize: z.number() })),
    v.object({ poolSize: v.pipe(v.unknown(), v.number()) }),
    type({ poolSize: type('unknown').narrow(isNumber) }),
  ])
    t.strictSame(await bind('a.pool-size: 5', codec), { poolSize: 5 })
  t.match((await bind('a.n: 6', z3.object({ n: z3.number().max(5) }))).reasons, [/'a.n' .* 5/])
  const Tree = z.object({
    n: z.number(),
    get next() {
      return Tree.optional()
    },
  })
  t.strictSame(await bind('a: { n: 1, next.n: 2 }', Tree), { n: 1, next: { n: 2 } })
})

t.test('a message is about the setting that is wrong, and hides only secrets', async (t) => {
  const json = z.string().transform((text) => JSON.parse(text))
  const reasons = async (written, codec) => (await bind(`a: ${written}`, codec)).reasons.join('\n')
  t.match(
    await reasons('{ j: "{x", n: x }', z.object({ j: json, n: z.number() })),
    /^Setting 'a.j' .*JSON.*\nSetting 'a.n'/,
  )
  t.match(
    await reasons('{ password: hunter2 }', z.object({ password: z.string().min(12) })),
    '>=12',
  )
  const loud = v.pipe(v.string(), v.toUpperCase(), v.email())
  const telling = z
    .object({ token: z.string(), n: z.number() })
    .superRefine((it, context) =>
      context.addIssue({ code: 'custom', path: ['n'], message: `it clashes with ${it.token}` }),
    )
  for (const [codec, words] of [
    [v.object({ token: loud }), 'Invalid email'],
    [z.object({ token: json }), 'its codec threw an error'],
    [telling, "'a.n' is not valid: it clashes with …"],
    [
      z.object({ token: z.string(), n: z.number() }).refine(() => false, {
        path: ['n'],
        error: ({ input }) => JSON.stringify(input).toUpperCase(),
      }),
      'its schema refuses it',
    ],
    [io.type({ token: io.number }), 'expected a number'],
  ]) {
    const found = await reasons('{ token: hunter2-and-much-more-besides, n: 1 }', codec)
    t.match(found, words)
    t.notMatch(found, /hunter/i)
  }
})
