// The post-processor that sets beans' properties from settings.
import { NONE, type Hook } from '../definition/record.js'
import { refuse } from '../errors/error.js'
import { didYouMean } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { unknownName } from '../processors/unknown-name.js'
import { Draft, type DraftBean } from '../registry/draft.js'
import { addTo } from '../registry/names.js'
import { assemble, type Declaration, type PostProcessor } from '../registry/registry.js'
import { accessor, asTypeOf, holderOf, memberOf, read, write } from './assign.js'
import type { Environment } from './environment.js'

/** Past this many unknown beans, the prefix is surely wrong, and more of them say nothing new. */
const MAX_PROBLEMS = 100

/** Sets the property, to a number or a boolean if that is what it holds. */
function overwrite(
  instance: unknown,
  path: string,
  text: string,
  origin: string | undefined,
): void {
  const [holder, name] = holderOf(instance, path)
  if (!(name in holder) && !memberOf(holder, accessor('set', name)))
    refuse(
      undefined,
      `It has no property '${path}'.${didYouMean(suggest(name, Object.keys(holder)))}`,
      origin,
    )
  const current = read(holder, name)
  const type = typeof current
  if (Object(current) === current)
    refuse(undefined, `The property '${path}' holds an object, which text cannot replace.`, origin)
  const value = asTypeOf(current, text)
  write(
    holder,
    name,
    value ?? refuse(undefined, `The override of '${path}' is not a ${type}.`, origin),
  )
}

/** Treats each setting `prefix.bean.property` as the value for that property, set before init. */
export function propertyOverrides(environment: Environment, prefix = ''): PostProcessor {
  const lead = prefix === '' ? '' : prefix.replace(/\.?$/, '.')
  return (registry) => {
    const draft = new Draft(registry)
    const resolver = draft.resolver()
    const hooks = new Map<DraftBean, Hook[]>()
    const problems: Declaration[] = []
    for (const setting of environment.names().filter((each) => each.startsWith(lead))) {
      const [name = '', ...segments] = setting.slice(lead.length).split('.')
      const origin = environment.originOf(setting)
      const targets = resolver.candidates(name)
      if (targets.length === 0 && problems.length < MAX_PROBLEMS)
        problems.push(unknownName(registry, name, 'set a property of', origin))
      const run = (instance: unknown): void =>
        overwrite(instance, segments.join('.'), environment.get(setting) ?? '', origin)
      for (const bean of targets)
        addTo(hooks, bean, { phase: 'inject', order: Infinity, run, dependencies: NONE })
    }
    for (const [bean, added] of hooks)
      draft.change(bean, (each) => each.with({ hooks: [...each.hooks, ...added] }))
    return assemble(draft.definitions, [...draft.declarations, ...problems])
  }
}
