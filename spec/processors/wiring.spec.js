// Post-processors find beans as the plan does.
import * as h from 'haricot'
import { bean, decorate, intercept, notProvided, override, prune, registry } from 'haricot'
import { environmentOf, propertyOverrides } from 'haricot/config'
import { graphOf, unusedBeans } from 'haricot/inspect'
import t from 'tap'
import { listing, problemsOf, ref } from '../support/helpers.js'

const { startSync } = h
const Repo = ref('repo')
const names = (app) => app.definitions.map(({ name }) => name)

/** The beans that an interceptor with these needs is applied to. */
function intercepted(app, ...needs) {
  const seen = []
  startSync(app.pipe(intercept({ needs, afterInit: (_, { name }) => void seen.push(name) })))
  return seen
}

const ticket = h.factoryBean(
  bean('ticket')
    .factory(() => ({
      step: 1,
      getObject() {
        return this.step
      },
    }))
    .alias('number')
    .provides(ref('health')),
)

t.test('a provider that delegates to its own contract leads to the other', async (t) => {
  const app = registry(
    listing('sql').provides(Repo),
    listing('cached', Repo).provides(Repo).primary(),
    listing('user', Repo),
    listing('idle'),
  )
  t.same(names(app.pipe(prune(ref('user')))), ['sql', 'cached', 'user'])
  t.same(intercepted(app, Repo), ['user', 'idle'])
})

t.test(
  "a factory object is found by &, by its product's aliases and by its contracts",
  async (t) => {
    const app = registry(ticket, h.alias(ticket, 'far'), h.alias(ref('&ticket'), 'maker'))
    for (const name of ['&ticket', '&number', '&far', 'maker', 'health']) {
      const product = (step) => startSync(app.pipe(step)).get(ticket)
      t.same(
        [
          product(override(bean(name).value({ getObject: () => 2 }))),
          product(decorate(ref(name), (it) => ({ getObject: () => it.getObject() + 2 }))),
          product(propertyOverrides(environmentOf({ [`${name}.step`]: '4' }))),
          product(prune(ref(name))),
        ],
        [2, 3, 4, 1],
        name,
      )
      t.same(unusedBeans(graphOf(app), [name]), ['ticket'])
    }
    t.same(problemsOf(registry(listing('plain')).pipe(decorate(ref('&plain'), (it) => it))), [
      ['Invalid', '&plain'],
    ])
  },
)

t.test("an interceptor that needs a factory object still sees that one's product", async (t) => {
  const app = registry(ticket.lazy(false))
  t.same([intercepted(app, h.factoryOf(ticket)), intercepted(app, ticket)], [['ticket'], []])
})

t.test("prune keeps a factory object that listens, with its product's needs", async (t) => {
  const Flush = h.event('flush').of()
  const pool = h.factoryBean(listing('pool').on(Flush, () => {})).dependsOn(ref('db'))
  const app = registry(pool, listing('db'), listing('root', h.publisher(Flush)), listing('idle'))
  t.same(names(app.pipe(prune(ref('root')))), ['pool', 'db', 'root'])
})

t.test('a default that is displaced leads nowhere, and stays displaced', async (t) => {
  const fallback = listing('repo', ref('memory')).when(notProvided())
  const app = registry(fallback, listing('memory'), listing('user', Repo))
  const sql = listing('sql').provides(Repo)
  t.same(names(app.pipe(prune(ref('user')))), ['repo', 'memory', 'user'])
  t.same(names(registry(app, sql).pipe(prune(ref('user')))), ['user', 'sql'])
  t.same(intercepted(registry(app, sql), Repo), ['memory', 'user'])

  const warning = bean('warning').value('none').when(notProvided(Repo))
  const root = listing('root', h.optional(warning))
  for (const other of [sql, sql.when(h.profile('default'))])
    t.same(startSync(registry(warning, root, other).pipe(prune(root))).get(root), [undefined])
})

t.test('a duplicate is still reported after prune', async (t) => {
  t.same(problemsOf(registry(listing('a'), listing('a')).pipe(prune(ref('a')))), [
    ['Duplicate', 'a'],
  ])
})

t.test('a template does not stand in the way of a bean of its name', async (t) => {
  const shout = decorate(ref('a'), (it) => `${it}!`)
  t.equal(startSync(registry(bean('a').value('a'), bean('a')).pipe(shout)).get('a'), 'a!')
  t.equal(startSync(registry(bean('a')).pipe(override(bean('a').value('b')), shout)).get('a'), 'b!')
})

t.test(
  'each edit sees the names that those before it added, and changes no earlier registry',
  async (t) => {
    const first = registry(bean('a').value('a')).pipe(override(bean('a').value('b').alias('x')))
    const [left, right] = ['<', '>'].map((mark) =>
      first.pipe(decorate(ref('x'), (it) => it + mark)),
    )
    t.same(
      [left, first, right].map((app) => startSync(app).get('a')),
      ['b<', 'b', 'b>'],
    )
    t.ok(Object.isFrozen(left) && Object.isFrozen(left.definitions))
    t.equal(left.definitions, left.definitions)
  },
)

t.test('20,000 edits in a row, or aliases in a chain, are no trouble', async (t) => {
  const range = Array.from({ length: 20_000 }, (_, at) => at)
  const app = registry(
    bean('n0').value(0),
    range.map((at) => h.alias(ref(`n${at}`), `n${at + 1}`)),
  )
  const edits = range.map((at) => decorate(ref(`n${at + 1}`), (n) => n + 1)).slice(-500)
  const others = range.map((at) => override(bean('b').value(at)))
  const edited = [...edits, ...others].reduce((it, edit) => edit(it), registry(app, listing('b')))
  const container = startSync(edited)
  t.same([container.get('n20000'), container.get('b')], [500, 19_999])
})
