// Post-processors where they meet scopes, conditions and shared modules.
import * as h from 'haricot'
import { bean, key, plan, registry, startSync } from 'haricot'
import { runInScope } from 'haricot/node'
import t from 'tap'
import { listing, problemsOf, ref, thrown } from '../support/helpers.js'

t.test("a fake's other contracts reach their own request's original", async (t) => {
  const [Reads, Writes] = [key('reads').of(), key('writes').of()]
  let made = 0
  class Repo {
    id = ++made
    read() {}
    write() {
      return this.id
    }
  }
  const repo = bean('repo').construct(Repo).scoped('request').provides(Reads).provides(Writes)
  const container = startSync(registry(repo).pipe(h.override(h.fake(Reads, { read() {} }))))
  const inRequest = () =>
    runInScope(container.openScope('request'), () =>
      [1, 2].map(() => container.get(Writes).write()),
    )
  t.same(
    [inRequest(), inRequest()],
    [
      [1, 1],
      [2, 2],
    ],
  )
})

t.test('a supplied bean may override a definition that another needs', async (t) => {
  const user = bean('user')
    .factory(() => 'nobody')
    .scoped('request')
  const page = listing('page', user).scoped('request')
  const app = h.strict(registry(user, page)).pipe(h.override(bean('user').supplied('request')))
  t.same(startSync(app).openScope('request', h.supply(user, 'Ann')).get(page), ['Ann'])
})

t.test(
  'the override of a default stays, though another bean has its further contract',
  async (t) => {
    const Extra = key('extra').of()
    const app = registry(
      bean('x').value(1).when(h.notProvided()),
      bean('y').value(3).provides(Extra),
    )
    t.equal(startSync(app.pipe(h.override(bean('x').value(2).provides(Extra)))).get('x'), 2)
  },
)

t.test("an interceptor's methods get it as this", async (t) => {
  const counter = {
    name: 'a',
    seen: 0,
    where({ name }) {
      return name === this.name
    },
    afterInit() {
      this.seen++
    },
  }
  startSync(registry(listing('a'), listing('b')).pipe(h.intercept(counter)))
  t.equal(counter.seen, 1)
})

t.test("one importer's profiles decide for a shared module", async (t) => {
  const Mailer = key('mailer').of()
  const variant = (name, profile) =>
    bean(name).value(name).provides(Mailer).when(h.profile(profile))
  const mail = h.defineModule(
    'mail',
    { exports: [Mailer] },
    registry(variant('dev', '!prod'), variant('smtp', 'prod')),
  )
  const [a, b] = ['a', 'b'].map((name) =>
    h.defineModule(
      name,
      { imports: [mail], exports: [ref(name)] },
      registry(listing(name, Mailer)),
    ),
  )
  t.same(startSync(registry(a.pipe(h.profiles('prod')), b)).get('b'), ['smtp'])

  const changed = [a, b].map((it) => it.pipe(h.profiles('prod'), h.intercept({ afterInit() {} })))
  const count = (app) => plan(app).left.length
  t.equal(count(registry(registry(registry(changed)))), count(registry(changed)))
})

t.test('what cannot mean anything is refused, and turns no check off', async (t) => {
  t.match(thrown(() => h.profiles('!prod')).message, 'is a condition, and no profile')
  t.match(plan(registry(listing('a', h.inner(bean('i').supplied('request'))))).left, [
    { reason: 'An inner bean cannot be supplied' },
  ])
  const job = listing('job').scoped('job')
  t.same(problemsOf(registry(h.scope('job', { around: 'singleton' }), job, listing('a', job))), [
    ['Captive', 'a', 'job'],
  ])
  const dangling = registry(h.alias(ref('database'), 'store'), listing('a', ref('store')))
  t.notMatch(thrown(() => startSync(dangling)).message, 'has no factory')
})

t.test("a wrapped function's call, apply and bind go through the advice", async (t) => {
  const add = bean('add').value((a, b) => a + b)
  const wrapped = startSync(
    registry(add).pipe(h.aroundMethods(add, ({ args, proceed }) => `${args}: ${proceed()}`)),
  ).get(add)
  t.same(
    [wrapped.call(null, 1, 2), wrapped.apply(null, [1, 2]), wrapped.bind(null, 1)(2)],
    Array(3).fill('1,2: 3'),
  )
})

t.test('a scoped proxy of a function follows the scope through bind', async (t) => {
  let made = 0
  const id = bean('id')
    .factory(() =>
      (
        (own) => () =>
          own
      )(++made),
    )
    .scoped('request')
  const container = startSync(registry(id, listing('holder', h.scopedProxy(id))))
  const inRequest = (fn) => runInScope(container.openScope('request'), fn)
  const [, bound] = [1, 2].map(() => inRequest(() => container.get('holder')[0].bind(null)))
  t.equal(inRequest(bound), 3)
})

t.test('a pinned bean may be changed in all but its scope', async (t) => {
  const app = registry(listing('a').scoped('prototype').pinScope())
  const change = h.mapDefinitions((each) => each.with({ scope: 'singleton', isPrimary: true }))
  t.match(app.pipe(change).definitions, [{ scope: 'prototype', isPrimary: true }])
})
