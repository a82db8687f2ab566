// A setting is the value that was written, or is refused clearly.
import { type } from 'arktype'
import { bean, plan, registry, startSync } from 'haricot'
import * as c from 'haricot/config'
import * as io from 'io-ts'
import * as tt from 'io-ts-types'
import * as D from 'io-ts/lib/Decoder.js'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { z as z3 } from 'zod/v3'
import { folderWith } from '../support/helpers.js'
import { bind, bindIn, LIBRARIES, load } from '../support/settings.js'

const reading = (schema) =>
  registry(
    bean('it')
      .needs(c.properties('', schema))
      .factory((value) => value),
  )

/** What the variables bind to without a prefix, or else the problems as one text. */
function whole(schema, env) {
  const app = reading(schema).pipe(c.placeholders(c.environmentOf({}, { env })))
  return (
    plan(app)
      .left?.map(({ reason }) => reason)
      .join('\n') ?? startSync(app).get('it')
  )
}
const json = (a) => ({ 'app.json': JSON.stringify({ a }) })
const reasons = async (...args) => (await bind(...args)).reasons?.join('\n')

for (const [name, s] of Object.entries({ zod: z, 'zod 3': z3 }))
  t.test(`${name}: a coercion makes nothing up, and a step gets text`, async (t) => {
    const blankless = (text) => text || undefined
    const trimmed = (all) =>
      Object.fromEntries(Object.entries(all).map(([key, it]) => [key, it.trim()]))
    for (const [schema, env, value] of [
      [s.coerce.boolean(), { X: 'false' }, false],
      [s.coerce.number().default(3), { X: '' }, 3],
      [s.coerce.date().optional(), { X: '' }, undefined],
      [s.coerce.date(), { X: '1700000000000' }, new Date(17e11)],
      [s.coerce.string().optional(), { X_MORE: '1' }, undefined],
      [s.nativeEnum({ A: 1, 1: 'A' }), { X: '1' }, 1],
      [s.string().brand('Id').transform(Number).pipe(s.number()), { X: '07' }, 7],
      [s.preprocess((text) => text === 'true', s.boolean()), { X: 'true' }, true],
      [s.preprocess(blankless, s.coerce.boolean()), { X: 'off' }, false],
      [s.preprocess(blankless, s.number().catch(1)), { X: '5' }, 5],
      [s.preprocess(blankless, s.string().default('no')), { X: '', X_MORE: '1' }, 'no'],
      [s.preprocess((text) => text.split(';'), s.array(s.string())), { X: 'p,q;r' }, ['p,q', 'r']],
      [
        s.preprocess((text) => JSON.parse(text), s.object({ n: s.number() })),
        { X: '{"n":1}' },
        { n: 1 },
      ],
      [s.preprocess(trimmed, s.object({ n: s.coerce.number() })), { X_N: '1' }, { n: 1 }],
      [
        s.preprocess(({ old }) => ({ n: old }), s.object({ n: s.string() })),
        { X_OLD: '1' },
        { n: '1' },
      ],
      [s.unknown().transform((it) => it === 'true'), { X: 'true' }, true],
      [s.any(), { X_MORE: '1' }, undefined],
    ])
      t.strictSame(whole(s.object({ x: schema }), env).x, value, JSON.stringify(env))
    for (const text of ['', 'no'])
      t.match(whole(s.object({ X: s.coerce.date() }), { X: text }), 'expected a date')
    t.match(whole(s.object({ X: s.set(s.string()) }), { X: 'p' }), 'a set schema is not supported')
    const listed = c.listSettings(
      reading(s.object({ A: s.string(), B: s.preprocess(blankless, s.number().default(2)) })),
    )
    t.match(listed, [
      { name: 'A', isRequired: true },
      { name: 'B', type: 'number', default: '2', isRequired: false },
    ])
  })

t.test(
  'a step in valibot, and the wrappers of io-ts-types, lead to the shape inside',
  async (t) => {
    const copied = v.pipe(
      v.unknown(),
      v.transform((it) => ({ ...it })),
      v.object({ PORT: v.number() }),
    )
    t.strictSame(whole(copied, { PORT: '80' }), { PORT: 80 })
    const Pool = io.intersection([
      io.type({ size: io.number }),
      io.partial({ idleTime: io.string }),
    ])
    const some = (value) => ({ _tag: 'Some', value })
    for (const [written, codec, value] of [
      [
        '{ size: 1, idle-time: long }',
        tt.optionFromNullable(Pool),
        some({ size: 1, idleTime: 'long' }),
      ],
      [
        '{ max-size: "1" }',
        tt.optionFromNullable(io.type({ maxSize: io.number })),
        some({ maxSize: 1 }),
      ],
      ['{ x.y: "1" }', tt.optionFromNullable(io.record(io.string, io.number)), some({ 'x.y': 1 })],
      ['', tt.optionFromNullable(io.number), { _tag: 'None' }],
      ['1,2', tt.optionFromNullable(tt.nonEmptyArray(io.number)), some([1, 2])],
      ['[{ max-size: 1 }]', tt.nonEmptyArray(io.type({ maxSize: io.number })), [{ maxSize: 1 }]],
      ['5', tt.withFallback(io.number, 1), 5],
      ['5', tt.NumberFromString, 5],
    ])
      t.strictSame(await bind(`a: ${written}`, codec), value, codec.name)
    t.match(
      await reasons('', D.struct({ n: D.number }), { A: 'x' }),
      'io-ts/Decoder is supported only for one text',
    )
  },
)

t.test(
  'a schema of any other library is found by trial, and takes no longer variable',
  async (t) => {
    const foreign = (schema) => ({
      '~standard': { vendor: 'other', validate: schema['~standard'].validate },
    })
    const Db = foreign(
      z.object({
        poolSize: z.number().max(9),
        hosts: z.array(z.string()),
        tls: z.object({ on: z.boolean() }).optional(),
        levels: z.record(z.string(), z.string()),
        debug: z.coerce.string().optional(),
      }),
    )
    const env = { A_HOSTS: 'p,q', A_TLS_ON: 'no', A_DEBUG_PORT: '1' }
    t.strictSame(await bind('a: { pool-size: 5, levels: { db: info } }', Db, env), {
      poolSize: 5,
      hosts: ['p', 'q'],
      tls: { on: false },
      levels: { db: 'info' },
    })
    t.match(
      await reasons('a: { pool-size: 10, levels: {} }', Db, env),
      /^Setting 'a.poolSize' is not valid: Too big.*$/,
    )
  },
)

for (const [name, { text, number, boolean, literal, list, union, object }] of Object.entries(
  LIBRARIES,
))
  t.test(name, async (t) => {
    const Env = object(
      {},
      {
        HOST_NAME: text,
        CI: boolean,
        K8S_PORT: number,
        HOSTS: list(text),
        user: object({ id: text }),
      },
    )
    const others = {
      HOSTNAME: 'pod',
      CI: '',
      CI_JOB_ID: '1',
      K8_S_PORT: 'x',
      HOSTS: 'p',
      HOSTS_2030: 'q',
      USER: 'runner',
    }
    t.strictSame(whole(Env, others), { HOSTS: ['p'] }, "other programs' variables")
    t.same(
      c.listSettings(reading(Env)).map(({ variable }) => variable),
      ['CI', 'HOSTS', 'HOST_NAME', 'K8S_PORT', 'USER_ID'],
    )
    t.match(whole(object({ S3_URL: text, E2E: text }), {}), /Its variable is E2E\./)

    const Open = list(union(text, number, boolean, literal(null)))
    const values = ['false', false, '5', 5, null, '']
    t.strictSame(await bind(json(values), Open), values, "JSON's types")
    t.strictSame(await bind('a: ["5", 5, true, ~, 007, 1.10]', Open), [
      '5',
      5,
      true,
      null,
      '007',
      '1.10',
    ])
    t.strictSame(await bind(json({ s: null }), object({}, { s: text })), {})

    const blanks = await load('a: { s: weak, t: "${none:}", u: }', {
      env: { A_S: '' },
      ignoreBlanks: true,
    })
    t.strictSame(bindIn(blanks, object({}, { s: text, t: text, u: text })), { s: 'weak' })
    t.notOk(blanks.has('a.u'))
  })

t.test('what a schema leaves open has the type of its file', async (t) => {
  const options = { ssl: false, max: 1.5, name: '5', tags: [], more: {}, proxy: null, ids: [1] }
  for (const open of [
    z.unknown(),
    z3.any(),
    v.unknown(),
    io.unknown,
    io.UnknownRecord,
    type('unknown'),
  ])
    for (const files of [json(options), `a: ${JSON.stringify(options)}`])
      t.strictSame(await bind(files, open), options)
  t.strictSame(
    await bind({ 'app.json': '{ "a": 9007199254740993 }' }, z.unknown()),
    '9007199254740993',
  )
  t.strictSame(await bind('', type({ 'proxy?': 'string.url' }), { A_PROXY: '' }), {})
})

t.test("a message shows the schema's limits and a rule's own words, and no value", async (t) => {
  const env = { A_PASSWORD: 'postgres', A_DRIVER: 'zq', A_WORKERS: '0' }
  for (const schema of [
    z.object({
      password: z.string(),
      driver: z.enum(['postgres']),
      workers: z.number().positive(),
    }),
    z3.object({
      password: z3.string(),
      driver: z3.enum(['postgres']),
      workers: z3.number().positive(),
    }),
    v.object({
      password: v.string(),
      driver: v.picklist(['postgres']),
      workers: v.pipe(v.number(), v.gtValue(0)),
    }),
    type({ password: 'string', driver: "'postgres'|'mysql'", workers: 'number > 0' }),
  ]) {
    const found = await reasons('', schema, env)
    t.match(
      found,
      /'a.driver' is not valid: .*postgres.*\n.*'a.workers' is not valid: .*(0|positive)/,
    )
    t.notMatch(found, /zq|…/)
  }
  const Db = z.object({
    password: z.string(),
    driver: z.string().refine(() => false, 'Use postgres'),
  })
  t.equal(await reasons('', Db, env), "Setting 'a.driver' is not valid: Use postgres.")
  t.notMatch(
    await reasons(
      '',
      type({ driver: 'string' }).narrow(() => false),
      env,
    ),
    'zq',
  )
  t.notMatch(
    await reasons(
      '',
      z.string().transform((it) => JSON.parse(it)),
      { A: 'hush'.repeat(9) },
    ),
    'hush',
  )

  const Mail = z.object({ URL: z.string().optional() })
  t.equal(
    whole(
      Mail.refine(() => false, 'Choose a way'),
      {},
    ),
    'The whole of the settings is not valid: Choose a way.',
  )
  t.match(
    whole(
      Mail.refine(() => false, { path: ['URL'], error: 'Needed here' }),
      {},
    ),
    "'URL' is not set: Needed here.",
  )
  t.match(
    whole(
      v.pipe(
        v.object({}),
        v.check(() => false, 'Choose one'),
      ),
      {},
    ),
    'Choose one',
  )
})

t.test('printing and every listing know the same secrets', async (t) => {
  const secrets = {
    signer: '-----BEGIN EC PRIVATE KEY-----hush',
    hashSalt: 'hush',
    cookie: 'hush',
    webhookUrl: 'hush',
    chat: 'https://hooks.example.com/hush',
    mine: 'hush',
  }
  const environment = c.environmentOf({ ...secrets, basalt: 'plain' }, { secrets: ['mine'] })
  const defaults = Object.entries(secrets).map(([name, it]) => [name, z.literal(it).default(it)])
  const app = reading(z.object(Object.fromEntries(defaults))).pipe(c.placeholders(environment))
  t.notMatch(
    JSON.stringify([environment, c.listSettings(app), c.envExample(app), c.settingsSchema(app)]),
    'hush',
  )
  t.equal(environment.toJSON().basalt, 'plain')
})

t.test("a step gets the file's type, unless it is written for text", async (t) => {
  for (const s of [z, z3])
    for (const [step, schema, written, value = written] of [
      [Boolean, s.boolean(), false],
      [(it) => it !== false, s.boolean(), false],
      [(it) => it === true || it === '1', s.boolean(), true],
      [(it) => (typeof it === 'string' ? parseInt(it, 8) : it), s.number(), 420],
      [(it) => typeof it, s.string(), false, 'boolean'],
      [(it) => it ?? 'none', s.string(), null, 'none'],
      [(it) => it === 'true', s.boolean(), true],
      [(it) => it === '1', s.boolean(), 1, true],
      [(it) => it.split(',').length, s.number(), 7, 1],
    ]) {
      const ofMember = ({ x }) => ({ x: step(x) })
      for (const codec of [
        s.object({ x: s.preprocess(step, schema) }),
        s.object({ x: s.unknown().transform(step) }),
        s.object({ x: s.unknown().transform(step).pipe(schema) }),
        s.preprocess(ofMember, s.object({ x: schema })),
      ])
        t.strictSame(await bind(json({ x: written }), codec), { x: value }, String(step))
    }
})

t.test('what cannot be the object is refused, and not passed over', async (t) => {
  const Db = z.object({ host: z.string().default('default') })
  const env = { A: '{"host":"variable"}' }
  t.match((await bind(json({ host: 'file' }), Db, env)).reasons, ["'a' is not valid"])
  t.match((await bind(json([{ host: 'file' }]), Db)).reasons, ['and not a list'])
  t.strictSame(await bind(json({ host: 'file' }), Db, { A: 'on' }), { host: 'file' })
})

t.test('a record in one variable takes no other, and its keys stay out of errors', async (t) => {
  const parsed = z.preprocess((it) => JSON.parse(it), z.record(z.string(), z.number()))
  const Env = z.object({ API_KEYS: parsed.default({}) })
  t.strictSame(whole(Env, { API_KEYS_URL: 'x' }), { API_KEYS: {} })
  const message = whole(Env, { API_KEYS: '{"sk_live_abcdef":"x"}' })
  t.match(message, "Setting 'API_KEYS' is not valid")
  t.notMatch(message, 'abcdef')
})

t.test("the variable with a secret's path is no entry of a record", async (t) => {
  const options = { env: { A_PASSWORD_FILE: 'k' }, secretFiles: ['A_PASSWORD'] }
  const cwd = folderWith(t, { k: 'secret' })
  t.strictSame(bindIn(await load({}, { ...options, cwd }), z.record(z.string(), z.string())), {
    password: 'secret',
  })
})

t.test('a refusal says what would do', async (t) => {
  const validate = async (value) => ({ value })
  t.match(whole({ '~standard': { validate } }, {}), 'its schema is asynchronous')
  const Size = z.object({ SIZE: z.union([z.number(), z.literal('auto')]) })
  t.match(whole(Size, { SIZE: 'x' }), /expected number.* or expected "auto"/)
})

t.test('ignoreBlanks leaves no gap in a list', async (t) => {
  const list = ['a', '', 'b']
  t.strictSame(bindIn(await load(json(list), { ignoreBlanks: true }), z.array(z.string())), list)
})

t.test(
  'a listed default is an input, and a step that fills in makes a setting optional',
  async (t) => {
    const Env = z.object({
      A: z
        .string()
        .transform((it) => Number(it) * 1000)
        .default(5000),
      B: z
        .string()
        .transform((it) => it.split(','))
        .default(['p', 'q']),
      C: z.preprocess((it) => it ?? 'c', z.string()),
    })
    t.same(
      c.listSettings(reading(Env)).map((each) => [each.default, each.isRequired]),
      [
        [undefined, false],
        ['p,q', false],
        [undefined, false],
      ],
    )
  },
)
