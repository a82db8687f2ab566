// Programs without `strict`, which its marks must leave as they are.
import { pipe } from 'fp-ts/lib/function.js'
import * as h from 'haricot'
import { bean, key, registry, start, startSync, supply } from 'haricot'
import type { BeanDefinitionRegistry as Registry, Checked, Container, Definition, Key, Scope } from 'haricot'
import { run, withScope } from 'haricot/node'

declare const flag: boolean
export class Pool {
  size = 1
}
const Db = key('db').of<Pool>()
const db = bean(Db).construct(Pool)
const app = registry(db, bean('port').value(80))
const container = await start(app)

// A mark changes nothing that is assignable.
export let definition = bean(Db)
  .lazy()
  .asyncFactory(async () => new Pool())
  .primary()
definition = db
export const given = [supply(Db, new Pool())]
given.push(supply(key('other').of<number>(), 1))
export let processor = h.lazyByDefault
processor = h.trackPrototypes
export let lazy = app.pipe(h.lazyByDefault)
lazy = app
export let scope = h.scope('step', { inside: 'request' })
scope = h.scope('step')
export const sameKind = <D extends Definition>(it: D): D =>
  it
    .lazy()
    .primary()
    .onStart(() => {})
export const anyBean = <N extends string, T>(it: Key<T, N>, value: T) =>
  registry(
    bean(it)
      .value(value)
      .inject(it, () => {}),
  )

// Generic code starts whatever it is given.
export const starting = <W>(beans: Registry<W>): Promise<Container<W>> => run(beans)
export const startingSync = <W>(beans: Checked<W>): Container<W> => startSync(beans)
export const adding = <W>(beans: Registry<W>): Container<W | (typeof db)['~wiring']> => startSync(registry(beans, db))
export const lazily = <W>(beans: Registry<W>) => start(beans.pipe(h.lazyByDefault))
export const fromAny = <R extends Registry>(beans: R) => startSync(beans).get(Db).size
export const fromThis = <R extends typeof app>(beans: R) => startSync(beans).get(Db).size
export const runningThis = async <R extends typeof app>(beans: R) => withScope(await run(beans), 'request', (it) => it.get('db').size)
export const returningThis = <R extends typeof app>(beans: R) => start(beans)
export const namingThis = <R extends typeof app>(beans: R): Promise<typeof container> => start(beans)
export const opening = <W>(parent: Container<W>): Scope<W> => parent.openScope('request', ...given)
export const working = <W>(parent: Container<W>) => withScope(parent, 'request', (it): Scope<W> => it, ...given)
export const widening = <W>(it: Container<W>): Container => it
export const piped = pipe(app, h.lazyByDefault, startSync).get('db').size
export const inScope = (it: ReturnType<typeof container.openScope>) => it.get('db').size
export const forwarding: Pick<typeof container, 'openScope'> = { openScope: (name, ...values) => container.openScope(name, ...values) }

// One registry or another
const other = registry(bean('port').value('http'), bean('host').value('localhost'))
const either = await start(flag ? app : other)
export const port: string | number = either.get('port')
// @ts-expect-error not assignable to type 'number'
export const onlyNumber: number = either.get('port')
either.get('host').toUpperCase()
startSync(flag ? other : app).get(Db)
const lacking = registry(bean('store').needs(Db).value({}))
// @ts-expect-error bean 'store' needs 'db', which no bean provides
start(flag ? other : lacking)
// @ts-expect-error bean 'store' needs 'db', which no bean provides
start(flag ? lacking : other)

// A function's lone literal result is no promise to its overrides.
const clock = bean('clock').value({ now: () => 1, zone: async () => 'UTC' })
const timed = registry(
  clock,
  bean('timer').needs(clock).value({}),
  bean('id').value(() => 'a'),
)
startSync(timed.pipe(h.override(bean('clock').value({ now: () => 2, zone: async () => 'CET' }))))
startSync(timed.pipe(h.override(bean('id').value(() => 'b'))))
// @ts-expect-error the override of 'clock' does not have that bean's type
timed.pipe(h.override(bean('clock').value({ now: () => '2', zone: async () => 'CET' })))
const Level = key('level').of<{ get(): 'low' | 'high' }>()
// @ts-expect-error the override of 'level' does not have that bean's type
registry(bean(Level).value({ get: () => 'low' })).pipe(h.override(bean('level').value({ get: () => 'mid' })))

// All of these can be named in a declaration file.
export const child = startSync(other, { parent: container })
export const changed = app.pipe(
  h.override(db.lazy()),
  h.mapDefinitions((it) => it.scoped('request')),
  h.profiles(String(flag)),
)
export const chosen = registry(flag ? db : other, db.when(h.profile('a'))).pipe(h.profiles(String(flag)))
export const copied = <D extends Definition>(it: D) => registry(it.named('copy'), it)
export const below = <W>(beans: Registry<W>, parent: Container) => start(beans, { parent })
export { either, timed }
