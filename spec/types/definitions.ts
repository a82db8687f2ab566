// Each `@ts-expect-error` is followed by text that the compiler's message must hold.
import { expectTypeOf } from 'expect-type'
import * as h from 'haricot'
import {
  bean,
  key,
  optional,
  provider,
  registry,
  start,
  startSync,
  struct,
  supply,
  type Container,
} from 'haricot'

export class Db {
  close() {}
}
export class Cart {
  constructor(readonly db: Db) {}
}
export const Clock = key('clock').of<{ now(): Date }>()
export const db = bean('db')
  .asyncFactory(async () => new Db())
  .destroy((it) => it.close())
export const cart = bean('cart').needs(db).construct(Cart).scoped('request')
export const clock = bean(Clock)
  .value({ now: () => new Date(), stop() {} })
  .destroy((it) => it.stop())
export const orders = bean('orders')
  .needs(db, optional(Clock))
  .needs(provider(cart), struct({ db }))
  .factory((...got) => got)
export const app = registry(orders, [cart, registry(db)], clock)

export const container = await start(app)
expectTypeOf(container.get(orders)).toEqualTypeOf<
  [Db, { now(): Date } | undefined, () => Cart, { db: Db }]
>()
expectTypeOf(container.get('db')).toEqualTypeOf<Db>()
expectTypeOf(container.get(Db)).toEqualTypeOf<Db>()
expectTypeOf(container.get('other', Db)).toEqualTypeOf<Db>()
expectTypeOf(container.get('other')).toBeUnknown()
expectTypeOf(container.resolver(Clock)).toEqualTypeOf<() => { now(): Date }>()
expectTypeOf(await container.openScope('request').getAsync(cart)).toEqualTypeOf<Cart>()
expectTypeOf((await container.acquire(cart)).value).toEqualTypeOf<Cart>()
const anyContainer: Container = container
export const anyScope: h.Scope = container.openScope('request')
expectTypeOf(anyContainer.get(db)).toEqualTypeOf<Db>()
expectTypeOf(startSync(registry(bean('n').value(1))).get('n')).toEqualTypeOf<number>()

// @ts-expect-error bean 'cart' needs 'db', which no bean provides
start(registry(cart))
startSync(
  // @ts-expect-error bean 'a' needs 'cart', which no bean provides
  registry(
    bean('a')
      .needs(struct({ get: provider(cart) }))
      .factory(() => 1),
  ),
)
// @ts-expect-error bean 'a' needs 'db', which no bean provides
startSync(registry(bean('a').value(1).dependsOn(db)))
// @ts-expect-error Property 'close' is missing
bean('a').needs(Clock).construct(Cart)
// @ts-expect-error Target signature provides too few arguments
bean('a').factory((it: Db) => it)
// @ts-expect-error is not assignable to type 'Date'
bean(Clock).value({ now: () => 1 })
// @ts-expect-error bean 'cart' needs 'db' as another type than that bean has
start(registry(cart, bean('db').value('text')))
start(
  // @ts-expect-error singleton 'a' would keep request-scoped 'cart' for ever
  registry(
    app,
    bean('a')
      .needs(cart)
      .factory(() => 1),
  ),
)
start(
  // @ts-expect-error session-scoped 'a' would outlive request-scoped 'cart'
  registry(
    app,
    bean('a')
      .needs(optional(cart))
      .factory(() => 1)
      .scoped('session'),
  ),
)
// @ts-expect-error bean 'a' has the unknown scope 'reqest'
start(registry(bean('a').value(1).scoped('reqest')))
// @ts-expect-error no bean provides 'mailer'
container.get(key('mailer').of<string>())
// @ts-expect-error bean 'db' has another type than this key
container.get(key('db').of<string>())
// @ts-expect-error "job"
container.openScope('job')
// @ts-expect-error use asyncFactory
bean('a').factory(async () => 1)
// @ts-expect-error use asyncFactory
bean(Clock).factory(async () => ({ now: () => new Date() }))
// @ts-expect-error use asyncInit
db.init(async () => {})
// @ts-expect-error 'number' is not assignable
supply(Clock, 1)

startSync(registry(h.scope('job'), bean(Clock).supplied('job'))).openScope(
  'job',
  supply(Clock, { now: () => new Date() }),
)

// A registry that is built at run time still starts, and what is known stays checked.
const generated = ['a', 'b'].map((name) =>
  bean(name)
    .needs(db)
    .factory(() => name),
)
const numbered = [1, 2].map((n) => bean(`n${n}` as const).value(n))
expectTypeOf(
  (await start(registry(generated, numbered, db, cart, orders))).get('db'),
).toEqualTypeOf<Db>()
declare const wide: h.BeanDefinitionRegistry
expectTypeOf((await start(registry(wide, cart))).get(Clock)).toEqualTypeOf<{ now(): Date }>()
// @ts-expect-error as another type
start(registry(wide, cart, bean('db').value(1)))

// Contracts, aliases, setters and inner beans
export const system = bean('system')
  .value({ now: () => new Date() })
  .provides(Clock)
  .alias('time')
export const user = bean('user')
  .needs(
    Clock,
    h.all(Clock),
    h.allByName(Clock),
    h.inner(bean().needs(db).construct(Cart)),
    h.ownName,
  )
  .factory((...got) => ({ got, db: undefined as Db | undefined }))
  .inject(db, (it, value) => void (it.db = value))
const contracts = await start(registry(system, user, db, h.alias(db, 'store')))
expectTypeOf(contracts.get(user).got[3]).toEqualTypeOf<Cart>()
expectTypeOf(contracts.get('time').now()).toEqualTypeOf<Date>()
expectTypeOf(contracts.get('store')).toEqualTypeOf<Db>()
// @ts-expect-error bean 'user' needs 'db', which no bean provides
start(registry(system, user))
// @ts-expect-error this bean does not have the type of 'clock'
db.provides(Clock)
start(
  // @ts-expect-error bean 'a' needs 'time', which no bean provides
  registry(
    system.named('b'),
    bean('a')
      .needs(key('time').of())
      .factory(() => 1),
  ),
)

// Call-time arguments
export const job = bean('job')
  .needs(db)
  .takes<[id: number]>()
  .factory((_, id) => `${id}`)
export const jobs = bean('jobs')
  .needs(provider(job), h.asyncProvider(job))
  .factory((...got) => got)
const withJobs = await start(registry(db, job, jobs))
expectTypeOf(withJobs.get(job, 1)).toBeString()
expectTypeOf(withJobs.get('job', 1)).toBeString()
expectTypeOf(withJobs.get(jobs)).toEqualTypeOf<
  [(id: number) => string, (id: number) => Promise<string>]
>()
// @ts-expect-error 'string' is not assignable
withJobs.get(job, 'one')
start(
  // @ts-expect-error cannot hold 'job', which takes arguments
  registry(
    db,
    job,
    bean('a')
      .needs(job)
      .factory(() => 1),
  ),
)

// Factory beans, templates, parents and events
export const made = h.factoryBean(
  bean('made')
    .needs(db)
    .factory(() => ({ getObject: () => 1, size: 2 })),
)
export const template = bean(Clock)
  .scoped('prototype')
  .destroy((it) => it.now())
const child = await start(
  registry(made, template, template.named('c').value({ now: () => new Date() })),
  { parent: container },
)
expectTypeOf([
  child.get(made),
  child.get(h.factoryOf(made)).size,
  child.get('&made').size,
]).toEqualTypeOf<number[]>()
expectTypeOf(child.get(db)).toEqualTypeOf<Db>()
export const shadow = bean('db')
  .needs(h.inherited(db))
  .factory((it) => it)
await start(registry(shadow), { parent: container })
// @ts-expect-error bean 'db' needs 'db', which no bean of the parent provides
start(registry(shadow))
// @ts-expect-error bean 'made' needs 'db', which no bean provides
start(registry(made))
start(
  // @ts-expect-error singleton 'a' would keep request-scoped 'cart' for ever
  registry(
    bean('a')
      .needs(cart)
      .factory(() => 1),
  ),
  { parent: container },
)

export const Placed = h.event('placed').of<{ id: number }>()
export const ear = db.on(Placed, (it, payload) =>
  expectTypeOf([it, payload] as const).toEqualTypeOf<readonly [Db, { id: number }]>(),
)
bean('a')
  .needs(h.publisher(Placed))
  // @ts-expect-error 'string' is not assignable to type 'number'
  .factory((publish) => void publish({ id: '1' }))
