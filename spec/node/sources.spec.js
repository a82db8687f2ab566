// Settings from the places where production keeps them.
import { symlinkSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { loadEnvironment, textResource } from 'haricot/node'
import t from 'tap'
import { folderWith, listen, rejection, thrown } from '../support/helpers.js'
import { load } from '../support/settings.js'

t.test('a document applies only under its profiles, in each spelling', async (t) => {
  const files = (condition) => [
    `db: dev\n---\nspring.config.activate.on-profile: "${condition}"\ndb: prod`,
    `db: dev\n---\nspring: { config: { activate: { onProfile: [other, "${condition}"] } } }\ndb: prod`,
    `db: dev\n---\nspring:\n  profiles: "${condition}"\ndb: prod`,
    {
      'a.properties': `db=dev\n#---\nspring.config.activate.on-profile=other,${condition}\ndb=prod`,
    },
    { 'a.properties': `db=prod\nspring.profiles[0]=${condition}\n!---\nb=1`, '.env': '' },
  ]
  for (const [condition, profiles, applies] of [
    ['prod', [], false],
    ['prod', ['prod'], true],
    ['!prod', [], true],
    ['!prod', ['prod'], false],
    ['default', [], true],
    ['prod & !(eu | us)', ['prod', 'eu'], false],
    ['prod & !(eu | us)', ['prod'], true],
  ])
    for (const each of files(condition))
      t.equal(
        (await load(each, { profiles })).get('db') === 'prod',
        applies,
        `${condition} under ${profiles}`,
      )
  t.equal((await load(`profiles.active: prod\n${files('prod')[0]}`)).get('db'), 'prod')
  for (const [text, message] of [
    [
      'spring.config.activate.on-cloud-platform: kubernetes',
      "app.yaml:1: The condition 'spring.config.activate.on-cloud-platform'",
    ],
    ['spring.profiles: a & b | c', 'is no profile expression'],
    ['spring.profiles: ""', 'is no profile expression'],
    [`spring.profiles: "${'('.repeat(1e5)}"`, 'is no profile expression'],
    [
      'spring.profiles: default\nprofiles.active: a',
      'app.yaml:2: A document that depends on a profile cannot set',
    ],
  ])
    t.match((await rejection(load(text))).message, message)
})

t.test("Spring Boot's imports and profiles count on request", async (t) => {
  const cwd = folderWith(t, {
    'conf/app.yaml': `a: app\nb: app\nspring.profiles: { active: prod, group.prod: [eu] }
spring.config.import: ['more.conf[.properties]', 'optional:none.yaml', 'optional:configtree:\${mount:mnt}/']
---\nspring.config.activate.on-profile: eu\nspring.config.import: eu.json`,
    'conf/more.conf': 'b=more\nspring.config.import=app.yaml',
    'conf/more-prod.conf': 'e=prod',
    'conf/eu.json': '{ /* a note */ "c": "eu", }',
    'mnt/d': 'mounted\n',
  })
  const read = async (options) => {
    const { get, profiles } = await loadEnvironment('conf/app.yaml', { cwd, env: {}, ...options })
    return [profiles, ...[...'abcde'].map(get)]
  }
  t.same((await read({ springBoot: true, profiles: ['prod'] }))[0], ['prod', 'eu'])
  t.same(await read(), [[], 'app', 'app', undefined, undefined, undefined])
  t.same(await read({ springBoot: true }), [['prod', 'eu'], 'app', 'more', 'eu', 'mounted', 'prod'])
  t.same(await read({ springBoot: true, env: { SPRING_PROFILES_ACTIVE: 'dev' } }), [
    ['dev'],
    'app',
    'more',
    undefined,
    'mounted',
    undefined,
  ])
})

t.test("a .env file has a shell's operators, and other formats keep Spring's", async (t) => {
  const env = { SET: 'set', EMPTY: '' }
  const expected = {
    '${SET:-d} ${EMPTY:-d} ${NONE:-d} ${NONE:-${SET}}': 'set d d set',
    '${SET-d},${EMPTY-d},${NONE-a:b}': 'set,,a:b',
    '${SET:+o},${EMPTY:+o},${NONE:+o},${EMPTY+o}': 'o,,,o',
    '${SET:?m} $SET ${NONE:spring}': 'set $SET spring',
  }
  for (const [text, value] of Object.entries(expected))
    t.equal((await load({ '.env': `A=${text}` }, { env })).get('a'), value)
  const { get } = await load(
    { '.env': 'A=${EMPTY:?give it}\nB=1\nB=${B:-2}3', 'a.yaml': 'c: ${NONE:-4}' },
    { env },
  )
  t.match(thrown(() => get('a')).message, ".env:1: The variable 'EMPTY' is empty: give it")
  t.same([get('b'), get('c')], ['13', '-4'])
})

t.test('envPrefix applies to the lines of .env', async (t) => {
  const options = { envPrefix: 'SHOP', env: { HOME: '/home' } }
  const { get } = await load(
    { '.env': 'PORT=1\nSHOP_A=${PORT}${HOME}\nSHOP_B=${SHOP_A}\nSHOP_C=${SHOP_C:-3}' },
    options,
  )
  t.same(['port', 'a', 'b', 'c'].map(get), [undefined, '1/home', '1/home', '3'])
  t.equal((await load({ '.env': 'PORT=1' }, options)).get('port'), '1', 'unless none has it')
})

t.test('a placeholder that names its own setting means the variable', async (t) => {
  const port = async (text, options) => (await load(text, options)).get('port')
  t.equal(await port('port: ${PORT:8080}'), '8080')
  t.equal(await port('port: ${PORT:8080}', { env: { PORT: '1' }, envMode: 'fallback' }), '1')
  t.equal(await port('port: ${server.port}\nserver.port: ${PORT:8080}'), '8080')
  t.match((await rejection(port('port: ${PORT}'))).message, "The placeholder 'PORT' is not set")
  t.match((await rejection(port('port: ${port}'))).message, 'refers to itself')
})

t.test('a mounted folder gives secret, literal settings', async (t) => {
  const cwd = folderWith(t, {
    'mnt/..2030/db.user': 'a${b}\n',
    'mnt/..2030/tls/cert': 'one\ntwo\r\n',
    'mnt/mail_host': 'hunter2',
    'mnt/store.p12': Buffer.from([0, 0, 254, 255]),
    'loop/a/b': '',
  })
  for (const [target, link] of [
    ['..2030', 'mnt/..data'],
    ['..data/db.user', 'mnt/db.user'],
    ['..data/tls', 'mnt/tls'],
    ['..', 'loop/a/up'],
  ])
    symlinkSync(target, join(cwd, link))
  const environment = await loadEnvironment(['configtree:mnt/', 'optional:configtree:none/'], {
    cwd,
    env: {},
    envPrefix: 'SHOP',
  })
  t.same(['db.user', 'tls.cert', 'mail.host'].map(environment.get), [
    'a${b}',
    'one\ntwo',
    'hunter2',
  ])
  t.same(environment.names(), ['db.user', 'mail_host', 'store.p12', 'tls.cert'])
  t.notMatch(inspect(environment), /hunter2|one/)
  t.match(thrown(() => environment.get('store.p12')).message, /store.p12: The encoding/)
  for (const [location, options, message] of [
    ['configtree:none/', {}, 'no such folder'],
    ['configtree:loop/', {}, 'The link a/up leads to a folder around it'],
    ['configtree:mnt/mail_host', {}, 'cannot be read as a folder'],
  ])
    t.match((await rejection(loadEnvironment(location, { cwd, ...options }))).message, message)
  const small = await loadEnvironment('configtree:mnt/', { cwd, env: {}, maxBytes: 5 })
  t.match(thrown(() => small.get('mail.host')).message, 'larger than 5 bytes')
})

t.test('a variable may point to its file', async (t) => {
  const cwd = folderWith(t, { pass: 'p${w}\n', '.env': 'DB_USER_FILE=pass' })
  const read = (env, secretFiles = ['DB_PASSWORD', 'DB_USER']) =>
    loadEnvironment('.env', { cwd, env, secretFiles })
  const { get, isSecret } = await read({ DB_PASSWORD_FILE: 'pass' })
  t.same([get('db.password'), get('db.user'), isSecret('db.user')], ['p${w}', 'p${w}', true])
  t.equal((await read({ DB_PASSWORD_FILE: 'pass' }, [])).get('db.password'), undefined)
  t.match(
    (await rejection(read({ DB_PASSWORD_FILE: 'pass', DB_PASSWORD: 'x' }))).message,
    'Both DB_PASSWORD and',
  )
  const { message } = await rejection(read({ DB_PASSWORD_FILE: 'hunter2' }))
  t.same([/names no file/.test(message), /hunter2/.test(message)], [true, false])
})

t.test('a file with an unusual name is given its format', async (t) => {
  t.equal((await loadEnvironment(textResource('a: 1', 'config'), { format: 'yaml' })).get('a'), '1')
  const server = createServer((request, response) =>
    request.method === 'GET' && request.url === '/config'
      ? response.end('{"a":2}')
      : response.writeHead(404).end(),
  )
  const url = await listen(t, server)
  t.equal(
    (await loadEnvironment(`optional:${new URL('/config', url)}[.json]`, { env: {} })).get('a'),
    '2',
  )
})
