// haricot settings, and its functions.
import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { bean, defineModule, mount, registry } from 'haricot'
import * as c from 'haricot/config'
import * as io from 'io-ts'
import t from 'tap'
import { z } from 'zod'
import { boom, folderWith, node, ROOT } from '../support/helpers.js'
import { bindIn, LIBRARIES, load } from '../support/settings.js'

const reading = (name, ...needs) =>
  bean(name)
    .needs(...needs)
    .factory(boom())
const Db = z.object({
  host: z.string().default("it's\n# here"),
  poolSize: z.number(),
  password: z.string().default('hunter2'),
  url: z.string().default('pg://u:hunter2@h'),
  motto: z.string().default('a ${b} #c'),
  levels: z.record(z.string(), z.enum(['info', 'debug'])),
})
const app = registry(
  reading('db', c.properties('a', Db)),
  reading('web', c.property('wait', c.duration, 1500), c.property('a.pool-size', io.number)).when(
    c.propertyIs('web', true),
  ),
)

t.test('the list is the same before and after the settings are bound', async (t) => {
  const rows = (registry) =>
    c
      .listSettings(registry)
      .map((it) => [
        it.name,
        it.variable,
        it.type,
        it.default,
        it.isRequired,
        it.isSecret,
        it.beans.join(),
      ])
  const expected = [
    ['a.host', 'A_HOST', 'text', "it's\n# here", false, false, 'db'],
    ['a.levels.*', undefined, 'info | debug', undefined, false, false, 'db'],
    ['a.motto', 'A_MOTTO', 'text', 'a ${b} #c', false, false, 'db'],
    ['a.password', 'A_PASSWORD', 'text', '******', false, true, 'db'],
    ['a.poolSize', 'A_POOL_SIZE', 'number', undefined, true, false, 'db,web'],
    ['a.url', 'A_URL', 'text', '******', false, true, 'db'],
    ['wait', 'WAIT', c.duration.name, '1500ms', false, false, 'web'],
    ['web', 'WEB', 'text', undefined, false, false, 'web'],
  ]
  t.strictSame(rows(app), expected)
  for (const web of [true, false])
    t.strictSame(rows(app.pipe(c.placeholders(c.environmentOf({ web })))), expected)
  const mounted = mount(
    defineModule('m', {}, registry(reading('db', c.property('a.b', io.string)))),
    'n',
    { settings: { a: 'z' } },
  )
  t.match(c.listSettings(mounted, { envPrefix: 'SHOP', secrets: ['z'] }), [
    { variable: 'SHOP_Z_B', isSecret: true, beans: ['n/db'] },
  ])
})

t.test('no secret is listed, as a type or within a default', async (t) => {
  const codec = z.object({
    password: z.literal('hunter2'),
    users: z.array(z.unknown()).default([{ pin: 'hunter3' }]),
  })
  const app = registry(reading('it', c.properties('a', codec)))
  t.notMatch(
    JSON.stringify([c.listSettings(app, { secrets: [/pin/] }), c.settingsSchema(app)]),
    'hunter',
  )
})

t.test('each library gives the same list', async (t) => {
  for (const { text, number, list, object } of Object.values(LIBRARIES)) {
    const codec = object(
      { hosts: list(text), pools: list(object({ size: number })) },
      { n: number },
    )
    t.same(
      c
        .listSettings(registry(reading('it', c.properties('a', codec))))
        .map((it) => `${it.name}: ${it.type}${it.isRequired ? '!' : ''}`),
      ['a.hosts: list of text!', 'a.n: number', 'a.pools[*].size: number'],
    )
  }
})

t.test('the example, filled in, is a .env file that gives the defaults', async (t) => {
  const example = c.envExample(app)
  const filled = example.replace('A_POOL_SIZE=', '$&5').replace('# A_MOTTO', 'A_MOTTO')
  t.match(bindIn(await load({ '.env': filled }), Db), {
    poolSize: 5,
    motto: 'a ${b} #c',
    password: 'hunter2',
  })
  t.notMatch(example, 'hunter2')
})

t.test('the JSON Schema takes a right file, and refuses a wrong one', async (t) => {
  const schema = c.settingsSchema(registry(reading('db', c.properties('a', Db))))
  const takes = (a) => z.fromJSONSchema(schema).safeParse({ a, other: 1 }).success
  t.same(
    [
      { poolSize: 1, levels: { x: 'info' } },
      { poolSize: '${N}' },
      { poolSize: 'many' },
      { levels: { x: 'loud' } },
    ].map(takes),
    [true, true, false, false],
  )
  t.notMatch(JSON.stringify(schema), 'hunter2')
})

t.test('the command needs no environment', async (t) => {
  const cwd = folderWith(t, {
    'app.mjs': `import { bean, registry } from 'haricot'
      import { port, property } from 'haricot/config'
      export default registry(bean('web').needs(property('http.port', port)).factory(() => process.exit(9)))`,
    'node_modules/.keep': '',
  })
  symlinkSync(ROOT, join(cwd, 'node_modules/haricot'), 'junction')
  const run = (...args) =>
    node([join(ROOT, 'dist/cli/main.js'), 'settings', 'app.mjs', ...args], { cwd })
  t.match(await run(), {
    code: 0,
    stderr: /^$/,
    stdout: /\nhttp.port +HTTP_PORT +a port from 0 to 65535 +required +web\n$/,
  })
  await run('--format', 'env', '--env-prefix', 'SHOP', '--out', '.env.example')
  t.match(readFileSync(join(cwd, '.env.example'), 'utf8'), /\nSHOP_HTTP_PORT=\n$/)
  t.ok(JSON.parse((await run('--format', 'schema')).stdout).properties.http.properties.port)
})
