// What putting one module into another allows, though it is probably a mistake.
import { invalid, type WiringProblem } from '../errors/problem.js'
import { addTo } from './names.js'
import { resolverOf } from './reachable.js'
import type { BeanDefinitionRegistry, ModuleDeclaration } from './registry.js'

function copiesOf(modules: readonly ModuleDeclaration[]): WiringProblem[] {
  const paths = new Map<object, string[]>()
  for (const module of modules) addTo(paths, module.identity ?? module, module.name)
  const copies = [...paths.values()].filter((each) => each.length > 1)
  const copied = new Set(copies.flat())
  // The modules within a copied one are copied with it.
  const isWithinCopy = (path: string): boolean => copied.has(path.replace(/\/?[^/]*$/, ''))
  return copies
    .filter((each) => !each.every(isWithinCopy))
    .map((each) =>
      invalid(
        undefined,
        `One module is in several places, and each has beans of its own: '${each.join("', '")}'. To share it, list it in the imports of each module that uses it. If you mean copies, make them with mount().`,
      ),
    )
}

function needsNotPassedOn(
  registry: BeanDefinitionRegistry<unknown>,
  nested: readonly ModuleDeclaration[],
): WiringProblem[] {
  const resolver = resolverOf(registry)
  return nested.flatMap(({ name: module, face }) =>
    face.flatMap(({ inside, outside, isNeeded, isGroup, required }) => {
      if (!isNeeded || required) return []
      const last = resolver.outermost(outside)
      const around = resolver.moduleOf(last)
      const name = around ? last.slice(around.length + 1) : last
      const seen = resolver.all(`${module}/${inside}`)
      const unseen = resolver.all(name).find((each) => !seen.includes(each))
      if (!unseen || (seen.length > 0 && !isGroup)) return []
      const reason = `It can use '${name}', but does not get the application's '${unseen.name}'. List ${isGroup ? 'all' : 'optional'}(${name}) in the needs of each module around it, or use imports in place of nesting.`
      return { ...invalid(undefined, reason), module }
    }),
  )
}

/** A module that is in two places, and a nested module that cannot see what the application has for it. */
export function nestingSlipsIn(registry: BeanDefinitionRegistry<unknown>): WiringProblem[] {
  const modules = registry.declarations.filter((each) => each.kind === 'module')
  const nested = modules.filter(({ name }) => name.includes('/'))
  return nested.length > 0 ? [...copiesOf(modules), ...needsNotPassedOn(registry, nested)] : []
}
