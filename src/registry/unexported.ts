// Finds a module's beans that provide a contract in vain, because the module does not export it.
import { isKey } from '../definition/key.js'
import type { DefinitionRecord } from '../definition/record.js'
import { invalid, type WiringProblem } from '../errors/problem.js'
import { resolverOf } from './reachable.js'
import type { BeanDefinitionRegistry } from './registry.js'
import { dependenciesWithin } from './traverse.js'

/** A name that a bean asks for. */
interface Request {
  readonly asker: DefinitionRecord
  readonly name: string
  /** Whether it asks for every provider, with `all` or `allByName`. */
  readonly isGroup: boolean
}

const requestsOf = (asker: DefinitionRecord): Request[] =>
  dependenciesWithin(asker).flatMap((dependency) => {
    if (isKey(dependency)) return { asker, name: dependency.name, isGroup: false }
    const { kind, target } = dependency
    return target === undefined ? [] : { asker, name: target, isGroup: kind === 'all' }
  })

/** The name within each module around that one, from the innermost, and then in the application. */
function namesAround(module: string, name: string): string[] {
  const outer = module.split('/').slice(0, -1)
  return [...outer.map((_, at) => [...outer.slice(0, outer.length - at), name].join('/')), name]
}

/** A warning for each private bean whose contract nothing in its module asks for, while a bean outside collects it. */
export function unexportedContractsIn(registry: BeanDefinitionRegistry<unknown>): WiringProblem[] {
  const providers = registry.definitions.filter((each) => each.module && each.contracts.length > 0)
  if (providers.length === 0) return []
  const resolver = resolverOf(registry)
  const requested = new Set<string>()
  const collectors = new Map<string, DefinitionRecord>()
  for (const { asker, name, isGroup } of registry.definitions.flatMap(requestsOf)) {
    const outermost = resolver.outermost(resolver.canonical(name))
    requested.add(outermost)
    if (isGroup && !collectors.has(outermost)) collectors.set(outermost, asker)
  }

  return providers.flatMap((provider) =>
    provider.contracts.flatMap((contract) => {
      const path = resolver.outermost(contract)
      const module = resolver.moduleOf(path)
      if (module === undefined || requested.has(path)) return []
      const name = path.slice(module.length + 1)
      const collector = namesAround(module, name)
        .map((each) => collectors.get(resolver.outermost(each)))
        .find((each) => each !== undefined)
      if (!collector) return []
      const reason = `It provides '${name}', but '${collector.name}', which collects that contract, does not get it. Add '${name}' to the exports of the module '${module}'.`
      return invalid(provider.name, reason, provider.origin)
    }),
  )
}
