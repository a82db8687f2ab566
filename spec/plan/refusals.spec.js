// The plan's rarer refusals, and the right programs beside each.
import * as h from 'haricot'
import { bean, defineModule, plan, registry, startSync } from 'haricot'
import t from 'tap'
import { listing, one, problemsOf, ref, thrown } from '../support/helpers.js'

const problems = (items, options) => plan(registry(items), options).left ?? []

t.test('inherited needs a parent, and in a module a place among its needs', async (t) => {
  const heir = listing('heir', h.inherited(ref('a')))
  t.match(problems(heir), [{ reason: "There is no parent to inherit 'a' from." }])
  t.match(
    problems(defineModule('m', {}, registry(heir)), { parent: startSync(registry(one('a'))) }),
    [{ reason: "It cannot inherit 'a', which is not among its module's needs." }],
  )
})

t.test('a prototype may hear started, and cannot be supplied', async (t) => {
  const ear = listing('ear')
    .scoped('prototype')
    .on(h.started, () => {})
  t.same(problems(ear), [])
  t.match(problems(bean('a').supplied('prototype')), [{ reason: /^Only a scope that is opened/ }])
})

t.test(
  "a near miss is suggested from the parent's beans, and from the kinds of scope",
  async (t) => {
    const parent = startSync(registry(one('database')))
    t.match(problems(listing('a', ref('databse')), { parent }), [{ suggestion: 'database' }])
    t.match(problems(listing('a').scoped('protoype')), [{ suggestion: 'prototype' }])
  },
)

t.test('an alias may be given twice for one bean, but not for two', async (t) => {
  t.same(problems([one('a').alias('x'), h.alias('a', 'x')]), [])
  t.same(problemsOf(registry(one('a').alias('x'), one('b').alias('x'))), [['Duplicate', 'x']])
})

t.test('declaring a scope again keeps what outlives it', async (t) => {
  const user = listing('user').scoped('session')
  t.same(problems([h.scope('request'), user, listing('page', user).scoped('request')]), [])
})

t.test('a scope around an unknown one is refused', async (t) => {
  t.match(problems(h.scope('tenant', { around: 'sesion' })), [{ suggestion: 'session' }])
})

t.test('a captive is reported at the bean that holds it, and not above', async (t) => {
  const user = listing('user').scoped('request')
  const cart = listing('cart', user).scoped('session')
  t.same(problemsOf(registry(user, cart, listing('shop', cart))), [
    ['Captive', 'cart', 'user'],
    ['Captive', 'shop', 'cart'],
  ])
})

t.test("a factory object's or an inner bean's problem names its module", async (t) => {
  const needy = listing('needy', ref('absent'))
  for (const item of [h.factoryBean(needy), listing('holder', h.inner(needy))])
    t.match(problems(defineModule('m', {}, registry(item))), [{ module: 'm' }])
})

t.test('optional of its own contract is empty for the only provider', async (t) => {
  const Store = ref('store')
  const only = listing('only', h.optional(Store)).provides(Store)
  t.same(startSync(registry(only)).get(only), [undefined])
})

t.test('a bean hears each own event with the listener for it', async (t) => {
  const log = []
  const ear = one('ear')
    .on(h.event('saved').of(), () => void log.push('saved'))
    .on(h.started, () => void log.push('started'))
    .on(h.closing, () => void log.push('closing'))
  await startSync(registry(ear)).close()
  t.same(log, ['started', 'closing'])
})

t.test('only a setter breaks a cycle, and no other need of a bean that has one', async (t) => {
  const withSetter = (definition) => definition.inject(ref('c'), () => {})
  const other = [listing('b', ref('a')), one('c')]
  const intercepted = h.intercept({
    where: ({ name }) => name === 'a',
    needs: [ref('c')],
    afterInit() {},
  })
  t.same(problemsOf(registry(withSetter(listing('a', ref('b'))), other)), [
    ['Cycle', 'a', 'b', 'a'],
  ])
  t.same(problemsOf(registry(withSetter(listing('a', ref('b'))), other).pipe(intercepted)), [
    ['Cycle', 'a', 'b', 'a'],
  ])
  const wrapped = registry(withSetter(listing('a')), other).pipe(
    h.decorate(ref('a'), [ref('b')], (it) => it),
  )
  t.match(problemsOf(wrapped), [['Cycle']])
})

t.test('a cycle is named by its beans, and not by the groups between them', async (t) => {
  const [cycle, ...more] = problemsOf(
    registry(listing('a', h.struct({ b: ref('b') })), listing('b', h.optional(ref('a')))),
  )
  t.same([cycle.toSorted(), more], [['Cycle', 'a', 'b', cycle[1]].toSorted(), []])
})

t.test(
  "a private bean's definition gets no stranger, and a public one is got as ever",
  async (t) => {
    const [secret, spare, open] = [one('secret'), one('spare'), one('open')]
    const module = defineModule('m', { exports: [open] }, registry(secret, spare, open))
    const container = startSync(registry(module, bean('secret').value(2), bean('other').value(3)))
    t.match(thrown(() => container.get(secret)).problems, [{ path: ['secret'], privateTo: 'm' }])
    t.same(
      [container.get(open), container.get(one('secret')), container.get(secret.named('other'))],
      [1, 2, 3],
    )
  },
)

t.test("aliasesOf lists a bean's own names only", async (t) => {
  t.same(startSync(registry(one('a').alias('x'), one('b').alias('y'))).aliasesOf('a'), ['x'])
})

t.test('a class finds its bean, and not one that has its name', async (t) => {
  class Clock {}
  const container = startSync(registry(one('Clock'), bean('real').construct(Clock)))
  t.type(container.get(Clock), Clock)
})

t.test("a contract's only provider that needs that contract is a cycle", async (t) => {
  const cache = listing('cache', ref('store')).provides(ref('store'))
  t.same(problemsOf(registry(cache)), [['Cycle', 'cache', 'cache']])
  t.same(problemsOf(registry(cache, one('disk').provides(ref('store')))), [])
})
