// What a library exports must be nameable in its declarations.
import * as h from 'haricot'
import { app, Clock, db, job, system } from './definitions.js'

export const begun = h.bean('begun').needs(db).scoped('request')
export const taking = h.bean('taking').takes<[id: number]>()
export const untyped = h.key('untyped')
export const dependencies = [h.optional(Clock), h.provider(job), h.struct({ db }), h.scopedProxy(db), h.inner(system)] as const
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
export const cached = <N extends string, T>(key: h.Key<N, T>) => h.bean('cache').needs(key).factory((it) => [it])
