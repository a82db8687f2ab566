// What the users of a bean's other contracts get, where a wrapper or a fake serves only one.
import * as h from 'haricot'
import { bean, plan, registry, startSync } from 'haricot'
import t from 'tap'
import { boom, listing, problemsOf, ref, thrown, tick } from '../support/helpers.js'

const [Reads, Writes, Counts] = ['reads', 'writes', 'counts'].map(ref)
const store = (value) => bean('store').value(value).provides(Reads).provides(Writes)
const wrapped = (original, wrapper) =>
  startSync(registry(store(original)).pipe(h.decorate(Reads, () => wrapper))).get(Writes)
const faking = (original, members = { read() {} }) =>
  startSync(registry(original).pipe(h.override(h.fake(Reads, members))))

t.test('a wrapper that has every member is given as it is', async (t) => {
  const object = { read() {} }
  t.equal(wrapped({ read() {} }, object), object)
  const arrow = () => {}
  t.equal(
    wrapped(function () {}, arrow),
    arrow,
  )
  const bare = Object.assign(Object.create(null), { read() {} })
  t.equal(wrapped({ read() {} }, bare), bare)
})

t.test("an object's name and its own toJSON are members like any other", async (t) => {
  t.equal(wrapped({ name: 'main' }, {}).name, 'main')
  t.equal(JSON.stringify(wrapped({ toJSON: () => 'original' }, {})), '"original"')
})

t.test('an overlay can be called if the wrapper or the original can', async (t) => {
  t.equal(typeof wrapped({ write() {} }, {}), 'object')
  t.equal(wrapped({ write() {} }, () => 'wrapper')(), 'wrapper')
  t.equal(wrapped(() => 'original', {})(), 'original')
})

t.test("a prototype's fake falls back on one original for each instance", async (t) => {
  let made = 0
  const original = bean('store')
    .factory(() => ({ id: ++made }))
    .scoped('prototype')
    .provides(Reads)
    .provides(Writes)
  const fake = bean(Reads).factory(() => ({ read() {} }))
  const container = startSync(registry(original).pipe(h.override(fake)))
  const [first, second] = [container.get(Writes), container.get(Writes)]
  t.same([made, first.id, first.id, second.id], [0, 1, 1, 2])
})

t.test('a class whose members are all fields still stands behind its fake', async (t) => {
  class Store {
    write = () => 'written'
  }
  const original = bean('store').construct(Store).provides(Reads).provides(Writes)
  t.equal(faking(original).get(Writes).write(), 'written')
})

t.test('an original that cannot stand in is named with the contracts that wanted it', async (t) => {
  const original = bean('store').factory(boom()).provides(Reads).provides(Writes).provides(Counts)
  t.match(
    thrown(() => faking(original).get(Writes).write).message,
    /lacks 'write', which a user of 'writes' or 'counts' asks for.*'store#original'/,
  )
})

t.test('the fake of a supplied bean has no original behind it', async (t) => {
  const fake = { read() {} }
  const original = bean('store').supplied('request').provides(Reads).provides(Writes)
  const app = registry(original).pipe(h.override(bean(Reads).value(fake)))
  t.equal(startSync(app).get(Writes), fake)
})

t.test('an override makes no bean primary', async (t) => {
  const [a, b] = ['a', 'b'].map((name) => bean(name).value(name).provides(Reads))
  const app = registry(a, b, listing('user', Reads)).pipe(h.override(bean('a').value('fake')))
  t.same(problemsOf(app), [['Ambiguous', 'user', 'reads']])
})

t.test('advice runs for methods, and not for what every object has', async (t) => {
  const advised = []
  const it = bean('it').value({ work() {}, then() {}, *[Symbol.iterator]() {} })
  const advice = ({ method, proceed }) => (advised.push(method), proceed())
  const got = startSync(registry(it).pipe(h.aroundMethods(it, advice))).get(it)
  for (const method of ['work', 'then', 'toString', Symbol.iterator]) got[method]()
  t.same([advised, typeof got], [['work'], 'object'])
})

t.test("a close waits for an interceptor's async beforeDestroy", async (t) => {
  const log = []
  const beforeDestroy = async () => void (await tick(), log.push('flushed'))
  const it = listing('it').destroy(() => void log.push('destroyed'))
  await startSync(registry(it).pipe(h.intercept({ beforeDestroy }))).close()
  t.same(log, ['flushed', 'destroyed'])
})

t.test('prune keeps a whole group, each delegate of a chain, and a factory object', async (t) => {
  const kept = (root, ...beans) =>
    registry(root, beans)
      .pipe(h.prune(root))
      .definitions.map(({ name }) => name)
  const base = bean('base').value(1).provides(Reads)
  const cache = listing('cache', Reads).provides(Reads).primary()
  t.same(kept(listing('root', Reads), base, cache), ['root', 'base', 'cache'])
  t.same(kept(listing('root', h.all(Reads)), base, listing('best').provides(Reads).primary()), [
    'root',
    'base',
    'best',
  ])
  t.match(plan(registry().pipe(h.prune(Reads))).left, [{ reason: /keep/ }])
})

t.test("prune keeps a contract's alias while one of its providers is left", async (t) => {
  const [a, b] = ['a', 'b'].map((name) => bean(name).value(name).provides(Reads))
  t.equal(startSync(registry(a, b, h.alias(Reads, 'any')).pipe(h.prune(a))).get('any'), 'a')
})

t.test('profiles settles no problem but its own', async (t) => {
  const app = registry().pipe(h.override(bean('absent').value(1)), h.profiles('test'))
  t.equal(problemsOf(app).length, 1)
})

t.test('an original that stands in neither starts nor listens', async (t) => {
  const log = []
  const original = bean('store')
    .factory(() => ({ write: () => 'written' }))
    .provides(Reads)
    .provides(Writes)
    .onStart(() => void log.push('onStart'))
    .on(h.closing, () => void log.push('closing'))
  const container = faking(original)
  t.equal(container.get(Writes).write(), 'written')
  await container.close()
  t.same(log, [])
})

t.test('a post-processor keeps the very definitions that it does not change', async (t) => {
  const it = listing('it', h.struct({ Reads }), h.inner(listing('part'))).inject(Writes, () => {})
  t.equal(registry(it).pipe(h.mapDefinitions((each) => each)).definitions[0], it)
})

t.test('a later override finds a name that an earlier one has added', async (t) => {
  const first = bean('store').value(2).alias('other')
  const app = registry(bean('store').value(1)).pipe(h.override(first, bean('other').value(3)))
  t.equal(startSync(app).get('store'), 3)
})

t.test('an override reaches both a bean under a profile and what stands behind it', async (t) => {
  const named = bean('reads').value('named').when(h.profile('cloud'))
  const app = registry(named, bean('local').value('local').provides(Reads)).pipe(
    h.override(bean(Reads).value('fake')),
  )
  for (const active of ['cloud', 'laptop'])
    t.equal(startSync(app.pipe(h.profiles(active))).get(Reads), 'fake')
})

t.test("a decorator reaches a factory object under its product's profile", async (t) => {
  const product = (value, name) =>
    h.factoryBean(
      bean('it')
        .value({ getObject: () => value })
        .when(h.profile(name)),
    )
  const doubling = h.decorate(h.factoryOf(ref('it')), (maker) => ({
    getObject: () => 2 * maker.getObject(),
  }))
  const app = registry(product(1, 'a'), product(2, 'b')).pipe(doubling)
  t.same(
    ['a', 'b'].map((name) => startSync(app.pipe(h.profiles(name))).get('it')),
    [2, 4],
  )
})
