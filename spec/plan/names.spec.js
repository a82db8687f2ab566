// A program behaves the same whatever characters its beans' names hold.
import * as h from 'haricot'
import { bean, registry } from 'haricot'
import { fetchScope } from 'haricot/http'
import { graphOf } from 'haricot/inspect'
import { inScope } from 'haricot/node'
import t from 'tap'
import { listing, ref, rejection } from '../support/helpers.js'

const PLAIN = 'plainName'
const NAMES = [
  ...['tx#primary', '#', 'other#inner', 'a/b', '/', 'a/httpRequest', '&a', '&&a', 'a&b', 'a.b'],
  ...['cache(eu)', "$& $' $1", '__proto__', 'constructor', 'then', 'a\nb', ' ', 'a,b', 'é😀'],
]

const problemsIn = (app) =>
  (h.plan(app).left ?? []).map(({ _tag, path, module }) => ({ _tag, path, module }))

/** Each gives plain data, in which the name may appear. */
const PROGRAMS = {
  "a job's bracket of a longer scope": (name) => {
    const tx = bean(name).bracket((use) => use({}))
    return problemsIn(registry(tx, listing('worker', inScope('request', tx))))
  },
  "the module of a problem, also an inner bean's": (name) => {
    const broken = listing(name, h.inner(listing('part').onStart(() => {}))).scoped('nowhere')
    return problemsIn(registry(listing('other'), h.defineModule('shop', {}, registry(broken))))
  },
  'what a graph marks as faulty': (name) => {
    const app = registry(
      listing('holder', ref('nothing')),
      listing(name, h.inner(listing('', ref('gone')))),
    )
    return graphOf(app).beans.map((it) => [it.name, it.isFaulty])
  },
  'a bean that is exported, optional, mounted and replaced': async (name) => {
    const it = bean(name).value('real')
    const user = listing('user', it, h.optional(it))
    const shop = h.defineModule('shop', { exports: [it, user] }, registry(it, user))
    const rename = [
      [it, ref('copy')],
      [user, ref('copyUser')],
    ]
    const app = registry(shop, h.mount(shop, 'second', { rename }))
    const container = await h.start(app.pipe(h.override(bean(name).value('fake'))))
    return [name, 'user', 'copy', 'copyUser'].map((each) => container.get(each))
  },
  "a module's need, and the factory object of one": async (name) => {
    const product = h.factoryBean(bean('product').value({ getObject: () => 1, kind: 'maker' }))
    const needs = [ref(name), h.optional(h.factoryOf(product))]
    const user = listing('user', ...needs)
    const shop = h.defineModule('shop', { needs, exports: [user] }, registry(user))
    const [it, maker] = (await h.start(registry(shop, product, bean(name).value('it')))).get(user)
    return [it, maker.kind]
  },
  'a private bean, and a factory object': async (name) => {
    const product = h.factoryBean(bean(name).value({ getObject: () => 'made', kind: 'maker' }))
    const user = listing('user', product, h.factoryOf(product))
    const container = await h.start(
      registry(h.defineModule('shop', { exports: [user] }, registry(product, user))),
    )
    const [made, maker] = container.get(user)
    return [made, maker.kind, container.has(name)]
  },
  'a value that an adapter supplies': async (name) => {
    const container = await h.start(registry(bean(name).supplied('request')))
    const handle = fetchScope(container, (request) => new Response(request.scope.get(name)), {
      supply: () => [h.supply(ref(name), 'supplied')],
    })
    return (await handle(new Request('http://localhost/'))).text()
  },
  'the path of a failure': async (name) => {
    const failing = bean(name).asyncFactory(() => Promise.reject(new Error('no')))
    return (await rejection(h.start(registry(listing('user', failing), failing.lazy())))).path
  },
}

for (const [title, program] of Object.entries(PROGRAMS))
  t.test(title, async (t) => {
    const expected = JSON.stringify(await program(PLAIN))
    for (const name of NAMES) {
      const renamed = expected.replaceAll(PLAIN, () => JSON.stringify(name).slice(1, -1))
      t.equal(JSON.stringify(await program(name)), renamed, JSON.stringify(name))
    }
  })
