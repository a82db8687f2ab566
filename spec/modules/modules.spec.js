import { inspect } from 'node:util'
import * as h from 'haricot'
import { all, bean, defineModule, mount, optional, registry, startSync } from 'haricot'
import {
  environmentOf,
  integer,
  placeholders,
  properties,
  property,
  propertyIs,
} from 'haricot/config'
import { graphOf, unusedBeans } from 'haricot/inspect'
import { runInScope, textResource } from 'haricot/node'
import { readXml } from 'haricot/xml'
import * as io from 'io-ts'
import t from 'tap'
import { boom, listing, problemsOf, recorder, ref, summary, thrown } from '../support/helpers.js'

const [Transport, Mailer, Filter] = ['transport', 'mailer', 'filter'].map(ref)
const value = (name, it = name.name ?? name) => bean(name).value(it)
const messageOf = (app, options) => h.renderProblems(h.plan(app, options).left ?? [])

const pool = listing('pool', Transport)
const mail = defineModule(
  'mail',
  { needs: [Transport], exports: [Mailer] },
  registry(pool, listing('mailer', pool)),
)
const app = registry(mail, value(Transport))

t.test('outside a module, only its exports are seen', async (t) => {
  const container = startSync(registry(app, value('pool', 'own'), bean('x').construct(Map)))
  t.same([container.get(Mailer), container.get('pool')], [[['transport']], 'own'])
  t.same(h.beanNames(container), ['mailer', 'transport', 'pool', 'x'])
  t.same(h.dependenciesOf(container, 'mail/pool'), ['transport'])
  t.notOk(container.has('mail/pool') || container.has('mail/transport'))
  for (const asked of ['mail/pool', bean('mail/pool').value(0), pool])
    t.match(
      thrown(() => startSync(app).get(asked)).message,
      "which is private to module 'mail'. Export it",
    )

  for (const need of [ref('mail/pool'), value('mail/pool'), pool, h.provider(ref('mail/pool'))])
    t.match(
      messageOf(registry(app, listing('thief', need))),
      /^'thief' needs .* private to module 'mail'/,
    )
  const curious = listing('curious', optional(ref('mail/pool')), all(ref('mail/pool')))
  t.same(startSync(registry(app, curious)).get(curious), [undefined, []])
  t.same(problemsOf(registry(app, h.alias(ref('mail/pool'), 'p'))), [['Missing', 'p', 'mail/pool']])
  t.same(problemsOf(registry(app, value('mail/extra'))), [['Invalid', 'mail/extra']])
  t.same(problemsOf(registry(listing('c', ref('mail/pool'))), { parent: container }), [
    ['Missing', 'c', 'mail/pool'],
  ])
  const hidden = defineModule('m', {}, registry(bean('map').construct(Map).alias('other')))
  t.same(summary(thrown(() => startSync(hidden).get(Map))), ['Missing', 'Map'])
})

t.test('inside, a bean sees the module and its needs, by every kind of dependency', async (t) => {
  const ticket = h.factoryBean(
    bean('ticket')
      .value({ getObject: () => 7 })
      .alias('number'),
  )
  const kinds = (key) => [
    key,
    optional(key),
    all(key),
    h.struct({ key }),
    h.inner(listing('', key)),
  ]
  const user = bean('user')
    .needs(
      ...kinds(Transport),
      ...kinds(ref('nick')),
      ref('&number'),
      h.allByName(Filter),
      h.ownName,
    )
    .needs(h.provider(ticket), h.provider(all(Filter)), h.scopedProxy(ref('cart')))
    .factory((...got) => got)
    .inject(ticket, (it, number) => void it.push(number))
    .dependsOn(ticket)
  const inside = registry(user, ticket, h.alias(ticket, 'nick'), value('upper').provides(Filter), [
    bean('cart').construct(Map).scoped('request'),
  ])
  const module = defineModule('m', { needs: [Transport], exports: [user] }, inside)
  const strangers = ['ticket', 'nick', 'cart'].map((name) => value(name, 'stranger'))
  const [plain, inModule] = [inside, registry(module, strangers, value('x').provides(Filter))].map(
    (each) => {
      const container = startSync(registry(each, value(Transport)))
      const got = container.get(user)
      return runInScope(container.openScope('request'), () =>
        got.map((it) => (typeof it === 'function' ? it() : it instanceof Map ? [...it] : it)),
      )
    },
  )
  t.same(inModule, plain)
})

t.test(
  'a need that is not declared is an error, even if the application has the bean',
  async (t) => {
    const needing = (need) =>
      registry(defineModule('m', {}, registry(listing('a', need), value('clock'))), value('db'))
    for (const need of [ref('db'), h.provider(ref('db')), h.struct({ db: ref('db') })])
      t.equal(
        messageOf(needing(need)),
        "module 'm': 'm/a' needs 'db', which module 'm' neither holds nor lists in its needs.",
      )
    for (const need of [optional(ref('db')), h.provider(all(ref('db')))])
      t.match(
        messageOf(needing(need)),
        /^module 'm': 'a': It needs 'db', which the module neither holds/,
      )
    t.match(messageOf(needing(ref('clok'))), "Did you mean 'clock'?")
    t.equal(
      messageOf(mail),
      "module 'mail': 'mail/pool' needs 'transport', which no bean provides.",
    )
  },
)

t.test('a lacking export, an unfinished definition and a mixed-up one are errors', async (t) => {
  const message = (face, ...beans) => messageOf(defineModule('m', face, registry(beans)))
  t.match(
    message({ exports: [Mailer] }, value('mialer')),
    /^module 'm': 'mailer': It is exported, but.*'mialer'\?$/,
  )
  t.match(message({}, bean('a')), /^module 'm': 'a': Its definition has no factory/)
  for (const need of [pool, optional(pool), h.provider(pool)])
    t.match(
      message({}, listing('a', need), value('pool')),
      /^module 'm': 'a': It needs one definition of 'pool'/,
    )
  const base = bean('b')
  t.match(message({}, listing('a', base.value(1)), base.value(2)), 'would get another')

  const db = value('db')
  for (const held of [
    db.lazy(),
    registry(db).pipe(h.override(value('db'))),
    [db.when(h.profile('x')), value('db')],
  ])
    t.equal(message({}, listing('a', db), held), '')
  t.equal(message({ needs: [db] }, listing('a', db), value('db').when(h.notProvided())), '')
})

t.test('two modules may each have a bean of one name, but not an export or a name', async (t) => {
  const other = (name, exports) =>
    defineModule(name, { exports }, registry(value('pool'), value('mailer')))
  t.same(problemsOf(registry(app, mail, other('sms'))), [])
  t.equal(
    messageOf(registry(app, other('sms', [Mailer]))),
    "module 'sms': 'mailer' is defined more than once, also in module 'mail'. Rename one, or use override().",
  )
  t.match(
    messageOf(registry(app, defineModule('mail', {}, registry()))),
    'Two modules have this name',
  )
})

t.test(
  'an exported contract joins the group, and inside means only its own providers',
  async (t) => {
    const filtering = (name, needs) =>
      defineModule(
        name,
        { needs, exports: [Filter, ref(`${name}User`)] },
        registry(
          value('filter1', name).provides(Filter),
          listing(`${name}User`, Filter, all(Filter)),
        ),
      )
    const outer = value('outer').provides(Filter).primary()
    const container = startSync(
      registry(
        filtering('a'),
        filtering('b', [all(Filter)]),
        outer,
        listing('user', h.allByName(Filter)),
      ),
    )
    t.same(
      [container.get('aUser'), container.get('bUser')],
      [
        ['a', ['a']],
        ['outer', ['a', 'b', 'outer']],
      ],
    )
    t.same([...container.get('user')[0].keys()], ['a/filter1', 'b/filter1', 'outer'])
  },
)

t.test("a module's default gives way to the application's bean", async (t) => {
  const Signature = ref('signature')
  const inside = registry(
    value(Signature, 'default').when(h.notProvided()),
    listing('mailer', Signature),
  )
  for (const face of [
    { needs: [optional(Signature)], exports: [Mailer] },
    { exports: [Mailer, Signature] },
  ]) {
    const module = defineModule('m', face, inside)
    t.same(startSync(module).get(Mailer), ['default'])
    t.equal(startSync(module).has(Signature), !face.needs)
    for (const own of [value(Signature, 'own'), value('x', 'own').provides(Signature)]) {
      t.same(startSync(registry(module, own)).get(Mailer), ['own'])
      t.same(startSync(module, { parent: startSync(registry(own)) }).get(Mailer), ['own'])
    }
  }
  const closed = defineModule('m', { exports: [Mailer] }, inside)
  t.same(startSync(registry(closed, value(Signature))).get(Mailer), ['default'])
})

t.test('modules nest, and each level keeps its own secrets', async (t) => {
  const shop = (...more) =>
    defineModule(
      'shop',
      { exports: [ref('orders')] },
      registry(mail, listing('orders', Mailer), more),
    )
  const container = startSync(registry(shop(value(Transport, 'inner')), app))
  t.same([container.get('orders'), container.get(Mailer)], [[[['inner']]], [['transport']]])
  t.same(h.dependenciesOf(container, 'shop/mailer'), ['shop/mail/pool'])
  t.match(
    messageOf(registry(shop(), value(Transport))),
    "'shop/mail/pool' needs 'transport', which module 'shop' neither",
  )
  t.match(
    messageOf(shop(value(Transport), listing('thief', ref('mail/pool')))),
    "private to module 'shop/mail'",
  )

  const passing = defineModule('outer', { needs: [Transport], exports: [Mailer] }, mail)
  t.same(startSync(registry(passing, value(Transport))).get(Mailer), [['transport']])
  const lenient = defineModule(
    'in',
    { needs: [optional(Filter)], exports: [Mailer] },
    registry(listing('mailer', optional(Filter))),
  )
  t.same(
    startSync(registry(defineModule('out', { exports: [Mailer] }, lenient), value(Filter))).get(
      Mailer,
    ),
    [undefined],
  )
})

t.test("a child's module of its parent's name is another module", async (t) => {
  const parent = startSync(app)
  const child = (needs, need) =>
    defineModule('mail', { needs, exports: [ref('a')] }, registry(listing('a', need)))
  t.same(problemsOf(child([], pool), { parent }), [['Missing', 'a', 'pool']])
  t.same(startSync(child([Transport], h.inherited(Transport)), { parent }).get('a'), ['transport'])
  t.match(problemsOf(child([], h.inherited(Transport)), { parent }), [['Invalid', 'a']])
})

t.test('a mounted module has its own instances, keys and settings', async (t) => {
  const { log, logged } = recorder()
  const Sent = h.event('sent').of()
  const inside = registry(
    logged('pool', Transport, property('mail.size', integer), h.allByName(Filter)).on(
      Sent,
      ({ needs }) => log.push(needs[0]),
    ),
    value('debug').provides(Filter).when(propertyIs('mail.debug', true)),
    listing(
      'mailer',
      ref('pool'),
      properties('mail', io.type({ size: integer })),
      h.publisher(Sent),
    ),
  )
  const module = defineModule('mail', { needs: [Transport], exports: [Mailer] }, inside)
  const bulk = mount(module, 'bulk', {
    rename: [
      [Mailer, ref('bulkMailer')],
      [Transport, ref('bulkTransport')],
    ],
    settings: { mail: 'bulk-mail' },
  })
  const third = mount(bulk, 'third', { rename: [[ref('bulkMailer'), ref('thirdMailer')]] })
  const environment = environmentOf({ mail: { size: 1 }, 'bulk-mail': { size: 9, debug: true } })
  const container = startSync(
    registry(module, bulk, third, value(Transport), value('bulkTransport')).pipe(
      placeholders(environment),
    ),
  )
  const seen = (name) => {
    const [{ needs }, { size }] = container.get(name)
    return [needs[0], needs[1], [...needs[2].keys()], size]
  }
  t.same(['mailer', 'bulkMailer', 'thirdMailer'].map(seen), [
    ['transport', 1, [], 1],
    ['bulkTransport', 9, ['debug'], 9],
    ['bulkTransport', 9, ['debug'], 9],
  ])
  await container.get(Mailer)[2]()
  t.same(log, ['+pool', '+pool', '+pool', 'transport', 'bulkTransport', 'bulkTransport'])
  t.same(h.dependenciesOf(container, 'thirdMailer').slice(0, 1), ['third/pool'])

  const problem = (options, it = module) =>
    h.plan(mount(it, 'x', options)).left.find(({ path }) => path.length === 0)
  t.match(problem({ rename: [[ref('mialer'), Filter]] }), {
    module: 'x',
    reason: "Did you mean 'mailer'?",
  })
  t.match(
    problem({ settings: { mial: 'x' } }).reason,
    "no setting below 'mial'. Did you mean 'mail'?",
  )
  t.match(
    problem({ settings: { 'mail.size': 'x' } }).reason,
    "reads the settings 'mail' as a whole",
  )
  t.match(
    problem({ settings: { mail: 'x' } }, module.pipe(placeholders(environment))).reason,
    'after mount()',
  )
})

t.test('post-processors outside reach private beans, and keep their own needs', async (t) => {
  const seen = []
  const full = registry(app, value('mark', '!'), listing('idle'))
  const get = (...steps) => startSync(full.pipe(...steps)).get(Mailer)
  t.same(get(h.override(listing('mail/pool', ref('mark')))), [['!']])
  t.same(get(h.decorate(ref('mail/pool'), [ref('mark')], (it, mark) => it + mark)), ['transport!'])
  get(
    h.intercept({
      needs: [Transport],
      afterInit: (_, { name, module }) => void seen.push([name, module]),
    }),
  )
  t.same(seen.slice(0, 2), [
    ['mail/pool', 'mail'],
    ['mailer', 'mail'],
  ])
  t.same(
    full.pipe(h.prune(Mailer)).definitions.map(({ name }) => name),
    ['mail/pool', 'mailer', 'transport'],
  )
  t.same(unusedBeans(graphOf(full), [Mailer]), ['mark', 'idle'])
  t.notOk(startSync(full.pipe(h.override(value('mail/pool')))).has('mail/pool'))
})

t.test('wrappers and fakes that were applied inside keep their meaning', async (t) => {
  const [Reader, Writer] = [ref('reader'), ref('writer')]
  const wrapper = { read: () => 'wrapped' }
  const inside = registry(
    value('store', { read() {}, write: () => 'written' }).provides(Reader, Writer),
    [value('a').provides(Filter), value('b').provides(Filter)],
    listing('user', Reader, Writer, all(Filter)),
  ).pipe(
    h.decorate(Reader, () => wrapper),
    h.override(value(Filter, 'fake')),
  )
  const module = mount(defineModule('m', { exports: [ref('user')] }, inside), 'n')
  const [reader, writer, filters] = startSync(module).get('user')
  t.same([reader === wrapper, writer.write(), filters], [true, 'written', ['fake']])
})

t.test('a captive, a cycle and a failure name the module', async (t) => {
  const user = bean('user').supplied('request')
  const captive = defineModule(
    'm',
    { needs: [user], exports: [Mailer] },
    registry(listing('mailer', user)),
  )
  t.match(
    messageOf(registry(captive, user)),
    /^module 'm': 'mailer' \(singleton\) would keep 'user'/,
  )
  const broken = defineModule(
    'm',
    { exports: [Mailer] },
    registry(bean(Mailer).factory(() => null.x)),
  )
  t.match(thrown(() => startSync(broken)).message, /^module 'm': Creating 'mailer' failed/)
  const ring = defineModule('m', {}, registry(listing('a', ref('b')), listing('b', ref('a'))))
  t.match(messageOf(ring), /^module 'm': 'm\/a' depends on itself:\n {2}m\/a → m\/b → m\/a/)
})

t.test('a module may hold beans from XML', async (t) => {
  class Service {
    setTransport(it) {
      this.transport = it
    }
    setAbsent() {}
  }
  const xml = `<beans><bean id="service" class="Service" autowire="byName"/><alias name="service" alias="mailer"/></beans>`
  const inside = await readXml(textResource(xml, 'beans.xml'), { classes: { Service } })
  const module = defineModule('m', { needs: [Transport], exports: [Mailer] }, inside)
  t.equal(startSync(registry(module, value(Transport))).get(Mailer).transport, 'transport')
})

t.test('a wrong argument is named at once', async (t) => {
  for (const [fn, message] of [
    [() => defineModule('a/b', {}, app), 'cannot be empty, hold a /'],
    [() => defineModule('m', app), 'Expected { needs, exports }'],
    [() => defineModule('m', {}, [pool]), 'Expected a registry'],
    [() => defineModule('m', { needs: Transport }, app), 'takes a list'],
    [() => defineModule('m', { needs: [h.provider(Transport)] }, app), 'optional or all of one'],
    [() => defineModule('m', { exports: [undefined] }, app), 'circular import'],
    [() => mount(registry(pool), 'm'), 'Expected one module'],
    [() => mount(mail, 'm', { rename: [Mailer, Filter] }), 'a pair of keys'],
  ])
    t.match(thrown(fn).message, message)
})

t.test('a module is tested alone, with stand-ins that name what they lack', async (t) => {
  const transportOf = (each) => startSync(each).get(Mailer)[0][0]
  const partial = transportOf(
    registry(mail, h.fake(Transport, { send: () => 'sent' })).pipe(h.fillNeeds()),
  )
  t.same([partial.send(), await partial, JSON.stringify(partial)], ['sent', partial, '{}'])
  t.equal(
    thrown(() => partial.close()).message,
    "'transport': Its fake has no member 'close'. Give that to fake().",
  )
  const empty = transportOf(mail.pipe(h.fillNeeds()))
  t.match(
    [thrown(() => empty.send).message, thrown(empty).message],
    ["no member 'send'", 'was called'],
  )
  t.equal(transportOf(mail.pipe(h.fillNeeds(({ name }) => `fake ${name}`))), 'fake transport')

  const Typed = h.key('typed').of(Map)
  const module = defineModule(
    'm',
    { needs: [Typed, optional(Filter)], exports: [Mailer] },
    registry(listing('mailer', Typed, optional(Filter))),
  )
  const container = startSync(module.pipe(h.fillNeeds()))
  t.ok(container.get(Typed) instanceof Map && container.get(Mailer)[1] === undefined)
})

t.test('an export that is missing is reported, through every border', async (t) => {
  const inner = defineModule('inner', { exports: [Mailer] }, registry())
  t.equal(
    messageOf(mount(defineModule('outer', {}, registry(inner)), 'copy')),
    "module 'copy/inner': 'mailer': It is exported, but none of the module's beans provides it. Add its definition to the registry.",
  )
})

t.test('a bean that a profile has left out still counts as exported', async (t) => {
  const inside = registry(value(Mailer).when(h.profile('prod'))).pipe(h.profiles('dev'))
  t.equal(startSync(defineModule('mail', { exports: [Mailer] }, inside)).has(Mailer), false)
})

t.test('the longest prefix moves a setting', async (t) => {
  const reader = listing(
    'mailer',
    property('mail.host', io.string),
    property('mail.pool.size', io.string),
  )
  const module = defineModule('mail', { exports: [Mailer] }, registry(reader))
  const environment = environmentOf({ 'bulk.host': 'a', 'big.size': '9', 'bulk.pool.size': '1' })
  for (const settings of [
    { mail: 'bulk', 'mail.pool': 'big' },
    { 'mail.pool': 'big', mail: 'bulk' },
  ])
    t.same(
      startSync(mount(module, 'bulk', { settings }).pipe(placeholders(environment))).get(Mailer),
      ['a', '9'],
    )
})

t.test("an export with its module's name keeps that name in a copy", async (t) => {
  const module = defineModule('mail', { exports: [ref('mail')] }, registry(value('mail')))
  t.equal(startSync(mount(module, 'bulk')).get('mail'), 'mail')
})

t.test("a module's bean inherits a need from the parent", async (t) => {
  const inside = registry(listing('mailer', h.inherited(Transport)))
  const module = defineModule('mail', { needs: [Transport], exports: [Mailer] }, inside)
  const parent = startSync(registry(value(Transport, 'outer')))
  t.same(startSync(registry(module, value(Transport, 'own')), { parent }).get(Mailer), ['outer'])
})

t.test('a fake of a primitive is that value, and one of an object keeps its class', async (t) => {
  const members = new Map()
  const container = startSync(registry(h.fake(ref('port'), 80), h.fake(ref('cache'), members)))
  t.equal(container.get('port'), 80)
  t.ok(container.get('cache') instanceof Map)
  t.equal(inspect(container.get('cache')), inspect(members))
})

t.test('a member of allByName keeps its name when its export is renamed', async (t) => {
  const [Spam, BulkSpam] = [ref('spam'), ref('bulkSpam')]
  const inside = registry(value(Spam).provides(Filter), listing('mailer', h.allByName(Filter)))
  const module = defineModule('mail', { exports: [Mailer, Spam] }, inside)
  const [filters] = startSync(mount(module, 'bulk', { rename: [[Spam, BulkSpam]] })).get(Mailer)
  t.same([...filters.keys()], ['spam'])
})

t.test("a bean outside a module cannot take one of the module's names", async (t) => {
  t.equal(
    messageOf(registry(app, value('mail/extra'))),
    "'mail/extra': Names like this are private to module 'mail'.",
  )
})

t.test("an inner bean's problem names its holder's module", async (t) => {
  const part = bean('part').value(1).on(h.started, boom())
  const module = defineModule('mail', {}, registry(listing('mailer', h.inner(part))))
  t.equal(h.plan(module).left[0].module, 'mail')
})

t.test('a nested module may be left without what it can do without', async (t) => {
  const part = listing('mailer', optional(Transport))
  const inner = defineModule(
    'inner',
    { needs: [optional(Transport)], exports: [Mailer] },
    registry(part),
  )
  t.same(startSync(defineModule('outer', { exports: [Mailer] }, inner)).get(Mailer), [undefined])
})

t.test("a fake lets pass only test libraries' own questions", async (t) => {
  const fake = startSync(registry(h.fake(Mailer, {}))).get(Mailer)
  t.equal(fake.asymmetricMatch, undefined)
  t.match(thrown(() => fake.asymmetricMatches).message, "no member 'asymmetricMatches'")
})
