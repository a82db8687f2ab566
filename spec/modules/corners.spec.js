// Modules where they meet fakes, settings, conditions and factory objects.
import { inspect } from 'node:util'
import * as h from 'haricot'
import { bean, defineModule, key, mount, plan, registry, startSync } from 'haricot'
import { environmentOf, placeholders, property, propertyIs } from 'haricot/config'
import { warningsOf } from 'haricot/inspect'
import * as io from 'io-ts'
import t from 'tap'
import { listing, one, problemsOf, ref, thrown } from '../support/helpers.js'

const reasonsOf = (app) => (plan(app).left ?? []).map(({ reason }) => reason)
const faked = (...args) => startSync(registry(h.fake(...args))).get('it')

t.test('a fake keeps its spies, prints as its members and may be a function', async (t) => {
  const spy = () => {}
  const fake = faked(ref('it'), { spy })
  t.ok(fake.spy === spy && fake.toString === Object.prototype.toString)
  t.equal(fake[Symbol.iterator], undefined)
  t.match(inspect(fake), 'spy')
  t.match(thrown(() => fake.price$$).message, "has no member 'price$$'")
  t.equal(faked(ref('it'), () => 7)(), 7)
  t.match(thrown(() => faked(ref('it')).anything).message, "has no member 'anything'")
})

t.test("a fake is found by its key's class", async (t) => {
  class Mailer {}
  const container = startSync(registry(h.fake(key('it').of(Mailer), { sent: 0 })))
  t.equal(container.get(Mailer).sent, 0)
})

t.test(
  "inModule fakes an export, and the fake sees the module's needs and private beans",
  async (t) => {
    const api = listing('api')
    const face = { needs: [ref('db')], exports: [api] }
    const module = defineModule('m', face, registry(api, bean('secret').value('private')))
    const renamed = mount(module, 'n', {
      rename: [
        [api, ref('api2')],
        [ref('db'), ref('db2')],
      ],
    })
    const fake = h.inModule(renamed, listing('api', ref('db'), ref('secret')))
    const app = registry(renamed, bean('db2').value('second')).pipe(h.override(fake))
    t.same(startSync(app).get('api2'), ['second', 'private'])
  },
)

t.test('mount moves the settings that conditions read, and the items of a list', async (t) => {
  const hosts = listing('hosts', property('db.hosts[0]', io.string)).when(
    propertyIs('db.enabled', true),
  )
  const module = defineModule('m', { exports: [hosts] }, registry(hosts))
  const moved = mount(module, 'n', {
    settings: { 'db.hosts': 'replicas', 'db.enabled': 'replicated' },
  })
  const settings = placeholders(environmentOf({ replicas: ['r1'], replicated: true }))
  t.same(startSync(moved.pipe(settings)).get(hosts), ['r1'])
})

t.test('mount renames neither what a module only imports, nor to an alias of itself', async (t) => {
  const pool = one('pool')
  const db = defineModule('db', { exports: [pool] }, registry(pool))
  const user = listing('user', pool)
  const importing = (exports) => defineModule('m', { imports: [db], exports }, registry(user))
  t.match(reasonsOf(mount(importing([user]), 'n', { rename: [[pool, ref('other')]] })), [
    "It neither needs nor exports 'pool'.",
  ])
  t.equal(startSync(mount(importing([pool]), 'n')).get(pool), 1)
})

t.test(
  'a mounted copy is no second place of its module, though what it nests twice is',
  async (t) => {
    const pool = defineModule('pool', {}, registry(one('size')))
    const around = (name, ...inside) => defineModule(name, {}, registry(inside))
    const once = around('m', pool, around('other', one('x')))
    t.same(warningsOf(registry(once, mount(once, 'n'))), [])
    const twice = mount(around('m', around('a', pool), around('b', pool)), 'n')
    t.match(warningsOf(twice), [{ reason: "'n/a/pool', 'n/b/pool'" }])
  },
)

t.test("a module may export and ask for a product's factory object", async (t) => {
  const maker = { getObject: () => 1 }
  const product = h.factoryBean(bean('product').value(maker))
  const user = listing('user', h.optional(h.factoryOf(product)))
  const exports = [product, h.factoryOf(product), user]
  const container = startSync(defineModule('m', { exports }, registry(product, user)))
  t.ok(container.get(user)[0] === maker && container.get('&product') === maker)
})

t.test('a module cannot decorate what it imports, but keeps what that has decorated', async (t) => {
  const pool = one('pool')
  const twice = h.decorate(pool, (it) => 2 * it)
  const db = defineModule('db', { exports: [pool] }, registry(pool).pipe(twice))
  const feature = defineModule('feature', { imports: [db] }, registry(listing('user', pool)))
  t.match(reasonsOf(defineModule('m', {}, feature.pipe(twice))), [/^Its module is imported/])
  const ordered = feature.pipe(h.mapDefinitions((each) => each.order(1)))
  t.equal(startSync(defineModule('m', {}, ordered)).get(pool), 2)
})

t.test("an imported module's beans that a profile leaves out stay its own", async (t) => {
  const pool = one('pool').when(h.profile('cloud'))
  const db = defineModule('db', { exports: [pool] }, registry(pool))
  const feature = defineModule('feature', { imports: [db] }, registry(listing('user', pool)))
  const app = defineModule('m', {}, feature.pipe(h.profiles('local')))
  t.match(plan(app).left, [{ _tag: 'Missing', isLeftOut: true }])
})

t.test('a bean that a profile left out inside a module is named as such', async (t) => {
  const cache = one('cache').when(h.profile('cloud'))
  const inside = registry(cache, listing('user', cache)).pipe(h.profiles('local'))
  t.match(plan(defineModule('m', {}, inside)).left, [{ _tag: 'Missing', isLeftOut: true }])
})

t.test(
  'two importers may each change a shared bean under profiles that exclude each other',
  async (t) => {
    const pool = one('pool')
    const db = defineModule('db', { exports: [pool] }, registry(pool))
    const importer = (name) =>
      defineModule(name, { imports: [db] }, registry()).pipe(
        h.mapDefinitions((each) => each.when(h.profile(name))),
      )
    t.same(problemsOf(registry(importer('a'), importer('b')).pipe(h.profiles('a'))), [])
  },
)

t.test("a module's scope is the application's, and its event reaches outside", async (t) => {
  const [saved, heard] = [h.event('saved').of(), []]
  const job = listing('job', h.publisher(saved)).scoped('batch')
  const module = defineModule('m', { exports: [job] }, registry(h.scope('batch'), job))
  const ear = one('ear').on(saved, (_, id) => void heard.push(id))
  const app = registry(mount(module, 'n'), ear).pipe(h.prune(job))
  await startSync(app).openScope('batch').get(job)[0](7)
  t.same(heard, [7])
})

t.test('the override of a name that two modules have names both paths', async (t) => {
  const [a, b] = ['a', 'b'].map((name) => defineModule(name, {}, registry(one('repo'))))
  t.match(reasonsOf(registry(a, b).pipe(h.override(one('repo')))), ["'a/repo' and 'b/repo'"])
})
