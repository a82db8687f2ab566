// What a container or a plan says of its beans, without building them.
import * as h from 'haricot'
import { bean, registry, startSync } from 'haricot'
import t from 'tap'
import { ref } from '../support/helpers.js'

const values = (...names) => names.map((name) => bean(name).value(name))

t.test('a plan names the kind of each dependency', async (t) => {
  const [first, db, log, clock, cache, mail, sink] = values(
    'first',
    'db',
    'log',
    'clock',
    'cache',
    'mail',
    'sink',
  )
  const holder = bean('holder')
    .inject(log, () => {})
    .dependsOn(first)
    .needs(h.struct({ db }), h.provider(clock), h.optional(cache), h.all(sink))
    .needs(h.inner(bean().needs(mail).value(1)))
    .value(1)
  const { beans } = h.plan(registry(holder, first, db, log, clock, cache, mail, sink)).right
  t.same(
    beans
      .find(({ name }) => name === 'holder')
      .dependencies.map(({ name, kind }) => `${name} ${kind}`),
    [
      'first dependsOn',
      'db needs',
      'clock provider',
      'cache optional',
      'sink all',
      'mail inner',
      'log inject',
    ],
  )
})

t.test('a fake does not depend on what its original needs', async (t) => {
  const [db] = values('db')
  const store = bean('store').needs(db).value({}).provides(ref('reader'), ref('writer'))
  const app = registry(db, store).pipe(h.override(bean(ref('reader')).value({})))
  t.same(h.dependenciesOf(startSync(app), 'store'), [])
})

t.test("questions follow aliases, and reach factory objects and a parent's beans", async (t) => {
  const db = bean('db').value(1).alias('database')
  const pool = h.factoryBean(
    bean('pool')
      .needs(db)
      .factory(() => ({ getObject: () => 1 })),
  )
  const child = startSync(registry(pool, values('shadowed')), {
    parent: startSync(registry(db, values('shadowed'))),
  })
  t.same(h.dependentsOf(child, 'database'), ['&pool'])
  t.same(h.beanNames(child), ['pool', 'shadowed', 'db'])
  t.same(child.aliasesOf('database'), ['db'])
})

t.test('a class that several beans have stands for the primary one', async (t) => {
  class Db {}
  const container = startSync(registry(bean('a').construct(Db), bean('b').construct(Db).primary()))
  t.equal(container.get(Db), container.get('b'))
})

t.test("a child's bean of a class wins over its parent's", async (t) => {
  class Db {}
  const parent = startSync(registry(bean('outer').construct(Db)))
  const child = startSync(registry(bean('own').construct(Db)), { parent })
  t.equal(child.get(Db), child.get('own'))
})

t.test('a key takes no class to check against, since it has its own type', async (t) => {
  const [db] = values('db')
  t.equal(startSync(registry(db)).get(ref('db'), Date), 'db')
})

t.test('an inner bean without a name is called inner', async (t) => {
  const part = bean()
    .needs(h.ownName)
    .factory((name) => name)
  const holder = bean('holder')
    .needs(h.inner(part))
    .factory((name) => name)
  t.equal(startSync(registry(holder)).get(holder), 'holder#inner')
})
