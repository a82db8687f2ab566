import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import fc from 'fast-check'
import { environmentOf } from 'haricot/config'
import t from 'tap'
import { thrown } from '../support/helpers.js'

t.test(
  'later sources win, nested data gets dotted names, and a value knows its origin',
  async (t) => {
    const environment = environmentOf([
      { db: { host: 'a', port: 1 }, hosts: ['x', { n: null }] },
      { 'db.host': 'b', skipped: undefined },
    ])
    t.same(environment.toJSON(), {
      'db.host': 'b',
      'db.port': '1',
      'hosts[0]': 'x',
      'hosts[1].n': '',
    })
    t.same(
      [environment.originOf('db.host'), environment.get('hosts.0'), environment.has('toString')],
      ['settings object 2', 'x', false],
    )
    t.ok(Object.isFrozen(environment))
    t.equal(environmentOf(JSON.parse('{"__proto__":{"a":1}}')).get('__proto__.a'), '1')
    const loop = {}
    t.match(thrown(() => environmentOf(Object.assign(loop, { loop }))).message, 'holds itself')
  },
)

t.test('variables meet every spelling, in each of the three modes', async (t) => {
  const env = { DB_POOL_SIZE: 'env', DB_MAXIDLE: 'joined', ONLY: 'env' }
  const read = (envMode) =>
    ['db.poolSize', 'db.pool-size', 'db.maxIdle', 'only'].map(
      environmentOf({ db: { 'pool-size': 'file' } }, { env, envMode }).get,
    )
  t.same(read(undefined), ['env', 'env', 'joined', 'env'])
  t.same(read('fallback'), ['file', 'file', 'joined', 'env'])
  t.same(read('never'), ['file', 'file', undefined, undefined])
  t.equal(environmentOf({}, { env }).originOf('db.poolSize'), 'environment variable DB_POOL_SIZE')
  t.match(thrown(() => read('first')).message, 'none of override')
})

t.test('placeholders resolve as in Spring', async (t) => {
  const { resolve } = environmentOf({
    a: 'A',
    stage: 'dev',
    'url.dev': 'pg://${a}',
    'x:y': 'exact',
    empty: '',
    user: 'ann',
    broken: '${nope}',
  })
  for (const [text, expected] of Object.entries({
    '${a}/${a}': 'A/A',
    '${no:}|${empty:x}': '|',
    '${no:http://h:80}': 'http://h:80',
    '${no:{"a":{}}}': '{"a":{}}',
    '${no:${none:${a}}}': 'A',
    '${a:${broken}}': 'A',
    '${url.${stage}}': 'pg://A',
    '${url.${no:dev}:x}': 'pg://A',
    '${x:y}': 'exact',
    '$${a} $$${a} $$$${a}': '${a} $A $${a}',
    'DOMAIN\\${user} C:\\${user}\\x': 'DOMAIN\\ann C:\\ann\\x',
    '$ $$ {a} ${a': '$ $$ {a} ${a',
  }))
    t.equal(resolve(text), expected, text)
  t.equal(
    environmentOf({ a: 1 }, { syntax: { prefix: '<%', suffix: '%>', separator: '?' } }).resolve(
      '<%a%> <%b?<%a%>%> ${a}',
    ),
    '1 1 ${a}',
  )
  t.equal(
    environmentOf({ a: 1 }, { syntax: { prefix: '@', suffix: '@' } }).resolve('@a@ x@@y'),
    '1 x@y',
  )
})

t.test(
  'a cycle or an unresolved name is an error with its chain, only when it is used',
  async (t) => {
    const { get } = environmentOf({
      a: '${b}',
      b: '${a}',
      url: 'x${host}',
      host: '${db.hots}',
      'db.host': 'h',
    })
    t.equal(get('db.host'), 'h')
    t.equal(
      thrown(() => get('a')).message,
      "settings object 1: Setting 'a' refers to itself.\n  a → b → a",
    )
    t.equal(
      thrown(() => get('url')).message,
      "settings object 1: The placeholder 'db.hots' is not set. Did you mean 'db.host'?\n  url → host → db.hots",
    )
  },
)

t.test('expansion has limits', async (t) => {
  const levels = (count, bottom, text) =>
    environmentOf(
      Object.fromEntries(
        Array.from({ length: count }, (_, at) => [`k${at}`, at ? text(`\${k${at - 1}}`) : bottom]),
      ),
    )
  t.match(
    thrown(() => levels(50, 'ha', (ref) => ref.repeat(10)).get('k49')).message,
    'more than 4 million',
  )
  t.equal(levels(50, '', (ref) => ref.repeat(10)).get('k49'), '')
  t.match(thrown(() => levels(5000, 'x', String).get('k4999')).message, 'deeper than 100')
  t.match(
    thrown(() => environmentOf({}).resolve('${a:'.repeat(5000) + '}'.repeat(5000))).message,
    'deeper than 100',
  )
})

t.test('any tree of placeholders gives what its parts give', async (t) => {
  const values = { a: '1', b: '', 'c.d': 'x:y' }
  const { resolve } = environmentOf(values)
  const literal = fc
    .string({ unit: fc.constantFrom('x', ':', '\\', ' ', '{}', 'é') })
    .map((text) => ({ text, value: text }))
  const { template } = fc.letrec((tie) => ({
    template: fc
      .array(fc.oneof({ maxDepth: 4 }, literal, tie('placeholder')), { maxLength: 3 })
      .map((parts) => ({
        text: parts.map((each) => each.text).join(''),
        value: parts.map((each) => each.value).join(''),
      })),
    placeholder: fc
      .tuple(fc.constantFrom('a', 'b', 'c.d', 'no'), tie('template'))
      .map(([name, fallback]) => ({
        text: `\${${name}:${fallback.text}}`,
        value: values[name] ?? fallback.value,
      })),
  }))
  const noise = fc.string({ unit: fc.constantFrom('$', '{', '}', ':', 'a', '\\') })
  t.doesNotThrow(() => {
    fc.assert(
      fc.property(template, ({ text, value }) => assert.equal(resolve(text), value)),
      { seed: 1, numRuns: 500 },
    )
    fc.assert(
      fc.property(noise, (text) => assert.equal(resolve(text.replace(/\$+(?=\{)/g, '$&$&')), text)),
      { seed: 1, numRuns: 2000 },
    )
  })
})

t.test('no secret is shown', async (t) => {
  const environment = environmentOf(
    {
      db: { password: 'hunter2', url: 'pg://u:hunter2@h', host: 'h' },
      apiKey: 'hunter2',
      built: 'x${apiKey}',
      card: { pin: 'hunter2' },
      viaDefault: '${TOKEN:hunter2}',
      named: '${${apiKey}}',
      odd: { secret: 'a${hunter2}' },
      keyboard: 'uk',
    },
    { secrets: ['card'], env: { OTHER: 'hunter2' } },
  )
  const texts = [
    JSON.stringify(environment),
    inspect(environment),
    inspect(environment, { customInspect: false, showHidden: true, depth: 9 }),
  ]
  for (const name of ['named', 'odd.secret'])
    texts.push(inspect(thrown(() => environment.get(name))))
  for (const text of texts) t.notMatch(text, 'hunter2')
  t.match(environment.toJSON(), { 'db.host': 'h', keyboard: 'uk', built: '******' })
  t.equal(environment.get('built'), 'xhunter2')
})

t.test('variables may need a prefix, and overrides win over them', async (t) => {
  const env = { PATH: '/bin', SHOP_USE_HTTP_PROXY: 'env', SHOP_PORT: '1' }
  const { get } = environmentOf(
    { Path: 'out' },
    { env, envPrefix: 'SHOP_', overrides: { port: 2 } },
  )
  t.same(['path', 'useHTTPProxy', 'port'].map(get), ['out', 'env', '2'])
})

t.test('secrets are known in their many forms', async (t) => {
  const forms = {
    Authorization: 'hunter2a',
    dbpass: 'hunter2b',
    'db.pw': 'hunter2c',
    copy: 'hunter2c',
    a: 'jdbc:oracle:thin:scott/hunter2@h',
    b: 'root:hunter2@tcp(h)/db',
    c: 'Password = hunter2',
    d: '{"password":"hunter2"}',
    'card-pin': 'hunter2d',
    url: 'pg://u:pa${hunter2}x@h',
    other: 'pg://${user}:${pw}@h',
  }
  const environment = environmentOf(forms, { secrets: [/cardPin/] })
  t.notMatch(JSON.stringify(environment) + thrown(() => environment.get('url')).message, 'hunter2')
  t.match(thrown(() => environment.get('other')).message, "'user' is not set")
})

t.test('a prefix of variables ends at an underscore, written or not', async (t) => {
  const env = { SHOP_PORT: '1', SHOPPING: '2' }
  const { get } = environmentOf({}, { env, envPrefix: 'SHOP' })
  t.same(['port', 'ping'].map(get), ['1', undefined])
})
