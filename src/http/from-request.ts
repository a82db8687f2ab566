// The dependency that gives a handler its request's beans.
import { checkDependencies, injection, type FactsOf } from '../definition/dependency.js'
import type { Mark } from '../definition/marks.js'
import { promiseOf, unbox } from '../definition/promises.js'
import type { Later } from '../definition/provider.js'
import type { Dependency, Injection, Link, Linker } from '../definition/record.js'
import { checkReach, getIn } from '../jobs/unit-of-work.js'
import { scopeServing } from './request.js'

/** Gives a `T` from the scope of the framework's request object, or of Hono's context. */
export type FromRequest<T> = (request: object) => Promise<T>

function link(linker: Linker, need: Dependency): Link {
  const linked = linker.link(need)
  const target = linker.shareIn('request', linked)
  const deliver = (box: { readonly value: unknown }): unknown => unbox(linked.name, box)
  linker.afterwards(() => checkReach(linker, target, 'request', 'Ask for inScope() of it.'))
  return linker.defer(
    'fromRequest',
    [target],
    (site) => (request: object) =>
      promiseOf(() => getIn(site, scopeServing(site.container, request), target, deliver)),
  )
}

/**
 * A function from a request to its beans. It finds the scope by the request object, and never by what is
 * current. It rejects with what your own code threw.
 */
export const fromRequest = <D extends Dependency>(
  need: D,
): Injection<FromRequest<D['~type']>, Later<FactsOf<D>, Mark<'job request' | 'givesUnknown'>>> =>
  injection({
    kind: 'fromRequest',
    parts: checkDependencies([need], 'fromRequest'),
    link: (linker, { parts: [part = need] = [] }) => link(linker, part),
  })
