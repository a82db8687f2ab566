// What `strict` refuses, with each message, and the right programs that look like those.
import * as h from 'haricot'
import { alias, all, bean, defineModule, key, provider, registry, scope } from 'haricot'
import { start, startSync, strict, supply } from 'haricot'
import type { BeanDefinitionRegistry, Container, ContainerOf, Definition, Scope } from 'haricot'
import * as fp from 'haricot/fp'
import { fromRequest, httpRequest, httpScope, scopeOf } from 'haricot/http'
import { inScope, run, withScope } from 'haricot/node'

declare const flag: boolean
export class Pool {
  size = 1
}
const make = (...held: unknown[]) => ({ held })
const open = async (...held: unknown[]) => ({ held })
const Db = key('db').of<Pool>()
const Rate = key('rate').of<{ percent: number }>()
const Caller = key('caller').of<string>()
const [X, Y, Z] = [key('x').of<object>(), key('y').of<object>(), key('z').of<object>()]

const db = bean(Db).construct(Pool)
const slowDb = bean(Db).asyncFactory(async () => new Pool())
const store = bean('store').needs(Db).factory(make)
const caller = bean(Caller).supplied('request')
const basket = bean('basket').needs(Caller).factory(make).scoped('request')
const tx = bean('tx').asyncFactory(open).scoped('request')
const query = bean('query').needs(tx).factory(make).scoped('prototype')
const low = bean('low').value({ percent: 7 }).provides(Rate)
const high = bean('high').value({ percent: 19 }).provides(Rate)
const till = bean('till').needs(Rate).factory(make)

// Duplicates
// @ts-expect-error two beans are named 'db': rename one
start(strict(registry(db, slowDb)))
// @ts-expect-error two beans are named 'db'
start(strict(registry(db, registry(bean('db').value(1)))))
// @ts-expect-error two beans are named 'db'
start(strict(registry(db, bean('copy').construct(Pool).alias('db'))))
// @ts-expect-error two beans are named 'cache(eu)'
start(strict(registry(bean('cache(eu)').value(1), low.alias('cache(eu)'))))
// @ts-expect-error two beans are named 'store'
start(strict(registry(db, store, alias(Db, 'store'))))
// @ts-expect-error two beans are named 'db'
start(strict(registry(db.when(h.profile('a')), slowDb).pipe(h.profiles('a'))))
start(strict(registry(db, db, [db], registry(db))))
start(strict(registry(store, flag ? db.primary() : slowDb)))
start(strict(registry(flag ? bean('n').value(1) : bean('n').value(''))))
start(strict(registry([store, flag ? registry(db) : registry(db.lazy(), low)])))
start(strict(registry(db.when(h.profile('a')), slowDb.when(h.profile('!a')))))
start(strict(registry(db.when(h.profile('a')), slowDb.when(h.profile('b'))).pipe(h.profiles(String(flag)))))
start(strict(registry(db.when({ test: () => flag }), slowDb.when({ test: () => !flag }))))
startSync(strict(registry(db, slowDb.when(h.notProvided()))))
start(strict(registry(db).pipe(h.mapDefinitions((it) => (flag ? slowDb : it)))))
start(strict(registry(db.alias('main')).pipe(h.override(bean('main').value(new Pool())))))
start(
  strict(
    registry(db, low).pipe(
      h.decorate(Db, (it) => it),
      h.decorate(Rate, (it) => it),
    ),
  ),
)

// Ambiguity
// @ts-expect-error 'till' needs 'rate', which several beans provide: make just one primary()
start(strict(registry(low, high, till)))
// @ts-expect-error 'till' needs 'rate', which several
start(strict(registry(low.primary().named('other'), high, till)))
// @ts-expect-error 'x' needs 'rate', which several
start(strict(registry(low, high, bean(X).needs(h.optional(Rate)).factory(make))))
// @ts-expect-error 'rate' is provided by several beans
startSync(strict(registry(low, high))).get(Rate)
start(strict(registry(low, high, bean(X).needs(all(Rate), h.allByName(Rate)).factory(make))))
start(strict(registry(flag ? low : high, till)))
start(strict(registry(low, till, bean('sum').needs(Rate).value({ percent: 1 }).provides(Rate).primary())))

// Cycles
const [x, y] = [bean(X).needs(Y).factory(make), bean(Y).needs(Z).factory(make)]
// @ts-expect-error 'x' → 'x' is a cycle: use provider()
start(strict(registry(bean(X).needs(X).factory(make), bean('w').needs(X).factory(make))))
// @ts-expect-error → … is a cycle
start(strict(registry(x, y, bean(Z).dependsOn(h.struct({ X })).factory(make))))
// @ts-expect-error is a cycle
start(strict(registry(db, store).pipe(h.override(bean(Db).needs(store).construct(Pool)))))
start(strict(registry(x, y, bean(Z).needs(provider(X)).factory(make))))
start(
  strict(
    registry(
      x,
      y,
      bean(Z)
        .factory(make)
        .inject(X, () => {}),
    ),
  ),
)
start(
  strict(
    registry(
      bean(Z).value({}),
      (
        [
          [X, Y],
          [Y, Z],
        ] as const
      ).map(([it, need]) => bean(it).needs(need).factory(make)),
    ),
  ),
)

// Awaiting
const app = strict(registry(db, store, caller, basket, tx, query))
const container = await start(app)
const request = container.openScope('request', supply(Caller, 'ann'))
// @ts-expect-error 'query' needs awaiting: use getAsync()
request.get(query)
// @ts-expect-error 'tx' needs awaiting
request.resolver('tx')
// @ts-expect-error 'x' gets 'query' without awaiting it: use asyncProvider()
start(registry(app, bean(X).needs(provider(query)).factory(make)))
// @ts-expect-error 'x' gets 'tx' without awaiting
start(registry(app, bean(X).needs(h.scopedProxy(tx)).factory(make)))
// @ts-expect-error 'db' needs awaiting during the start: use start()
startSync(app.pipe(h.override(slowDb)))
const running = store.lazy().onStart(() => {})
// @ts-expect-error 'db' needs awaiting during the start
startSync(strict(registry(slowDb.lazy(), running)))
// @ts-expect-error 'db' needs awaiting during the start
startSync(strict(registry(registry(store).pipe(h.lazyByDefault), slowDb)))
// @ts-expect-error 'x' needs awaiting during the start
startSync(strict(registry(bean(X).bracket((use) => use({})))))
// @ts-expect-error 'x' needs awaiting during the start
startSync(strict(registry(fp.taskEitherFactory(() => async () => ({ _tag: 'Right', right: {} }))(bean(X)))))
// @ts-expect-error 'x' needs awaiting during the start
startSync(strict(registry(h.factoryBean(bean('x').value({ getObject: open }), { async: true }))))
startSync(strict(registry(slowDb.lazy(flag)))).get(Db)
startSync(strict(registry(slowDb, store)).pipe(h.override(db)))
start(registry(app, bean(X).needs(h.asyncProvider(query), provider(basket)).factory(make)))

// Scopes, supplies and names
// @ts-expect-error 'basket' needs an open request scope: get it from one
container.get(basket)
// @ts-expect-error 'query' needs an open request scope
container.openScope('session').acquire(query)
// @ts-expect-error 'basket' needs a value for 'caller': supply it to the request scope
container.openScope('request').getAsync('basket')
// @ts-expect-error needs a value for 'caller'
request.openScope('request').get(basket)
// @ts-expect-error 'db' is no supplied bean: define it with supplied('request')
container.openScope('request', supply(Db, new Pool()))
// @ts-expect-error no bean is named 'stroe': check the spelling
container.get('stroe')
// @ts-expect-error no bean is named 'bd'
request.get('bd', Pool)
// @ts-expect-error no bean provides 'x'
container.get(X)
// @ts-expect-error "request"
container.openScope('reqest')
// @ts-expect-error the unknown scope 'reqest'
start(strict(registry(scope('step', { inside: 'reqest' }))))
export const sizes: number[] = [
  request.get(basket).held.length,
  (await request.getAsync('query')).held.length,
  (await request.acquire(query)).value.held.length,
  container.resolver('db')().size,
  container.get('db', Pool).size,
  container.get<Pool>('db', Pool).size,
  container.get(Pool).size,
  container.get(String(flag), Pool).size,
]
// @ts-expect-error not assignable to type 'string'
export const wrong: string = container.get(Db)
const job = bean('job')
  .takes<[id: number]>()
  .factory((id) => id)
startSync(strict(registry(job)))
  .get(job, 1)
  .toFixed()
// @ts-expect-error not assignable
startSync(strict(registry(job))).get('job', '1')
declare const supplies: h.Supply[]
container.openScope('request', ...supplies).get(basket)
const unknowing: Scope<(typeof app)['~wiring']> = container.openScope('request')
unknowing.get(basket)
startSync(app.pipe(h.override(bean(Caller).value('bob'))))
  .openScope('request', supply(Caller, ''))
  .get(basket)

// Captives, and steps that do not go with the scope
// @ts-expect-error 'x' would keep a request-scoped bean by its need 'query': use provider()
start(registry(app, bean(X).needs(query).factory(make)))
const steps = scope('step', { inside: ['request'] })
const tenants = scope('tenant', { around: 'session' })
// @ts-expect-error would keep a request-scoped bean
start(registry(app, tenants, bean(X).needs(tx).factory(make).scoped('tenant')))
// @ts-expect-error would keep a tenant-scoped bean
start(strict(registry(scope('tenant'), db.scoped('tenant'), store.scoped('request'))))
// @ts-expect-error would keep what refuses singletons by its need 'db'
start(strict(registry(db.scoped('prototype').refuseSingletons(), store)))
// @ts-expect-error 'store' starts or stops, but is no singleton
start(strict(registry(db, store.background(() => {}).scoped('request'))))
// @ts-expect-error 'job' takes arguments, but is no prototype
start(strict(registry(job.scoped('request'))))
start(strict(registry(steps, tenants, db.scoped('tenant'), store.scoped('step'))))
declare const place: h.ScopeOptions
start(strict(registry(scope('tenant', place), db.scoped('tenant'), store.scoped('request'))))

// Handlers and jobs
// @ts-expect-error two beans are named 'db'
run(registry(app, slowDb))
// @ts-expect-error needs a value for 'caller'
withScope(await run(app), 'request', (it) => it.get(basket))
// @ts-expect-error 'caller' is for a request scope: supply it there
withScope(container, 'session', () => {}, supply(Caller, ''))
// @ts-expect-error 'tx' needs awaiting
fp.withScope(container, 'request', (it) => async () => ({ _tag: 'Right', right: it.get(tx) }))
// @ts-expect-error 'tx' needs awaiting
scopeOf(container, {}).get(tx)
// @ts-expect-error 'tx' needs awaiting
httpScope(container, (_request, _response, it) => it.get(tx))
// @ts-expect-error 'x' does not supply 'caller' to its job: add that key to inScope()
start(registry(app, bean(X).needs(inScope('request', basket)).factory(make)))
const supplyingDb = inScope('request', tx, Db)
// @ts-expect-error inScope() of 'x': 'db' is no supplied bean
start(registry(app, bean(X).needs(supplyingDb).factory(make)))
const inStep = bean(Y).factory(make).scoped('step')
// @ts-expect-error 'x' gets 'y' in a request scope, which outlives it: add an inScope()
start(registry(app, steps, inStep, bean(X).needs(fromRequest(Y)).factory(make)))
withScope(container, 'request', (it) => it.get(basket).held, supply(Caller, ''))
scopeOf(container, {}).get(basket)
start(
  registry(
    app,
    bean(X)
      .needs(inScope('request', h.struct({ basket, query }), Caller))
      .factory(make),
  ),
)
start(
  registry(
    app,
    steps,
    inStep,
    bean(X)
      .needs(fromRequest(inScope('step', Y)), fromRequest(basket))
      .factory(make),
  ),
)
startSync(strict(registry(httpRequest()))).openScope('request', supply(httpRequest(), null!))

// Modules
const data = defineModule('data', { exports: [Db, query] }, strict(registry(slowDb, tx, query)))
const shop = defineModule('shop', { imports: [data], exports: [store] }, strict(registry(store)))
const baskets = defineModule('baskets', { needs: [Caller] }, strict(registry(basket, bean(X).needs(inScope('request', basket)).factory(make))))
const xFromY = defineModule('m', { needs: [Y], exports: [X] }, strict(registry(x)))
// @ts-expect-error module 'm': two beans are named 'db'
defineModule('m', {}, strict(registry(db, slowDb)))
// @ts-expect-error two beans are named 'db'
start(strict(registry(shop, db)))
// @ts-expect-error 'db' needs awaiting during the start
startSync(strict(registry(shop)))
// @ts-expect-error module 'm' needs awaiting during the start
startSync(strict(defineModule('m', {}, strict(registry(slowDb)))))
// @ts-expect-error would keep a request-scoped bean
start(strict(registry(data, bean(X).needs(query).factory(make))))
// @ts-expect-error is a cycle
start(strict(registry(xFromY, bean(Y).needs(X).factory(make))))
// @ts-expect-error is a cycle
start(strict(registry(h.mount(xFromY, 'n', { rename: [[Y, Z]] }), bean(Z).needs(X).factory(make))))
// @ts-expect-error module 'baskets' does not supply 'caller'
start(strict(registry(baskets, caller)))
const stepping = defineModule('stepping', { exports: [Y] }, strict(registry(steps, inStep)))
// @ts-expect-error 'x' would keep a step-scoped bean by its need 'y'
start(strict(registry(stepping, x.scoped('request'))))
start(strict(registry(defineModule('m', {}, registry(tenants)), db.scoped('tenant'), store.scoped('request'))))
const lowRate = defineModule('low', { exports: [Rate] }, strict(registry(low)))
// @ts-expect-error 'till' needs 'rate', which several
start(strict(registry(lowRate, high, till)))
startSync(strict(registry(shop)).pipe(h.override(db)))
startSync(strict(registry(shop, data)).pipe(h.lazyByDefault))
startSync(strict(data).pipe(h.override(db, h.inModule(data, bean('tx').value({ held: [] })))))
  .openScope('request')
  .get(query)
start(strict(registry(lowRate, high.primary(), till)))
start(strict(registry(defineModule('m', { needs: [all(Rate)] }, registry()), low, high)))
export const annotated: h.Module<'m', typeof Y, typeof X> = xFromY
export const told: h.Module<'m', never, typeof Db & h.Mark<'async'>> = defineModule('m', { exports: [Db] }, registry(slowDb))
// @ts-expect-error 'db' needs awaiting during the start
startSync(strict(told))

// @ts-expect-error 'till' needs 'rate', which several
start(strict(registry(defineModule('m', { exports: [Rate] }, strict(registry(low, high))), till)))
const byProfile = strict(registry(slowDb.when(h.profile('a')), db.when(h.profile('!a')), store))
startSync(strict(defineModule('m', { exports: [store] }, byProfile)).pipe(h.profiles('b')))
const [audit, noAudit] = [bean(X).needs(Caller).factory(make).scoped('request'), bean(X).value({})]
const audits = strict(registry(audit.when(h.profile('a')), noAudit.when(h.profile('!a'))))
start(strict(registry(defineModule('m', { needs: [Caller] }, audits), caller)))
startSync(strict(defineModule('m', { exports: [low] }, strict(registry(slowDb, low)))).pipe(h.prune(low)))

// A wrapper's needs
const same = <T>(it: T): T => it
// @ts-expect-error 'db' would keep a request-scoped bean by its need 'caller'
start(app.pipe(h.decorate(Db, [Caller], same)))
// @ts-expect-error is a cycle
start(strict(registry(low, till)).pipe(h.aroundMethods(Rate, [till], same)))
start(app.pipe(h.decorate(Db, [provider(Caller)], same)))

// A child
// @ts-expect-error would keep a request-scoped bean
start(registry(bean(X).needs(query).factory(make)), { parent: container })
// @ts-expect-error 'query' needs awaiting
startSync(registry(), { parent: container }).openScope('request').get(query)
startSync(registry(bean('tx').value({ held: [] }), store), { parent: container })
  .get('tx')
  .held.join()
startSync(strict(registry(store)), { parent: await start(registry(slowDb)) })
startSync(strict(registry(high, till)), { parent: startSync(registry(low)) })

// Annotations, and generic code
export const plain: ContainerOf<typeof app> = await start(registry(db, store, caller, basket, tx, query))
export const anyContainer: Container = container
const lenient = registry(db, store)
export const unmarked: typeof lenient = strict(lenient)
export const primary: Definition<'low', { percent: number }, 'singleton', h.Provides<'rate', { percent: number }>> & h.Marked<'primary'> = low.primary()
start(strict(registry(primary, high, till)))
export const boot = <W>(beans: BeanDefinitionRegistry<W>) => start(strict(beans))
// @ts-expect-error needs an open request scope
export const unopened = (await boot(registry(caller))).get(Caller)
start(strict(registry(low, high, till, null! as BeanDefinitionRegistry)))
export { app, baskets, container, data, request, shop, steps }

// All of these can be named in a declaration file.
export const child = startSync(registry(bean('tx').value({ held: [] })), { parent: container })
export const changed = app.pipe(h.override(slowDb), h.lazyByDefault, h.profiles('a'), h.prune(store))
export const mounted = h.mount(xFromY, 'n', { rename: [[Y, Z]] })
export const together = strict(registry(shop, baskets, stepping, mounted, flag ? low : high, alias(Db, 'main')))
export const worker = bean(X).needs(supplyingDb, provider(Db), all(Rate), fromRequest(Y)).factory(make).named('worker')
export const opened = withScope(container, 'session', (it) => it)

// A private bean's scope must be known too, in a module at any depth.
const inBatch = bean('inBatch').factory(make).scoped('batch')
const batches = defineModule('batches', {}, strict(registry(inBatch)))
export const aroundBatches = defineModule('around', {}, strict(registry(batches)))
// @ts-expect-error module 'batches': bean 'inBatch' has the unknown scope 'batch'
start(strict(registry(batches)))
// @ts-expect-error module 'around': bean 'inBatch' has the unknown scope 'batch'
start(strict(registry(aroundBatches)))
// @ts-expect-error module 'copy': bean 'inBatch' has the unknown scope 'batch'
start(strict(registry(h.mount(batches, 'copy'))))
start(strict(registry(batches, scope('batch'))))
start(strict(registry(batches)), { parent: startSync(scope('batch')) })
start(strict(registry(defineModule('own', {}, strict(registry(inBatch, scope('batch')))))))
start(strict(registry(defineModule('absent', {}, strict(registry(inBatch.when(h.profile('x'))))))))
