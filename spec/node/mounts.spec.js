// No mounted secret or profile's file is passed over in silence, and no file runs the heap out.
import { messageSource } from 'haricot/messages'
import { loadEnvironment } from 'haricot/node'
import t from 'tap'
import { folderWith, node, rejection } from '../support/helpers.js'

const passwordIn = async (t, files, locations, options) =>
  (await loadEnvironment(locations, { cwd: folderWith(t, files), env: {}, ...options })).get(
    'db.password',
  )

t.test('a mounted file counts in any spelling, with or without the prefix', async (t) => {
  for (const name of [
    'db-password',
    'DB-PASSWORD',
    'dbPassword',
    'DB/Password',
    'shop_db_password',
    'shop/db.password',
  ])
    t.equal(
      await passwordIn(t, { [`m/${name}`]: 'it' }, 'configtree:m', { envPrefix: 'SHOP' }),
      'it',
      name,
    )
  for (const [listed, pointer] of [
    ['DB_PASSWORD', 'DB_PASSWORD_FILE'],
    ['DB_PASSWORD', 'SHOP_DB_PASSWORD_FILE'],
    ['SHOP_DB_PASSWORD', 'SHOP_DB_PASSWORD_FILE'],
    ['*_PASSWORD', 'SHOP_DB_PASSWORD_FILE'],
  ]) {
    const options = { envPrefix: 'SHOP', secretFiles: [listed], env: { [pointer]: 'f' } }
    t.equal(await passwordIn(t, { f: 'it' }, [], options), 'it', `${listed}, ${pointer}`)
  }
})

t.test('a wildcard stands for folders, and one that matches only files is refused', async (t) => {
  const files = { 'm/a/db.password': 'weak', 'm/b/db.password': 'it', 'm/..data/db.password': 'no' }
  t.equal(await passwordIn(t, files, 'optional:configtree:m/*/'), 'it')
  t.equal(await passwordIn(t, files, 'optional:configtree:none/*/'), undefined)
  for (const location of [
    'configtree:none/*/',
    'optional:configtree:m/a/*',
    'optional:configtree:m/**',
  ])
    t.match(
      (await rejection(passwordIn(t, files, location))).message,
      /No folder matches|Leave out the/,
    )
})

t.test(
  "a mount wins over the profiles' files before it, and Spring Boot's are found in any format",
  async (t) => {
    const files = {
      'app.yml': 'db.password: dev',
      'app-prod.yaml': 'db.password: yaml',
      'app-prod.yml': 'db.password: yml',
      'app-eu.yml': 'db.password: yml',
      'app-eu.properties': 'db.password=properties',
      'app-us.yaml': 'db.password: us',
      'm/db.password': 'mounted',
    }
    t.equal(
      await passwordIn(t, files, ['app.yml', 'configtree:m'], { profiles: ['prod'] }),
      'mounted',
    )
    t.equal(await passwordIn(t, files, ['configtree:m', 'app.yml'], { profiles: ['prod'] }), 'yml')
    for (const [profile, value] of Object.entries({ prod: 'yml', eu: 'properties', us: 'us' }))
      t.equal(
        await passwordIn(t, files, 'app.yml', { profiles: [profile], springBoot: true }),
        value,
      )
  },
)

t.test('a placeholder that names a variable outright gets it under a prefix', async (t) => {
  for (const name of ['PG', 'DB_PASSWORD']) {
    const files = { 'app.yaml': `db.password: \${${name}:default}` }
    t.equal(
      await passwordIn(t, files, 'app.yaml', { envPrefix: 'SHOP', env: { [name]: 'it' } }),
      'it',
    )
  }
})

t.test('a locale with a script finds the texts of its region', async (t) => {
  const messages = messageSource({
    zh: { m: 'zh' },
    'zh-TW': { m: 'tw' },
    sr: { m: 'sr' },
    'sr-RS': { m: 'rs' },
  })
  t.same(
    ['zh-Hant-TW', 'zh-Hant', 'zh-Hant-HK', 'zh-Hans-TW', 'sr-Latn-RS'].map((it) =>
      messages.message('m', it),
    ),
    ['tw', 'tw', 'tw', 'zh', 'rs'],
  )
})

t.test('files that would not fit in the heap are refused', async (t) => {
  const program = `
    import { loadEnvironment, textResource } from 'haricot/node'
    const many = (count, line) => Array.from({ length: count }, (_, at) => line(at))
    for (const [name, text] of [
      ['a.yaml', ['l0: &l0 x', ...many(6, (at) => 'l' + (at + 1) + ': &l' + (at + 1) + ' [' + many(9, () => '*l' + at) + ']')].join('\\n')],
      ['a.yaml', 'a: "' + 'x'.repeat(1e7) + '"'],
      ['a.json', '{"' + 'k'.repeat(1e5) + '":[' + many(1e4, () => 1) + ']}'],
      ['a.properties', '\\n'.repeat(1e7)],
      ['a.properties', 'a=' + '1,'.repeat(1e6)],
      ['.env', 'A="' + 'x'.repeat(1e7) + '"'],
      ['a.properties', 'b=' + 'x'.repeat(2e6) + many(200, (at) => '\\nk' + at + '=\${b}.').join('')],
    ])
      await loadEnvironment(textResource(text, name), { env: {} })
        .then((it) => it.names().map(it.get))
        .then(() => console.log('read'), (error) => console.log(error.name))`
  const { code, stdout } = await node([
    '--max-old-space-size=256',
    '--input-type=module',
    '-e',
    program,
  ])
  t.same([code, stdout], [0, 'HaricotError\n'.repeat(7)])
})
