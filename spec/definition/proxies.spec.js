import { inspect } from 'node:util'
import * as h from 'haricot'
import { bean, key, registry, scopedProxy, startSync } from 'haricot'
import { runInScope } from 'haricot/node'
import * as io from 'io-ts'
import t from 'tap'
import { boom, listing, thrown } from '../support/helpers.js'

class Model {
  static #table = 'models'
  static table() {
    return this.#table
  }
}

/** Like an HTTP client: a function with methods and settings. */
function client() {
  const call = function (path) {
    return `${this?.base ?? ''}${path}`
  }
  return Object.assign(call, {
    defaults: { timeout: 1 },
    get(path) {
      return `GET ${path} ${this.defaults.timeout}`
    },
  })
}

/** Calls `use` with each kind of proxy for the definition's bean. */
function withProxies(definition, use) {
  const holder = listing('holder', scopedProxy(definition))
  const scoped = startSync(registry(definition.scoped('request'), holder))
  runInScope(scoped.openScope('request'), () => use(scoped.get(holder)[0]))
  const advice = h.aroundMethods(definition, ({ proceed }) => proceed())
  use(startSync(registry(definition).pipe(advice)).get(definition))
}

t.test('a proxy stands for a bean that is a function or a class', async (t) => {
  withProxies(bean('it').factory(client), (it) => {
    t.same(
      [it('/a'), it.call({ base: 'x' }, '/a'), it.bind(undefined, '/b')(), it.get('/c')],
      ['/a', 'x/a', '/b', 'GET /c 1'],
    )
    it.defaults = { timeout: 2 }
    t.same([it.get('/c'), Object.keys(it), it.length], ['GET /c 2', ['defaults', 'get'], 1])
  })
  withProxies(bean('it').value(Model), (It) => t.ok(new It() instanceof Model && It.table()))
})

t.test('a field that is a function or a class keeps its properties', async (t) => {
  class Service {
    #name = 'own'
    base = 'https://a'
    http = client()
    Model = Model
    name() {
      return this.#name
    }
    get Lazy() {
      return Model
    }
  }
  withProxies(bean('it').construct(Service), (it) => {
    t.same(
      [it.http('/a'), it.http.get('/b'), it.http.defaults, Object.keys(it.http)],
      ['https://a/a', 'GET /b 1', { timeout: 1 }, ['defaults', 'get']],
    )
    t.ok(it.Model === Model && it.Lazy === Model && it.constructor === Service)
    const detached = [it.name, it.name]
    t.same(
      detached.map((each) => each()),
      ['own', 'own'],
    )
  })
})

t.test('advice hears the calls of a function, also through call and apply', async (t) => {
  const heard = []
  const http = bean('http').factory(client)
  const advice = h.aroundMethods(http, ({ method, proceed }) => (heard.push(method), proceed()))
  const it = startSync(registry(http).pipe(advice)).get(http)
  t.same([it('/a'), it.apply(undefined, ['/b']), it.get('/c')], ['/a', '/b', 'GET /c 1'])
  t.same(heard, ['http', 'http', 'get'])
})

t.test('a scoped proxy is a function only if its bean may be one', async (t) => {
  const proxyOf = (definition, asked = definition) => {
    const holder = listing('holder', scopedProxy(asked))
    const container = startSync(registry(definition.scoped('request'), holder))
    return [container.get(holder)[0], container.openScope('request')]
  }
  const made = bean('it').factory(() => ({ n: 1 }))
  const known = [
    proxyOf(bean('it').construct(Map)),
    proxyOf(bean('it').value({})),
    proxyOf(made, key('it').of(io.type({ n: io.number }))),
  ]
  t.same(
    known.map(([proxy]) => typeof proxy),
    ['object', 'object', 'object'],
  )
  const [proxy, request] = proxyOf(made)
  t.same([JSON.stringify([proxy]), inspect(proxy)], ['[{}]', "[scoped proxy of 'it']"])
  runInScope(request, () =>
    t.same([JSON.stringify([proxy]), { ...proxy }], ['[{"n":1}]', { n: 1 }]),
  )
})

t.test('a field that holds a scoped proxy stays one behind another proxy', async (t) => {
  const user = bean('user')
    .factory(() => ({ name: 'ann' }))
    .scoped('request')
  const cart = bean('cart')
    .needs(scopedProxy(user))
    .factory((user) => ({ user, call: () => 'own', apply: 1 }))
  const app = registry(user, cart.scoped('request'), listing('holder', scopedProxy(cart)))
  for (const each of [app, app.pipe(h.aroundMethods(cart, ({ proceed }) => `(${proceed()})`))]) {
    const container = startSync(each)
    const [proxy] = container.get('holder')
    runInScope(container.openScope('request'), () =>
      t.same([proxy.user.name, proxy.call()], ['ann', each === app ? 'own' : '(own)']),
    )
  }
})

/** A proxy of a request bean, and a way to use it in one open request. */
function proxied(definition) {
  const scoped = definition.scoped('request')
  const holder = bean('holder')
    .needs(scopedProxy(scoped))
    .factory((proxy) => ({ proxy }))
  const container = startSync(registry(scoped, holder))
  const request = container.openScope('request')
  return { ...container.get(holder), request, within: (use) => runInScope(request, use) }
}

t.test('a scoped proxy forwards reflection, and cannot be frozen', async (t) => {
  const { proxy, request, within } = proxied(bean('it').factory(() => ({ own: 1 })))
  within(() => {
    Object.defineProperty(proxy, 'added', { value: 2, configurable: true })
    t.same(
      ['own' in proxy, 'other' in proxy, Reflect.preventExtensions(proxy)],
      [true, false, false],
    )
  })
  t.equal(request.get('it').added, 2)
})

t.test("a scoped proxy can be printed after its scope's end, but hides no failure", async (t) => {
  const { proxy, request, within } = proxied(bean('it').factory(() => ({})))
  await request.close()
  t.equal(
    within(() => proxy.toString()),
    "[scoped proxy of 'it']",
  )
  const broken = proxied(bean('it').factory(boom()))
  t.equal(thrown(() => broken.within(() => broken.proxy.toString())).cause.message, 'boom')
})

t.test('a scoped proxy is a function only if its codec admits one', async (t) => {
  const kindWith = (codec) => typeof proxied(bean(key('it').of(codec)).factory(boom())).proxy
  t.same([io.UnknownRecord, io.unknown, Function].map(kindWith), ['object', 'function', 'function'])
})

t.test('a function that is bound through its proxy still follows the current scope', async (t) => {
  const { proxy, request, within } = proxied(bean('it').factory(() => () => 'called'))
  const bound = within(() => proxy.bind(undefined))
  t.equal(within(bound), 'called')
  await request.close()
  t.equal(thrown(bound).problems[0]._tag, 'ScopeNotActive')
})
