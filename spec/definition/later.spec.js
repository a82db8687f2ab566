// Dependencies that get their bean later, at the edges of what they hand out.
import * as h from 'haricot'
import { bean, key, registry, startSync } from 'haricot'
import { runInScope } from 'haricot/node'
import t from 'tap'
import { boom, listing, ref, summary, thrown } from '../support/helpers.js'

/** A singleton's dependency, and a way to use it in a request. */
function holding(dependency, ...beans) {
  const container = startSync(registry(listing('holder', dependency), beans))
  const inRequest = (use) => runInScope(container.openScope('request'), use)
  return [container.get('holder')[0], inRequest]
}
const perRequest = (make) => bean('it').factory(make).scoped('request')

t.test('current gives a singleton or a prototype, with no scope open', async (t) => {
  for (const scope of ['singleton', 'prototype']) {
    const it = bean('it')
      .factory(() => scope)
      .scoped(scope)
    t.equal(holding(h.current(it), it)[0](), scope)
  }
})

t.test('current does not hide a failure of the bean', async (t) => {
  const it = perRequest(boom())
  const [get, inRequest] = holding(h.current(it), it)
  t.same(summary(thrown(() => inRequest(get))), ['CreationFailed', 'it'])
})

t.test('a scoped proxy cannot be iterated outside its scope, in either way', async (t) => {
  const it = perRequest(() => [])
  const [proxy] = holding(h.scopedProxy(it), it)
  for (const property of [Symbol.iterator, Symbol.asyncIterator])
    t.equal(summary(thrown(() => proxy[property]))[0], 'ScopeNotActive')
})

t.test("a scoped proxy gives the bean's own constructor, each time", async (t) => {
  const made = () => ({})
  const it = perRequest(() => ({ constructor: made }))
  const [proxy, inRequest] = holding(h.scopedProxy(it), it)
  t.ok(inRequest(() => proxy.constructor === made && proxy.constructor === made))
})

t.test(
  "a member that a scoped proxy's bean lacks is undefined, and its own toJSON counts",
  async (t) => {
    const it = perRequest(() => ({ id: 1, toJSON: () => 'mine' }))
    const [proxy, inRequest] = holding(h.scopedProxy(it), it)
    t.same(
      inRequest(() => [proxy.missing, JSON.stringify(proxy)]),
      [undefined, '"mine"'],
    )
  },
)

t.test("a function's proxy has its own call, apply and bind on the current bean", async (t) => {
  const it = perRequest(() => Object.assign(() => 'called', { invoke: Function.prototype.call }))
  const [proxy, inRequest] = holding(h.scopedProxy(it), it)
  t.equal(
    inRequest(() => {
      const { invoke } = proxy
      return invoke()
    }),
    'called',
  )
})

t.test("a key's codec checks a bean once, however many need it", async (t) => {
  let checks = 0
  const Port = key('port').of({ name: 'number', is: (it) => (checks++, typeof it === 'number') })
  const users = [listing('a', Port), listing('b', Port, h.provider(Port))]
  const container = startSync(registry(bean(Port).value(80), users))
  t.same([container.get('b')[1](), checks], [80, 1])
})

t.test('a class accepts neither null nor undefined, not even Object', async (t) => {
  for (const value of [null, undefined]) {
    const container = startSync(registry(bean('it').value(value)))
    t.match(thrown(() => container.get(key('it').of(Object))).message, 'not of type Object')
  }
})

t.test('allByName gives a path only to the member whose short name is taken', async (t) => {
  const Step = ref('step')
  const step = (name) => bean(name).value(name).provides(Step)
  const steps = listing('steps', h.allByName(Step))
  const face = { needs: [h.all(Step)], exports: [steps] }
  const module = h.defineModule('m', face, registry(steps, step('same'), step('own')))
  const [byName] = startSync(registry(module, step('same'))).get(steps)
  t.same([...byName.keys()].sort(), ['m/same', 'own', 'same'])
})
