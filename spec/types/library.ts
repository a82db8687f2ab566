// What a library exports must be nameable in its declarations.
import * as h from 'haricot'
import { app, Clock, db, job, system } from './definitions.js'

export const begun = h.bean('begun').needs(db).scoped('request')
export const taking = h.bean('taking').takes<[id: number]>()
export const untyped = h.key('untyped')
export const dependencies = [
  h.optional(Clock),
  h.provider(job),
  h.struct({ db }),
  h.scopedProxy(db),
  h.inner(system),
] as const
export const conditions = [h.profile('dev'), h.notProvided()] as const
export const declarations = h.registry(h.scope('job'), h.alias(db, 'store'))
export const decoration = h.decorate(db, (it) => it)
export const interception = h.intercept({ needs: [db] })
export const replacement = h.override(h.bean(Clock).value({ now: () => new Date() }))
export const choice = h.profiles('dev')
export const pruning = h.prune(db)
export const mapping = h.mapDefinitions((each) => each.lazy())
export const planned = h.plan(app)
export const open = async () => (await h.start(app)).openScope('request')
export const withSystem = <W>(base: h.BeanDefinitionRegistry<W>) => h.registry(base, system)
export const cached = <N extends string, T>(key: h.Key<T, N>) =>
  h
    .bean('cache')
    .needs(key)
    .factory((it) => [it])
export const made = <T>(make: () => T) => h.bean('made').factory<T>(make)
export const constant = <T>(key: h.Key<T>, value: T) => h.bean(key).value(value)
export const needing = <D extends h.Dependency[]>(...needs: D) =>
  h
    .bean('needing')
    .needs(...needs)
    .scoped('request')
export const later = <K extends h.Key>(key: K) => [h.provider(key), h.factoryOf(key)] as const
export const watching = <N extends string>(key: h.Key<unknown, N>) => h.intercept({ needs: [key] })
export const inTests = <W>(base: h.BeanDefinitionRegistry<W>) => base.pipe(h.profiles('test'))
export const below = <W, P>(given: h.Checked<W, P>, parent: h.Container<P>) =>
  h.startSync<W, P>(given, { parent })
export const faked = app.pipe(replacement, choice)
export const event = h.event('event')

// A container fits wherever one with fewer beans would, whatever their scopes.
const n = h.bean('n').value(1)
export const small = h.registry(n.scoped('request'))
export const more: h.ContainerOf<typeof small> = h.startSync(h.registry(n, system))
// @ts-expect-error Property 'n' is missing
export const fewer: h.ContainerOf<typeof small> = h.startSync(h.registry(system))
// @ts-expect-error 'string' is not assignable to type 'number'
export const other: h.ContainerOf<typeof small> = h.startSync(h.registry(h.bean('n').value('')))

const perRequest = system.named('perRequest').scoped('request')
h.startSync(h.registry(system.primary(), perRequest, cached(Clock)))
export const boot = <W>(given: h.Checked<W>) => h.start<W>(given)
export const booted = (await boot(app)).get(db).close()
// @ts-expect-error bean 'begun' needs 'db', which no bean provides
boot(h.registry(begun.value(1)))

// Generic modules, and helpers for them.
export const forFeature = <N extends string>(name: N) => {
  const Repository = h.key(name).of<{ find(): string }>()
  return h.defineModule(
    name,
    { exports: [Repository] },
    h.registry(h.bean(Repository).value({ find: () => name })),
  )
}
const Client = h.key('client').of<string>()
const client = h.defineModule('client', { exports: [Client] }, h.registry(h.bean(Client).value('')))
export const renaming = <N extends string>(name: N, as: h.Key<string, N>) =>
  h.mount(client, name, { rename: [[Client, as]] })
export const mounting = <M extends string>(name: M) => h.mount(client, name)
export const moduleOf = <W>(beans: h.BeanDefinitionRegistry<W>) => h.defineModule('of', {}, beans)
export const exporting = <K extends h.Key, W>(key: K, beans: h.BeanDefinitionRegistry<W>) =>
  h.defineModule('exporting', { exports: [key] }, beans)
export const strictly = <N extends string>(name: N) =>
  h.defineModule(name, { exports: [Client] }, h.strict(h.registry(h.bean(Client).value(''))))
export const importing = <M extends typeof client>(module: M) =>
  h.defineModule('importing', { imports: [module] }, h.registry())
export const nesting = <N extends string>(name: N) =>
  h.defineModule('nesting', {}, h.registry(forFeature(name)))

// Generic uses of the other steps and post-processors.
export const providing = <K extends h.Key<1>, L extends string>(key: K, name: L) =>
  h.bean('one').value(1).alias(name).named(name).dependsOn(key)
export const conditional = <P extends string>(name: P) => system.when(h.profile(name))
export const declaring = <S extends string, N extends string>(scope: S, name: N) =>
  h.registry(h.scope(scope, { inside: 'request' }), h.alias(db, name))
export const overriding = <W>(base: h.BeanDefinitionRegistry<W>) =>
  base.pipe(h.lazyByDefault, h.fillNeeds(), h.prune(db))
export const wrapping = <T extends object, N extends string>(key: h.Key<T, N>) =>
  [h.decorate(key, (it) => it), h.override(h.fake(key)), h.prune(key)] as const
export const grouping = <K extends h.Key>(key: K) =>
  [
    h.all(key),
    h.allByName(key),
    h.optional(key),
    h.asyncProvider(key),
    h.current(key),
    h.struct({ key }),
  ] as const
export const starting = <W>(base: h.BeanDefinitionRegistry<W>) =>
  h.startSync(h.strict(base)).openScope('request')
