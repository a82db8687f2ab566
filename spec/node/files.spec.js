import { inspect } from 'node:util'
import { registry, startSync } from 'haricot'
import { messageSource } from 'haricot/messages'
import {
  closeOnSignals,
  findResources,
  loadEnvironment,
  loadMessages,
  shutDown,
  textResource,
} from 'haricot/node'
import { readXml } from 'haricot/xml'
import t from 'tap'
import { folderWith, rejection, thrown } from '../support/helpers.js'

const load = (name, text) => loadEnvironment(textResource(text, name), { env: {} })

const SAMPLES = {
  'app.properties':
    '# note\nshop.name = Caf\\u00e9 \\\n    €5\nshop.version: 1.10\n__proto__=x\nshop.town Köln\n',
  '.env':
    '# note\nexport SHOP_NAME="Café €5" # note\n\nSHOP_VERSION=1.10\n__proto__=x\nSHOP_TOWN = \'Köln\'\n',
  'app.json':
    '{\n\t"shop": {\n"name": "Caf\\u00e9 €5",\n"version": 1.10, "town": "Köln" },\n"__proto__": "x" }\n',
  'app.yaml':
    'base: &base { name: Café €5, town: other }\nshop:\n  <<: *base\n  version: 1.10\n  town: Köln\n__proto__: x\n',
}
const SAVED = {
  clean: (text) => text,
  'with a BOM': (text) => `\ufeff${text}`,
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'without a last newline': (text) => text.trimEnd(),
  'as UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'as UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'as UTF-16 without a BOM': (text) => Buffer.from(text, 'utf16le'),
  'as Windows-1252': (text) => Buffer.from(text.replace('€', '\x80'), 'latin1'),
}

t.test('each format gives the same settings, however it was saved', async (t) => {
  for (const [name, text] of Object.entries(SAMPLES)) {
    for (const [how, save] of Object.entries(SAVED)) {
      const { get, originOf } = await loadEnvironment(name, {
        cwd: folderWith(t, { [name]: save(text) }),
        env: {},
      })
      t.same(
        ['shop.name', 'shop.version', 'shop.town', '__proto__'].map(get),
        ['Café €5', '1.10', 'Köln', 'x'],
        `${name} ${how}`,
      )
      t.ok(originOf('shop.version').endsWith(`${name}:4`))
    }
    t.same((await load(name, '')).names(), [], `an empty ${name}`)
  }
})

t.test('the finer points of each format', async (t) => {
  const env = await load('.env', 'A="one\ntwo"\nB=\'C:\\dir\\\'\nC="x\\ny # z"\nD=\nE="a" b\n')
  t.same([...'ABCDE'].map(env.get), ['one\ntwo', 'C:\\dir\\', 'x\ny # z', '', '"a" b'])
  t.equal(env.originOf('B'), '.env:3')
  const yaml = await load(
    'a.yml',
    'a: &a {x: 1, y: 1}\nb: &b {x: 2, z: 2}\nc: {<<: [*a, *b]}\nl: [007, ~, "null", !!int 5]\ne: []\n---\na: {y: no}\n',
  )
  t.match(yaml.toJSON(), {
    'c.x': '1',
    'c.z': '2',
    'l[0]': '007',
    'l[1]': /^$/,
    'l[2]': 'null',
    'l[3]': '5',
    e: /^$/,
    'a.y': 'no',
  })
  t.same((await load('a.json', '{"l":[true,null,[]],"n":12345678901234567890}')).toJSON(), {
    'l[0]': 'true',
    'l[1]': '',
    'l[2]': '',
    n: '12345678901234567890',
  })
})

t.test('a malformed file is an error with its line, and without its text', async (t) => {
  const bomb = Array.from(
    { length: 12 },
    (_, at) => `a${at}: &a${at} [${Array(9).fill(at ? `*a${at - 1}` : 'x')}]`,
  ).join('\n')
  for (const [name, text, line, message] of [
    ['a.properties', '# C:\\users\npassword=hunter2\\u12', 2, 'four hexadecimal digits'],
    ['.env', 'A=1\nhunter2\n', 2, 'NAME=value'],
    ['.env', 'A=1\nPASSWORD="hunter2\nB="x"\n', 2, 'no closing quote'],
    ['a.json', '{\n"password": hunter2}', 2, 'not valid JSON'],
    ['a.json', '{"a": 1,\n"a": 2}', 2, 'comes twice'],
    ['a.json', '{"a": 1,\n,}', 2, 'not valid JSON'],
    ['.env', 'A=1 # fine\nB=hunter2#x', 2, 'Quote the value'],
    ['a.json', '[1]', 1, 'Expected an object'],
    ['a.json', `{"a":${'['.repeat(1e5)}`, 1, 'deeper than 100'],
    ['a.yaml', 'a: 1\npassword: hunter2: x\n', 2, 'not valid YAML'],
    ['a.yaml', 'a: 1\npassword: *hunter2\n', 2, 'no anchor'],
    ['a.yaml', 'a: 1\npassword: !hunter2\n', 2, 'quote text'],
    ['a.yaml', 'a: 1\na: 2', 2, 'comes twice'],
    ['a.yaml', 'password=hunter2', 1, 'Expected a map'],
    ['a.yaml', 'a: &a\n  b: *a', 2, 'holds itself'],
    ['a.yaml', 'a: 1\n---\nspring.config.activate.on-cloud-platform: x', 3, 'on-cloud-platform'],
    ['a.yaml', `a: ${'['.repeat(1e5)}`, 1, 'deeper than 100'],
    ['a.yaml', bomb.replaceAll('\n', ', ').replace(/.*/, '{$&}'), 1, 'a million values'],
  ]) {
    const error = await rejection(load(name, text))
    t.match(error.problems, [{ origin: `${name}:${line}`, reason: message }], message)
    t.notMatch(inspect(error), 'hunter2')
  }
})

t.test('the problems of all files come together', async (t) => {
  const cwd = folderWith(t, {
    'a.toml': '',
    'mixed.properties': Buffer.concat([Buffer.from('a=é\nb='), Buffer.from([0xe9])]),
    'wide.json': Buffer.from([255, 254, 0, 0]),
  })
  const { problems } = await rejection(
    loadEnvironment(['no.yaml', 'a.toml', 'mixed.properties', 'wide.json'], { cwd }),
  )
  t.match(problems, [
    { reason: 'no such file' },
    { reason: 'format is unknown' },
    { origin: /:2$/, reason: 'not valid utf-8' },
    { reason: 'utf-32' },
  ])
  const cyrillic = {
    cwd: folderWith(t, {
      'a.yaml': Buffer.from('a: \xc2\xe8\xe2\xe0', 'latin1'),
      'b.yaml': Buffer.from('b: äöüß Spaß\x93', 'latin1'),
    }),
    env: {},
  }
  t.equal((await loadEnvironment('b.yaml', cyrillic)).get('b'), 'äöüß Spaß“')
  t.match((await rejection(loadEnvironment('a.yaml', cyrillic))).message, 'give its encoding')
  t.equal(
    (await loadEnvironment('a.yaml', { ...cyrillic, encoding: 'windows-1251' })).get('a'),
    'Вива',
  )
  t.equal(
    (await loadEnvironment('mixed.properties', { cwd, env: {}, encoding: 'iso-8859-7' })).get('b'),
    'ι',
  )
})

t.test('profile files layer on, and the variables of the process win', async (t) => {
  const cwd = folderWith(t, {
    'app.yaml': 'a: base\nb: base\nc: base',
    'app-prod.yaml': 'a: prod\nb: prod',
    'app-eu.yaml': 'b: eu',
    'z.json': '{"a":"z"}',
    '.env.prod': 'C=dotenv',
  })
  const read = async (options) =>
    [...'abc'].map(
      (await loadEnvironment(['app.yaml', 'z.json', 'optional:.env'], { cwd, env: {}, ...options }))
        .get,
    )
  t.same(await read(), ['z', 'base', 'base'])
  t.same(await read({ profiles: ['prod', 'eu'] }), ['prod', 'eu', 'dotenv'])
  t.same(await read({ env: { PROFILES_ACTIVE: 'eu, prod', A: 'env' } }), ['env', 'prod', 'dotenv'])
  t.match((await rejection(read({ profiles: ['../x'] }))).message, 'cannot be part of a file name')
  t.equal((await loadEnvironment([])).get('path'), process.env.PATH)
})

t.test('messages fall back by locale, bundle and parent', async (t) => {
  const cwd = folderWith(t, {
    'shop.properties':
      "hello=Hello {0}\nbye=Bye\nitems={count, plural, one {# item} other {# items}}\nraw=it's <b>{x}</b>",
    'shop_de.properties': 'hello=Hallo {0}\nitems={count, plural, one {# Stück} other {# Stücke}}',
    'shop_de_AT.properties': 'hello=Servus {0}',
    'more_de.properties': 'bye=Tschüss\nextra=mehr',
  })
  const { message, has } = await loadMessages(['shop', 'more'], {
    cwd,
    parent: messageSource({ '': { up: 'up {0}' } }),
  })
  t.same(
    ['de-AT', 'de_at', 'de-CH', 'fr', undefined, '*'].map((locale) =>
      message('hello', locale, ['Ann']),
    ),
    ['Servus Ann', 'Servus Ann', 'Hallo Ann', 'Hello Ann', 'Hello Ann', 'Hello Ann'],
  )
  t.same(
    [message('items', 'de', { count: 1234 }), message('items', 'en', { count: 1 })],
    ['1.234 Stücke', '1 item'],
  )
  t.same(
    [
      message('bye', 'de'),
      message('extra', 'de'),
      message('up', 'de', [1]),
      message('raw'),
      message('raw', 'en', { x: '{y}' }),
    ],
    ['Bye', 'mehr', 'up 1', "it's <b>{x}</b>", "it's <b>{y}</b>"],
  )
  t.equal(message('items', 'ru', { count: 21 }), '21 items')
  t.same([has('up'), has('extra'), has('constructor')], [true, false, false])
  t.equal(
    thrown(() => message('helo', 'de')).message,
    "There is no message 'helo' for the locale 'de'. Did you mean 'hello'?",
  )
  t.match(thrown(() => message('items', 'en', {})).message, /'items'.*"count"/)
  t.match(
    (await rejection(loadMessages('nope', { cwd }))).message,
    'nope.properties: There is no such bundle',
  )
})

t.test("a later YAML document replaces an earlier one's list", async (t) => {
  t.same((await load('a.yaml', 'profiles.active: [a, b]\n---\nprofiles.active: [c]')).profiles, [
    'c',
  ])
})

t.test('an option that takes a list refuses a single value', async (t) => {
  const container = startSync(registry())
  for (const [call, ...names] of [
    [(options) => loadEnvironment([], options), 'profiles', 'secrets'],
    [(options) => findResources('classpath:x', options), 'classpath'],
    [(options) => loadMessages([], options), 'locales'],
    [(options) => readXml([], options), 'profiles', 'ignore'],
    [(options) => shutDown(container, options), 'servers'],
    [async (options) => closeOnSignals(container, options), 'servers', 'signals'],
  ])
    for (const name of names)
      t.match((await rejection(call({ [name]: 'prod' }))).message, `option ${name} takes a list`)
})

t.test("a profile's file is never looked for on another host", async (t) => {
  const asked = []
  t.capture(globalThis, 'fetch', async (url) => (asked.push(new URL(url).host), Response.json({})))
  for (const rest of ['', '?as=a.json'])
    await loadEnvironment(`https://config.example.test${rest}`, { format: 'json', env: {} })
  t.same(new Set(asked), new Set(['config.example.test']))
})

t.test('a pattern may lack a wildcard, or have a slash within braces', async (t) => {
  const cwd = folderWith(t, { 'conf/a.properties': 'a', 'conf/b.properties': 'b' })
  const texts = (found) => Promise.all(found.map((each) => each.text()))
  const found = await findResources('{conf/a,conf/b}.properties', { cwd })
  t.same(await texts(found), ['a', 'b'])
  t.same(await texts(await found[0].glob('b.properties')), ['b'])
  t.same(await found[0].glob('c.properties'), [])
})
