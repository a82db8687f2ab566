import * as h from 'haricot'
import { bean, defineModule, plan, provider, registry, start, strict } from 'haricot'
import { warningsOf } from 'haricot/inspect'
import { inScope } from 'haricot/node'
import t from 'tap'
import { folderWith, node, ref, rejection, ROOT, summary, thrown } from '../support/helpers.js'

const unfinished = bean('unfinished')
const db = bean('db').asyncFactory(async () => ({}))
const tx = db.named('tx').scoped('request')
const holding = (need) => bean('holder').needs(need).value({})
const warnedOf = (...items) => warningsOf(registry(items)).map(({ reason }) => reason)

t.test('strict gives the same beans, and makes each warning a problem', async (t) => {
  const app = registry(bean('one').value(1), unfinished)
  t.same(strict(app).definitions, app.definitions)
  t.equal((await start(app)).get('one'), 1)
  t.match(plan(strict(app)).left, warningsOf(app))
  t.equal(plan(strict(strict(app))).left.length, 1)
  t.match(thrown(() => strict(unfinished)).message, 'Expected a registry')
})

t.test('it judges the registry that is started, whatever came after it', async (t) => {
  const app = strict(registry(tx, holding(provider(ref('tx')))))
  t.same(summary(await rejection(start(app.pipe(h.lazyByDefault)))), ['Invalid', 'holder'])
  await t.resolves(start(app.pipe(h.override(bean('tx').value({})))))
  await t.rejects(start(registry(strict(registry()), unfinished)), { message: /has no factory/ })
})

t.test('a strict module answers for its own beans alone', async (t) => {
  const slips = registry(tx, holding(provider(tx)))
  const fine = defineModule('fine', {}, strict(registry(db)))
  await t.resolves(start(registry(fine, slips, defineModule('lenient', {}, slips))))
  const nested = defineModule('outer', {}, defineModule('inner', {}, strict(slips)))
  t.match(plan(h.mount(nested, 'copy')).left, [
    { path: ['copy/inner/holder'], module: 'copy/inner' },
  ])
})

t.test('a provider of what needs awaiting is a warning', async (t) => {
  const above = bean('above').needs(tx).value({}).scoped('prototype')
  t.same(warnedOf(tx, above, holding(provider(above))), [
    "Its provider() cannot await 'above', and so fails unless that was got before. Use asyncProvider() or inScope().",
  ])
  for (const need of [
    h.scopedProxy(tx),
    h.current(tx),
    provider(h.all(tx)),
    h.inner(holding(provider(tx))),
    inScope('request', provider(tx)),
  ])
    t.match(warnedOf(tx, holding(need)), [/cannot await 'tx'/], need.kind)
  t.match(warnedOf(db.lazy(), holding(provider(db.lazy()))), [/cannot await 'db'/])
})

t.test('it is none if the start awaits that, or the provider does', async (t) => {
  const user = bean('user').needs(ref('db')).value({})
  t.same(warnedOf(db, user.scoped('prototype'), holding(provider(ref('user')))), [])
  t.same(warnedOf(db.lazy(), user, holding(provider(ref('db')))), [])
  t.same(warnedOf(tx, holding(provider(h.struct({ later: h.asyncProvider(tx) })))), [])
  const parent = await start(registry(db))
  await t.resolves(start(strict(registry(holding(provider(db)))), { parent }))
})

t.test('the command reports a strict warning once', async (t) => {
  const source = `import { bean, registry, strict } from '${import.meta.resolve('haricot')}'
    export default strict(registry(bean('unfinished')))`
  const cwd = folderWith(t, { 'app.mjs': source })
  const { stdout } = await node([`${ROOT}/dist/cli/main.js`, 'check', 'app.mjs'], { cwd })
  t.equal(stdout.match(/has no factory/g).length, 1)
})
