// What warningsOf says, word for word, and what it leaves alone.
import * as h from 'haricot'
import { bean, defineModule, registry } from 'haricot'
import { warningsOf } from 'haricot/inspect'
import t from 'tap'
import { listing, problemsOf, ref } from '../support/helpers.js'

const reasons = (...items) => warningsOf(registry(items)).map(({ reason }) => reason)
const saved = () => h.event('saved').of()
const hearing = (name, event) =>
  bean(name)
    .value({ getObject: () => 1 })
    .on(event, () => {})

t.test('two declarations of one event, whoever uses them', async (t) => {
  const twice = [
    "It and 'a' use two declarations of the event 'saved', which are one event with perhaps two payloads. Share one declaration, or rename one.",
  ]
  t.same(reasons(listing('a', h.publisher(saved())), hearing('b', saved())), twice)
  t.same(reasons(hearing('a', saved()), listing('b', h.publisher(saved()))), twice)
  t.same(reasons(h.factoryBean(hearing('a', saved())), hearing('b', saved())), twice)
  const one = saved()
  const publisher = listing('a', h.publisher(one), ref('b'), h.optional(ref('c')))
  t.same(reasons(publisher, hearing('b', one)), [])
})

t.test("another copy's own events are not declared twice", async (t) => {
  t.same(reasons(hearing('a', h.started), hearing('b', { ...h.started })), [])
})

t.test('a need for one definition that would get another', async (t) => {
  const make = () => 1
  const [mine, theirs] = [bean('db').factory(make), bean('db').factory(make)]
  t.same(reasons(theirs, listing('user', mine)), [
    "It needs one definition of 'db', but would get another. Rename one, or ask by a key if either will do.",
  ])
})

t.test("a module's slip is its problem, and not also a warning", async (t) => {
  const module = defineModule('m', {}, registry(bean('forgotten')))
  t.same([problemsOf(module).length, warningsOf(module)], [1, []])
})

t.test('a nested module that cannot see what the application has', async (t) => {
  const Hook = ref('hook')
  const nested = (need, ...beside) => {
    const inner = defineModule('inner', { needs: [need] }, registry(listing('user', need)))
    return defineModule('outer', {}, registry(inner, beside))
  }
  const provided = bean('audit').value(1).provides(Hook)
  const advice = 'in the needs of each module around it, or use imports in place of nesting.'
  for (const kind of ['optional', 'all'])
    t.match(warningsOf(registry(nested(h[kind](Hook)), provided)), [
      {
        module: 'outer/inner',
        reason: `It can use 'hook', but does not get the application's 'audit'. List ${kind}(hook) ${advice}`,
      },
    ])
  t.same(reasons(nested(h.optional(Hook))), [])
  t.same(reasons(nested(Hook), provided), [], 'a need that is required is a problem instead')
})

t.test('a module in a copied one is named where it also stands elsewhere', async (t) => {
  const pool = defineModule('pool', {}, registry(bean('size').value(1)))
  const db = defineModule('db', {}, pool)
  const around = (name, inside) => defineModule(name, {}, inside)
  t.equal(reasons(around('a', db), around('b', db)).length, 1)
  t.match(reasons(around('a', db), around('b', db), around('c', pool)).join(), "'c/pool'")
})

t.test('a provider is warned of at its own holder only', async (t) => {
  const slow = bean('slow')
    .asyncFactory(async () => 1)
    .scoped('prototype')
  const holder = listing('holder', h.provider(slow))
  const warnings = warningsOf(registry(slow, holder, listing('above', holder)))
  t.same(
    warnings.map(({ path }) => path),
    [['holder']],
  )
})

t.test('each strict module, and a strict application, answers for its own', async (t) => {
  const slipping = (name) =>
    registry(hearing(`${name}1`, h.event(name).of()), hearing(`${name}2`, h.event(name).of()))
  const strictly = (name) => defineModule(name, {}, h.strict(slipping(name)))
  t.same(problemsOf(registry(strictly('a'), strictly('b'), slipping('c'))), [
    ['Invalid', 'a/a2'],
    ['Invalid', 'b/b2'],
  ])
})

t.test('neither a scoped proxy nor current can await', async (t) => {
  const slow = bean('slow')
    .asyncFactory(async () => ({}))
    .scoped('request')
  for (const kind of ['scopedProxy', 'current'])
    t.match(reasons(slow, listing('holder', h[kind](slow))), [`Its ${kind}() cannot await 'slow'`])
})

t.test('a contract that is collected outside a module which does not export it', async (t) => {
  const Route = h.key('route').of()
  const page = bean('page').value('/page').provides(Route)
  const router = (group = h.all) => listing('router', group(Route))
  const feature = (face, ...more) => defineModule('feature', face, registry(page, more))
  const warning = (collector, module) => [
    `It provides 'route', but '${collector}', which collects that contract, does not get it. Add 'route' to the exports of the module '${module}'.`,
  ]
  t.same(reasons(feature({}), router()), warning('router', 'feature'))
  t.same(reasons(feature({}), router(h.allByName)), warning('router', 'feature'))
  t.same(reasons(feature({ exports: [page] }), router()), warning('router', 'feature'))
  t.same(reasons(h.mount(feature({}), 'copy'), router()), warning('router', 'copy'))
  const web = defineModule('web', { needs: [h.all(Route)] }, registry(router()))
  t.same(reasons(feature({}), web), warning('web/router', 'feature'))

  const outer = (...items) => defineModule('outer', {}, registry(items))
  t.same(reasons(outer(feature({ exports: [Route] })), router()), warning('router', 'outer'))
  t.same(reasons(outer(feature({}), router())), warning('outer/router', 'outer/feature'))

  t.same(reasons(feature({ exports: [Route] }), router()), [], 'exported')
  t.same(reasons(feature({})), [], 'nobody collects it')
  t.same(reasons(feature({}, listing('own', Route)), router()), [], 'the module uses it')
  t.same(reasons(feature({}, router()), router()), [], 'the module collects it')
  const sibling = defineModule('sibling', {}, registry(page, router()))
  t.same(reasons(feature({}), sibling), [], "another module's private contract")

  const container = await h.start(h.strict(registry(feature({}), router())))
  t.same(container.get('router'), [[]], 'a strict registry still starts')
})
