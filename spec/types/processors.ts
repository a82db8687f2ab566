import { expectTypeOf } from 'expect-type'
import * as h from 'haricot'
import {
  bean,
  decorate,
  intercept,
  key,
  notProvided,
  override,
  profile,
  profiles,
  registry,
  start,
  startSync,
} from 'haricot'
import { app, cart, Clock, Db, db, system } from './definitions.js'

const Log = key('log').of<string[]>()
const log = bean(Log).value([])
const needy = bean('needy')
  .needs(Log)
  .factory(() => 1)

export const processed = registry(app, log).pipe(
  h.lazyByDefault,
  intercept({ needs: [Log], afterInit: (_, { name }, lines) => void lines.push(name) }),
  decorate(db, [Log], (it, lines) => (lines.push('db'), it)),
  h.aroundMethods(db, ({ proceed }) => proceed()),
  h.mapDefinitions((each) => (each.name === 'db' ? [each, bean('added').value(1)] : each.lazy())),
  h.filterDefinitions(({ name }) => name !== ''),
)
const container = await start(
  processed.pipe(h.trackPrototypes, profiles('dev'), override(bean('db').value(new Db()))),
)
expectTypeOf(container.get('db')).toEqualTypeOf<Db>()
expectTypeOf(container.get('added')).toBeNumber()
start(
  // @ts-expect-error bean 'cart' needs 'db', which no bean provides
  registry(cart).pipe(
    h.lazyByDefault,
    h.mapDefinitions((each) => each),
    profiles('a'),
    intercept({}),
  ),
)
// @ts-expect-error needs 'log', which no bean provides
start(app.pipe(intercept({ needs: [Log] })))
// @ts-expect-error needs 'log', which no bean provides
start(app.pipe(decorate(Log, (it) => it)))
// @ts-expect-error 'number' is not assignable to type 'Db'
decorate(db, () => 1)

const holder = bean('holder')
  .needs(cart)
  .factory(() => 1)
start(registry(app, holder).pipe(h.mapDefinitions((each) => each.scoped('prototype'))))

// An override drops the needs of the original, and keeps its other names.
export const faked = registry(
  needy,
  system,
  bean('user')
    .needs(Clock)
    .factory(() => 1),
).pipe(override(bean('needy').value(2), bean('system').value({ now: () => new Date() })))
start(faked)
start(registry(system.dependsOn(Log)).pipe(override(bean(Clock).value({ now: () => new Date() }))))
// @ts-expect-error the override of 'db' does not have that bean's type
app.pipe(override(bean('db').value(1)))
// @ts-expect-error there is no bean 'bd' to override
app.pipe(override(bean('bd').value(1)))

// What a profile, a default or pruning leaves out needs nothing.
const prod = needy.when(profile('prod'))
declare const fromEnvironment: string[]
declare const either: 'dev' | 'prod'
start(registry(prod).pipe(profiles('dev')))
start(registry(prod))
start(registry(needy.when(profile('!dev'))).pipe(profiles('dev')))
start(registry(prod, log.when(profile('prod'))).pipe(profiles(...fromEnvironment)))
// @ts-expect-error bean 'needy' needs 'log', which no bean provides
start(registry(prod).pipe(profiles('prod')))
// @ts-expect-error bean 'needy' needs 'log', which no bean provides
start(registry(prod).pipe(profiles(either)))
// @ts-expect-error bean 'needy' needs 'log', which no bean provides
start(registry(needy, log.when(profile('prod'))).pipe(profiles('dev')))
// @ts-expect-error bean 'needy' needs 'log', which no bean provides
start(registry(needy, log.when(profile('prod'))))
start(registry(needy, log.when(profile('!prod'))))
start(registry(needy, log.when(profile('default', 'prod'))))
start(registry(needy, log.when(profile(fromEnvironment[0]!))))
start(registry(needy.when(notProvided()), bean('needy').value(2)))
// @ts-expect-error bean 'needy' needs 'log', which no bean provides
start(registry(needy.when(notProvided())))
export const pruned = registry(app, needy).pipe(h.prune(cart))
expectTypeOf((await start(pruned)).get(db)).toEqualTypeOf<Db>()
// @ts-expect-error no bean provides 'clock'
;(await start(pruned)).get(Clock)

// An override that takes over a scope may hold that scope's beans.
const who = bean('who').value('').scoped('request')
const greeting = bean('greeting')
  .needs(who)
  .factory((name) => name)
start(registry(who, greeting.scoped('request')).pipe(override(greeting)))

// An original stays while its override's profile is off.
start(registry(needy, log).pipe(override(log.when(profile('test'))), profiles('prod')))

// A pipe has up to twelve steps, and each sees the result of the one before.
const one = bean('one').value(1)
const two = override(bean(one).value(2))
const test = profiles('test')
expectTypeOf(
  startSync(registry(one).pipe(test, two, two, two, two, two, two, two, two, two, two, two)).get(
    one,
  ),
).toEqualTypeOf<number>()
expectTypeOf(
  startSync(registry(one).pipe(test, two, two, two, two, two, two)).get('one'),
).toBeNumber()
// @ts-expect-error bean 'needy' needs 'log'
start(registry(one, needy).pipe(test, two, two, two, two, two, two))
const typo = override(bean('typo').value(2))
// @ts-expect-error there is no bean 'typo' to override
registry(one).pipe(test, two, two, two, two, two, two, typo)
// @ts-expect-error a pipe takes at most twelve steps: split it
registry(one).pipe(test, two, two, two, two, two, two, two, two, two, two, two, two)
