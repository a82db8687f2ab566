import { expectTypeOf } from 'expect-type'
import * as h from 'haricot'
import { bean, defineModule, key, mount, registry, start, type Module } from 'haricot'

export const Transport = key('transport').of<{ send(text: string): void; close(): void }>()
export const Mailer = key('mailer').of<{ mail(): void }>()
export const Clock = key('clock').of<Date>()
export const User = key('user').of<string>()
export const Cart = key('cart').of<string[]>()
const smtp = bean(Transport).value({ send() {}, close() {} })
const pool = bean('pool')
  .needs(Transport)
  .factory((it) => [it])
const mailer = bean(Mailer)
  .needs(pool)
  .factory(() => ({ mail() {} }))

export const mail: Module<'mail', typeof Transport, typeof Mailer> = defineModule(
  'mail',
  { needs: [Transport], exports: [Mailer] },
  registry(pool, mailer),
)
export const inferred = defineModule(
  'mail',
  { needs: [Transport], exports: [mailer] },
  registry(pool, mailer),
)
expectTypeOf(inferred).toEqualTypeOf(mail)

const container = await start(registry(mail, smtp))
expectTypeOf(container.get('mailer')).toEqualTypeOf<{ mail(): void }>()
// @ts-expect-error no bean provides 'pool'
container.get(pool)
// @ts-expect-error module 'mail' needs 'transport', which no bean provides
start(mail)
// @ts-expect-error module 'mail' needs 'transport' as another type
start(registry(mail, bean('transport').value(1)))
// @ts-expect-error bean 'mailer' needs 'pool', which no bean provides
start(registry(mail, smtp, mailer.primary()))

// The inside is checked once, where it is written.
// @ts-expect-error module 'm': bean 'pool' needs 'transport', which it neither holds nor lists
defineModule('m', {}, registry(pool))
// @ts-expect-error module 'm': it exports 'mailer', which none of its beans provides
defineModule('m', { exports: [Mailer] }, registry(smtp))
// @ts-expect-error module 'm': it exports 'clock' as another type
defineModule('m', { exports: [Clock] }, registry(bean('clock').value(1)))
const timer = bean('timer')
  .needs(h.optional(Clock))
  .factory(() => 1)
// @ts-expect-error bean 'timer' needs 'clock', which it neither holds nor lists
defineModule('m', {}, registry(timer))
// @ts-expect-error bean 'pool' cannot do without 'transport', which is listed as optional
defineModule('m', { needs: [h.optional(Transport)] }, registry(pool))
// @ts-expect-error is not assignable
export const dishonest: Module<'mail', never, typeof Mailer> = inferred

export const lenient: Module<'lenient', h.Optional<typeof Clock>> = defineModule(
  'lenient',
  { needs: [h.optional(Clock)] },
  registry(timer),
)
start(lenient)
start(defineModule('outer', {}, lenient))
// @ts-expect-error module 'lenient' needs 'clock' as another type
start(registry(lenient, bean('clock').value(1)))

// The captive check works across the border, in both directions.
const user = bean(User).supplied('request')
const cart = bean(Cart)
  .needs(User)
  .factory((name) => [name])
  .scoped('request')
const face = { needs: [User], exports: [Cart] } as const
export const carts = defineModule('carts', face, registry(cart))
export const annotated: Module<
  'carts',
  h.Scoped<typeof User, 'request'>,
  h.Scoped<typeof Cart, 'request'>
> = carts
export const byDefinitions: Module<'carts', typeof user, typeof cart> = carts
export const stricter: Module<'carts', typeof User, typeof cart> = carts
const keeper = bean('keeper')
  .needs(Cart)
  .factory(() => 1)
start(registry(annotated, user, keeper.scoped('request')))
// @ts-expect-error singleton 'keeper' would keep request-scoped 'cart' for ever
start(registry(carts, user, keeper))
// @ts-expect-error module 'mail' would keep request-scoped 'transport' beyond its scope
start(registry(mail, smtp.scoped('request')))
const sessions = defineModule('sessions', face, registry(cart.scoped('session')))
start(registry(sessions, user.scoped('session')))
// @ts-expect-error module 'sessions' would keep request-scoped 'user' beyond its scope
start(registry(sessions, user))
// @ts-expect-error is not assignable
export const forgetful: Module<'carts', typeof user, typeof Cart> = carts

// Nesting, mounting, scopes of its own, and post-processors
export const shop = defineModule(
  'shop',
  { exports: [Mailer] },
  registry(mail, smtp, h.scope('job')),
)
;(await start(shop)).openScope('job').get(Mailer)
// @ts-expect-error module 'shop': module 'mail' needs 'transport', which it neither holds nor lists
defineModule('shop', {}, registry(mail))

export const BulkMailer = key('bulkMailer').of<{ mail(): void }>()
export const BulkTransport = key('bulkTransport').of<(typeof Transport)['~type']>()
export const bulk: Module<'bulk', typeof BulkTransport, typeof BulkMailer> = mount(mail, 'bulk', {
  rename: [
    [Mailer, BulkMailer],
    [Transport, BulkTransport],
  ],
  settings: { mail: 'bulk-mail' },
})
;(await start(registry(mail, bulk, smtp, smtp.named('bulkTransport')))).get(BulkMailer)
// @ts-expect-error module 'bulk' needs 'bulkTransport', which no bean provides
start(registry(mail, bulk, smtp))
// @ts-expect-error module 'mail' neither needs nor exports 'clock'
mount(mail, 'x', { rename: [[Clock, User]] })
// @ts-expect-error 'user' has another type than the export 'mailer'
mount(mail, 'x', { rename: [[Mailer, User]] })
// @ts-expect-error singleton 'keeper' would keep request-scoped 'cart' for ever
start(registry(mount(carts, 'again'), user, keeper))

const tested = registry(mail, smtp, user).pipe(
  h.override(bean('mail/pool').value([])),
  h.decorate(key('mail/pool').of<unknown[]>(), (it) => it),
  h.prune(Mailer),
)
;(await start(tested)).get(Transport)
// @ts-expect-error there is no bean 'sms/pool' to override
mail.pipe(h.override(bean('sms/pool').value([])))
;(await start(mail.pipe(h.fillNeeds()))).get(Transport).send('')
start(registry(mail, h.fake(Transport, { send: (text) => void text.length })))
// @ts-expect-error 'sned' does not exist
h.fake(Transport, { sned() {} })

// A registry of wide type inside leaves the checks outside on.
declare const fromXml: h.BeanDefinitionRegistry
export const legacy = defineModule('legacy', { needs: [Clock], exports: [Mailer] }, fromXml)
// @ts-expect-error module 'legacy' needs 'clock', which no bean provides
start(legacy)

// A provider of a group holds nothing, and a wrapper's destroy hook gets the wrapper's own type.
const later = bean('later')
  .needs(h.provider(h.all(Cart)), h.provider(h.struct({ user })))
  .factory((...got) => got)
expectTypeOf((await start(registry(later, cart, user))).get(later)[0]).toEqualTypeOf<
  () => string[][]
>()
// @ts-expect-error bean 'later' needs 'user', which no bean provides
start(registry(later))
h.decorate(Mailer, (it) => ({ ...it, flush() {} }), { destroy: (it) => it.flush() })

// Imports: the exports are seen inside, and the application gets the imported module's whole face.
export const Users = key('users').of<string[]>()
export const Repository = key('repository').of<{ find(): string[] }>()
const repository = bean(Repository)
  .needs(Mailer)
  .value({ find: () => [] })
const service = bean(Users)
  .needs(Repository)
  .factory((it) => it.find())
export const users: Module<'users', h.Imports<typeof mail>, typeof Users> = defineModule(
  'users',
  { imports: [mail], exports: [Users] },
  registry(repository, service),
)
export const admin: Module<'admin', typeof Clock | h.Imports<typeof users | typeof carts>> =
  defineModule('admin', { imports: [users, carts], needs: [Clock] }, registry())
export const nesting = defineModule('nesting', { exports: [Users] }, mount(users, 'staff'))
export const reexporting = defineModule('core', { imports: [mail], exports: [Mailer] }, registry())
;(await start(registry(admin, smtp, user, bean(Clock).construct(Date)))).get(Mailer).mail()
;(await start(registry(nesting, smtp).pipe(h.prune(Users)))).get(Transport)
// @ts-expect-error module 'mail' needs 'transport', which no bean provides
start(nesting)
// @ts-expect-error bean 'repository' needs 'mailer', which it neither holds nor lists
defineModule('m', { imports: [users] }, registry(repository))
// @ts-expect-error singleton 'keeper' would keep request-scoped 'cart' for ever
defineModule('m', { imports: [carts] }, registry(keeper))
// @ts-expect-error is not assignable
export const secretive: Module<'users', never, typeof Users> = users
// @ts-expect-error no properties in common
defineModule('m', { imports: [registry(pool)] }, registry())

start(
  users.pipe(
    h.override(h.fake(Mailer), h.inModule(users, h.fake(Repository, { find: () => [] }))),
    h.fillNeeds(),
  ),
)
// @ts-expect-error is not assignable
h.inModule(users, bean(Repository).value(42))
// @ts-expect-error for a private one, use inModule()
users.pipe(h.override(h.fake(Repository)))
// @ts-expect-error the override of 'users' does not have that bean's type
users.pipe(h.override(h.inModule(users, bean('users').value(42))))

// One `Imports` for each module says the same as one for all, and an inferred type is as good.
export const apart: Module<'apart', h.Imports<typeof users> | h.Imports<typeof carts>> =
  defineModule('apart', { imports: [users, carts] }, registry())
export const top = defineModule('top', { imports: [apart, nesting] }, registry())
expectTypeOf((await start(registry(top, smtp, user))).get(Users)).toEqualTypeOf<string[]>()
// @ts-expect-error module 'carts' needs 'user', which no bean provides
start(registry(top, smtp))
// @ts-expect-error is not assignable
export const boastful: Module<'boastful', h.Imports<typeof mail>> = defineModule(
  'boastful',
  {},
  registry(),
)

// What holds modules can be exported, and a faked import's needs go with `prune`.
export const composed = registry(top, mail, smtp, user)
export const alone = registry(mail)
export const part = registry(users).pipe(h.override(h.fake(Mailer)), h.prune(Users))
export const running = [await start(part), await start(composed)] as const
