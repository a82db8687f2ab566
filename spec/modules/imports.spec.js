// Modules that share another, and what goes wrong where they nest it instead.
import * as h from 'haricot'
import { all, bean, defineModule, inModule, mount, optional, registry, startSync } from 'haricot'
import { environmentOf, placeholders, property } from 'haricot/config'
import { fetchScope, fromRequest, httpRequest } from 'haricot/http'
import { warningsOf } from 'haricot/inspect'
import * as io from 'io-ts'
import t from 'tap'
import { listing, problemsOf, ref, thrown } from '../support/helpers.js'

const [Db, Url, Users, Orders, Check] = ['db', 'url', 'users', 'orders', 'check'].map(ref)
const value = (name, it = name.name ?? name) => bean(name).value(it)
const messageOf = (app) => h.renderProblems(h.plan(app).left ?? [])

const pool = listing('pool', Url)
const database = defineModule(
  'database',
  { needs: [Url], exports: [Db] },
  registry(pool, listing('db', pool)),
)
const feature = (name) =>
  defineModule(name, { imports: [database], exports: [ref(name)] }, registry(listing(name, Db)))
const [users, orders] = ['users', 'orders'].map(feature)

t.test(
  'an imported module comes along once, however its importers are nested or mounted',
  async (t) => {
    const shop = defineModule(
      'shop',
      { exports: [Orders, ref('own')] },
      registry(orders, value('db', 'private'), listing('own', Db)),
    )
    const mall = defineModule(
      'mall',
      { imports: [users], exports: [Orders, ref('own')] },
      mount(shop, 'stall'),
    )
    const copy = mount(users, 'staff', { rename: [[Users, ref('staff')]] })
    for (const more of [[], database]) {
      const app = registry(mall, copy, value(Url), more)
      const container = startSync(app)
      for (const name of ['users', 'orders', 'staff'])
        t.equal(container.get(name)[0], container.get(Db), name)
      t.same(
        [container.get(Db), container.get('own'), warningsOf(app)],
        [[['url']], ['private'], []],
      )
    }
    t.match(
      messageOf(mall),
      /^module 'database': 'database\/pool' needs 'url', which no bean provides.$/,
    )
    t.same(startSync(users.pipe(h.fillNeeds(() => 'filled'))).get(Users), [[['filled']]])
  },
)

t.test('a module sees what its imports export, and nothing else of them', async (t) => {
  const needing = (need) =>
    registry(defineModule('m', { imports: [users] }, registry(listing('a', need))), value(Url))
  t.same(
    [Users, Db, pool].map((need) => problemsOf(needing(need)).length),
    [0, 1, 1],
  )
  const checks = (name) =>
    defineModule(name, { exports: [Check] }, registry(value('check1', name).provides(Check)))
  const health = defineModule(
    'health',
    { imports: [checks('a'), checks('b')], exports: [Users] },
    registry(listing('users', all(Check))),
  )
  t.same(startSync(registry(health, value('other').provides(Check))).get(Users), [['a', 'b']])
  const core = defineModule('core', { imports: [database], exports: [Db] }, registry())
  const above = defineModule(
    'above',
    { imports: [core], exports: [Users] },
    registry(listing('users', Db)),
  )
  t.same(startSync(registry(above, value(Url))).get(Users), [[['url']]])
  t.match(
    thrown(() => defineModule('m', { imports: [registry(pool)] }, registry())).message,
    'Expected one module',
  )
  t.throws(() => defineModule('m', { exports: [database] }, registry()), /List the keys/)
})

t.test('one fake reaches every importer, wherever it is applied', async (t) => {
  const faking = h.override(value(Db, 'fake'))
  for (const app of [registry(users, orders).pipe(faking), registry(orders, users.pipe(faking))]) {
    const container = startSync(registry(app, value(Url)))
    t.same([container.get(Users), container.get(Orders)], [['fake'], ['fake']])
  }
  t.match(
    messageOf(registry(orders.pipe(faking), users.pipe(faking))),
    'two importers have each changed it',
  )
  t.match(
    messageOf(defineModule('shop', {}, users.pipe(faking))),
    'only the application can override',
  )
  const lazy = defineModule('shop', {}, users.pipe(h.lazyByDefault))
  t.same(problemsOf(registry(lazy, orders, value(Url))), [])
  t.same(
    registry(users, orders, value(Url))
      .pipe(h.prune(Users))
      .definitions.map(({ name }) => name),
    ['database/pool', 'db', 'users', 'url'],
  )
})

t.test("mount moves its module's settings, and not those of an import", async (t) => {
  const reading = (name, face) =>
    defineModule(
      name,
      { ...face, exports: [ref(name)] },
      registry(listing(name, property('a.size', io.string))),
    )
  const copy = mount(reading('users', { imports: [reading('db')] }), 'staff', {
    settings: { a: 'b' },
  })
  const container = startSync(
    copy.pipe(placeholders(environmentOf({ 'a.size': 'a', 'b.size': 'b' }))),
  )
  t.same([container.get(Db), container.get(Users)], [['a'], ['b']])
})

t.test('inModule fakes a private bean, a contract or an export, at any depth', async (t) => {
  const inside = registry(
    value('secret'),
    value('sql').provides(ref('repository')),
    listing('users', ref('repository')),
  )
  const accounts = defineModule('accounts', { exports: [Users] }, inside)
  const shop = defineModule('shop', { exports: [Users] }, accounts)
  const faked = (app, fake) =>
    startSync(registry(app, value('mark')).pipe(h.override(fake))).get(Users)
  const fake = listing('repository', ref('secret'), ref('mark'))
  t.same(faked(accounts, inModule(accounts, fake)), [['secret', 'mark']])
  t.same(faked(shop, inModule(shop, inModule(accounts, fake))), [['secret', 'mark']])
  t.same(faked(accounts, inModule(accounts, value(Users, 'fake'))), 'fake')
  t.match(
    messageOf(shop.pipe(h.override(fake))),
    "Only a module has it, as 'shop/accounts/repository'. Make a key with that path, or use inModule()",
  )
})

t.test('inModule refuses a bean that the module takes from outside', async (t) => {
  for (const [module, key] of [
    [users, Db],
    [database, Url],
  ])
    t.throws(() => inModule(module, value(key)), /takes it from outside.* without inModule/)
})

t.test('mount renames what a module exports of its imports', async (t) => {
  const inside = registry(listing('users', Db))
  const core = defineModule('core', { imports: [database], exports: [Db, Users] }, inside)
  const copy = mount(core, 'copy', { rename: [[Db, Check]] })
  const container = startSync(registry(copy, value(Url)))
  t.equal(container.get(Check), container.get(Db))
  t.equal(container.get(Users)[0], container.get(Db))
})

t.test('a module in two places is a warning, unless it was mounted', async (t) => {
  const around = (name, it = database) => defineModule(name, { needs: [Url] }, it)
  const reasons = (...modules) => warningsOf(registry(modules)).map(({ reason }) => reason)
  t.match(reasons(around('a'), around('b')), {
    length: 1,
    0: /'a\/database', 'b\/database'.*imports.*mount\(\)/,
  })
  t.match(reasons(around('a'), users), { length: 1, 0: "'a/database', 'database'" })
  const a = around('a')
  t.match(reasons(around('b', a), around('c', a)), { length: 1, 0: "'b/a', 'c/a'" })
  t.same(reasons(a, mount(a, 'b'), around('c', mount(database, 'own'))), [])
})

t.test('so is what a nested module could use, but is not passed on', async (t) => {
  for (const ask of [optional, all]) {
    const library = defineModule(
      'library',
      { needs: [ask(Check)] },
      registry(listing('gate', ask(Check))),
    )
    const count =
      (needs, ...own) =>
      (provided) =>
        warningsOf(registry(defineModule('feature', { needs }, registry(library, own)), provided))
          .length
    const guard = value('guard').provides(Check)
    t.same(
      [count([])(guard), count([])([]), count([ask(Check)])(guard), count([], guard)(guard)],
      [1, 0, 0, Number(ask === all)],
    )
  }
})

t.test(
  'a module sees the same outside, whether or not a profile has its own beans off',
  async (t) => {
    const debug = value('debug').provides(Check).when(h.profile('dev'))
    const inside = registry(debug, listing('users', all(Check), optional(Check)))
    for (const [profile, expected] of Object.entries({
      dev: [['debug'], 'debug'],
      prod: [[], undefined],
    }))
      for (const beans of [inside, inside.pipe(h.profiles(profile))]) {
        const app = registry(
          defineModule('admin', { exports: [Check, Users] }, beans),
          value('home').provides(Check),
        )
        t.same(startSync(app.pipe(h.profiles(profile))).get(Users), expected)
      }
  },
)

t.test('defaults are settled from the outside in', async (t) => {
  const fallback = (name) => value(Url, name).when(h.notProvided())
  const mail = defineModule(
    'mail',
    { needs: [optional(Url)], exports: [Users] },
    registry(fallback('mail'), listing('users', Url)),
  )
  const shop = defineModule(
    'shop',
    { needs: [optional(Url)], exports: [Users] },
    registry(mail, fallback('shop')),
  )
  const config = defineModule('config', { exports: [Url] }, registry(fallback('config')))
  const apps = [mail, shop, registry(shop, config), registry(config, shop, fallback('app'))]
  t.same(
    apps.map((app) => startSync(app).get(Users)[0]),
    ['mail', 'shop', 'config', 'app'],
  )
})

t.test("allByName keeps a module's member whose name is also another's", async (t) => {
  const inside = registry(
    value('auth', 'own').provides(Check),
    listing('users', h.allByName(Check)),
  )
  const module = defineModule('m', { needs: [all(Check)], exports: [Users] }, inside)
  const [members] = startSync(registry(module, value('auth').provides(Check))).get(Users)
  t.same(Object.fromEntries(members), { 'm/auth': 'own', auth: 'auth' })
})

t.test('httpRequest() works in a module, also mounted and beside the public one', async (t) => {
  const inside = registry(httpRequest(), listing('users', fromRequest(httpRequest())))
  const module = defineModule('m', { exports: [Users] }, inside)
  const container = startSync(
    registry(module, mount(module, 'n', { rename: [[Users, Orders]] }), httpRequest()),
  )
  const answer = async (request) => {
    for (const key of [Users, Orders]) t.equal(await container.get(key)[0](request), request)
  }
  await fetchScope(container, answer)(new Request('http://localhost/'))
})

t.test("a private bean's definition never gives another bean of its name", async (t) => {
  const nested = defineModule('shop', { needs: [Url] }, database)
  for (const stranger of [value('pool'), value('other').provides(ref('pool'))]) {
    const container = startSync(registry(nested, value(Url), stranger))
    for (const from of [
      container,
      container.openScope('request'),
      startSync(registry(), { parent: container }),
    ])
      t.match(thrown(() => from.get(pool)).message, "private to module 'shop/database'")
  }
  const both = registry(database, value(Url), pool)
  t.same(
    [startSync(both).get(pool), startSync(both.pipe(h.override(value('pool')))).get(pool)],
    [['url'], 'pool'],
  )
})

t.test('fake takes any instance', async (t) => {
  class Mailer {
    #sent = []
    get count() {
      return this.#sent.length
    }
    send(text) {
      this.#sent.push(text)
    }
  }
  const faked = (it) => startSync(registry(h.fake(Db, it))).get(Db)
  const mailer = faked(new Mailer())
  mailer.send('hi')
  t.same([mailer.count, mailer instanceof Mailer], [1, true])
  t.match(thrown(() => mailer.flush).message, "no member 'flush'")
  for (const it of [new Map(), [1], new Date()]) t.equal(faked(it), it)
  t.equal(faked(new URLSearchParams('a=b')).get('a'), 'b')
})

t.test('two changed copies are reported once, also beside another problem', async (t) => {
  const faking = h.override(value(Db, 'fake'))
  const slip = registry(value('other')).pipe(h.override(value('nobody')))
  const faulty = registry(slip, orders.pipe(faking), users.pipe(faking))
  for (const app of [faulty, registry(faulty, value(Url))]) {
    t.match(messageOf(app), 'nobody')
    t.equal(messageOf(app).split('two importers have each changed it').length, 2)
  }
})
