// Wrapping or faking one of a bean's contracts.
import { inspect } from 'node:util'
import * as h from 'haricot'
import { all, bean, decorate, key, override, profile, profiles, registry, startSync } from 'haricot'
import { environmentOf, placeholders, propertyIs } from 'haricot/config'
import t from 'tap'
import { boom, listing, onBothTiers, ref, thrown } from '../support/helpers.js'

class Store {
  #data = 'real'
  size = 1
  read() {
    return this.#data
  }
  write(data) {
    return (this.#data = data)
  }
}
const [Reader, Writer] = [ref('reader'), ref('writer')]
const store = bean('store').construct(Store).provides(Reader, Writer)
const user = listing('user', Reader, Writer, all(Reader), h.provider(Reader), h.optional(Reader))

onBothTiers(t, "a wrapper's users get it, and the others keep their methods", (t, options) => {
  for (const scope of ['singleton', 'request', 'prototype']) {
    const wrappers = new Set()
    const upper = decorate(Reader, (it) => {
      const wrapper = { read: () => it.read().toUpperCase() }
      wrappers.add(wrapper)
      return wrapper
    })
    const app = registry(store.scoped(scope), user.scoped('prototype')).pipe(upper)
    const request = startSync(app, options).openScope('request')
    for (let time = 0; time < 3; time++) {
      const [reader, writer, [member], provide, optional] = request.get(user)
      t.ok(
        [reader, member, provide(), optional, request.get(Reader)].every((it) => wrappers.has(it)),
      )
      writer.size = 2
      t.same([writer.write('new'), writer.read(), writer.size], ['new', 'NEW', 2])
      t.ok('write' in writer && request.get(store).write && request.get(key('writer').of(Store)))
    }
  }
})

t.test('a wrapper that serves every contract is the bean', async (t) => {
  const wrapper = new Store()
  const container = startSync(registry(store).pipe(decorate(Reader, () => wrapper)))
  t.ok([Reader, Writer, store].every((each) => container.get(each) === wrapper))
})

t.test('wrappers for several contracts add up, in either order', async (t) => {
  const seen = []
  const reading = decorate(Reader, (it) => (seen.push(it), { read: () => `(${it.read()})` }))
  const writing = decorate(Writer, (it) => ({ write: (data) => it.write(`${data}!`) }))
  for (const steps of [
    [reading, writing],
    [writing, reading],
  ]) {
    const container = startSync(registry(store).pipe(...steps))
    container.get(Writer).write('a')
    t.same([container.get(Reader).read(), container.get(store).size], ['(a!)', 1])
  }
  seen.length = 0
  const same = decorate(Reader, (it) => it)
  t.equal(
    startSync(registry(store).pipe(reading, same, reading))
      .get(Reader)
      .read(),
    '((real))',
  )
  t.same(Object.keys(seen[1]), ['read'], 'the second gets the first')
})

t.test("a key's own name is a contract too, and so may be a function", async (t) => {
  const send = bean(Reader)
    .factory(() => Object.assign(() => 'sent', { write: () => 'written' }))
    .provides(Writer)
  const wrapped = startSync(registry(send).pipe(decorate(Reader, (it) => () => `${it()}!`)))
  t.same([wrapped.get(Reader)(), wrapped.get(Writer).write()], ['sent!', 'written'])
  const other = startSync(registry(send).pipe(decorate(Writer, () => ({ write: () => 'w' }))))
  t.same([other.get(Reader)(), other.get(Writer).write()], ['sent', 'w'])
  const faked = startSync(registry(send).pipe(override(bean(Reader).value(() => 'fake'))))
  t.same([faked.get(Reader)(), faked.get(Writer).write()], ['fake', 'written'])
})

t.test('the original of a fake is built only for a member that the fake lacks', async (t) => {
  const log = []
  const real = bean('store')
    .needs(ref('db'))
    .factory((db) => (log.push(`+store of ${db}`), new Store()))
    .destroy(() => log.push('-store'))
    .provides(Reader, Writer)
  const fake = { read: () => 'fake' }
  const app = registry(real, user, bean('db').value('db')).pipe(override(bean(Reader).value(fake)))
  const container = startSync(app)
  const [reader, writer] = container.get(user)
  t.same([reader === fake, (await writer).read(), log], [true, 'fake', []])
  t.same([writer.write('a'), writer.write('b')], ['a', 'b'])
  await container.close()
  t.same(log, ['+store of db', '-store'])

  const slice = startSync(app.pipe(h.prune(user)))
  t.notOk(slice.has('db'))
  t.match(
    thrown(() => slice.get(Writer).write).message,
    /^'store': Its fake lacks 'write', which a user of 'writer' asks for.* needs 'db'/,
  )
})

t.test('a fake that is known to serve every contract is the bean', async (t) => {
  const fake = { read: () => 1, write: () => 2 }
  const unknown = bean('store').factory(boom()).provides(Reader, Writer)
  for (const [original, replacement] of [
    [store, bean(Reader).value(fake)],
    [unknown, bean(Reader).value(fake).provides(Writer)],
    [unknown, bean('store').value(fake)],
  ])
    t.equal(startSync(registry(original).pipe(override(replacement))).get(Writer), fake)
})

t.test('a faked group holds the fake once', async (t) => {
  const Channel = ref('channel')
  const channel = (name) => bean(name).value(name).provides(Channel)
  const faking = (value) => override(bean(Channel).value(value))
  const app = registry(
    channel('sms').when(profile('sms')),
    channel('mail'),
    channel('fax').provides(ref('paper')),
    listing('user', all(Channel), Channel, all(ref('paper')), ref('mail')),
  )
  for (const active of ['sms', 'none'])
    for (const steps of [[faking('fake')], [faking('first'), faking('fake')]])
      t.same(startSync(app.pipe(...steps, profiles(active))).get('user'), [
        ['fake'],
        'fake',
        ['fake'],
        'fake',
      ])
})

t.test('an override with conditions applies only while they all hold', async (t) => {
  const fake = bean('m').value('fake').when(profile('test')).when(propertyIs('fake', true))
  const app = registry(bean('m').value('real').alias('other')).pipe(
    override(fake),
    decorate(ref('other'), (it) => `${it}!`),
  )
  for (const active of ['test', 'prod'])
    for (const isOn of [true, false]) {
      const settling = [profiles(active), placeholders(environmentOf({ fake: isOn }))]
      for (const steps of [settling, settling.toReversed()])
        t.equal(
          startSync(app.pipe(...steps)).get('other'),
          active === 'test' && isOn ? 'fake!' : 'real!',
        )
    }
})

t.test("a wrapper's destroy hook gets the wrapper, or the original that was kept", async (t) => {
  for (const contracts of [[], [Reader, Writer]])
    for (const wrapper of [{ read: () => 'wrapped' }, undefined]) {
      const destroyed = []
      const original = new Store()
      const store = bean('store')
        .value(original)
        .provides(...contracts)
      const wrapping = decorate(contracts[0] ?? store, () => wrapper, {
        destroy: (it) => void destroyed.push(it),
      })
      await startSync(registry(store).pipe(wrapping)).close()
      t.equal(destroyed.length, 1)
      t.equal(destroyed[0], wrapper ?? original)
    }
})

t.test("a wrapped function's other users can call it, and see the wrapper's members", async (t) => {
  const client = Object.assign(() => 'original', { read: () => 'real' })
  const app = registry(bean('client').value(client).provides(Reader, Writer))
  const writerWith = (wrapper) => startSync(app.pipe(decorate(Reader, () => wrapper))).get(Writer)

  const wrapper = { read: () => 'wrapped' }
  const overObject = writerWith(wrapper)
  t.same([overObject(), overObject.read()], ['original', 'wrapped'])
  t.equal(inspect(overObject), inspect(wrapper))
  const overFunction = writerWith(() => 'wrapper')
  t.same([overFunction(), overFunction.read()], ['wrapper', 'real'])
  const whole = Object.assign(() => 'wrapper', wrapper)
  t.equal(writerWith(whole), whole)
})

t.test('an interceptor that returns null in place of an object is refused', async (t) => {
  const app = registry(bean('store').construct(Store)).pipe(h.intercept({ afterInit: () => null }))
  t.match(thrown(() => startSync(app)).message, 'An interceptor returned null in its place.')
})

t.test('a fake that has all the members of a value serves every contract itself', async (t) => {
  const fake = { read: () => 'fake', write: () => 'fake' }
  const store = bean('store').value({ read: boom(), write: boom() }).provides(Reader, Writer)
  t.equal(startSync(registry(store).pipe(override(bean(Reader).value(fake)))).get(Writer), fake)
})

t.test('a default whose setting was never read is a problem', async (t) => {
  const store = bean('store').value(1).when(h.notProvided()).when(propertyIs('store', 'on'))
  t.equal(
    thrown(() => startSync(registry(store))).problems[0].reason,
    'Its condition needs the placeholders() post-processor.',
  )
})
