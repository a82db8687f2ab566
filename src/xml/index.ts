import { isForbidden } from '../config/assign.js'
import type { DefinitionRecord } from '../definition/record.js'
import { checkLists } from '../errors/options.js'
import { messageOf } from '../errors/render.js'
import { registry, type BeanDefinitionRegistry, type Wiring } from '../index.js'
import { findResources, type Location } from '../node/locate.js'
import { assemble, type Declaration } from '../registry/registry.js'
import { withPostProcessors } from './callbacks.js'
import { Checker } from './checker.js'
import { Definer } from './definer.js'
import { Documents } from './documents.js'
import type { XmlOptions } from './options.js'

export type { XmlElement } from './element.js'
export type {
  ClassEntry,
  HandlerContext,
  NamespaceHandler,
  Signature,
  Slot,
  XmlOptions,
} from './options.js'

function applyOverrides({ beans, configuration }: Documents, checker: Checker): void {
  for (const { name, text, origin, isOptional } of configuration.overrides()) {
    const [target = '', ...path] = name.split('.')
    const bean = beans.get(target)
    if (path.some(isForbidden))
      checker.report(origin, `The property '${path.join('.')}' cannot be set from a file.`)
    else if (bean && path.length > 0)
      bean.properties.set(path.join('.'), { kind: 'text', text, origin })
    else if (!isOptional)
      checker.report(
        origin,
        `'${name}' is not a bean's name, a dot and a property.${checker.hint(target, beans.keys())}`,
      )
  }
}

/** Adds what the handlers give. Between a handler's bean and a file's of one name, the later wins. */
function runHandlers(
  { handled, positions }: Documents,
  { values }: Definer,
  checker: Checker,
  beans: Map<string, readonly DefinitionRecord[]>,
): Declaration[] {
  return handled.flatMap(({ element, handler, reader, position }) => {
    const { origin } = element
    try {
      const given = registry(
        handler(element, {
          resolve: (text) => values.text(text, origin).text,
          dependency: (child) => values.dependency(reader.value(child)),
        }) ?? [],
      )
      for (const each of given)
        if ((positions.get(each.name) ?? -1) < position)
          beans.set(each.name, [each.with({ origin: each.origin ?? origin })])
      return given.declarations
    } catch (error) {
      return (
        checker.report(origin, `The handler for <${element.name}> failed: ${messageOf(error)}`) ??
        []
      )
    }
  })
}

/** Reads Spring's XML bean definitions into a registry. All problems of a read come together. */
export async function readXml(
  locations: Location | readonly Location[],
  options: XmlOptions = {},
): Promise<BeanDefinitionRegistry> {
  checkLists(options, 'profiles', 'ignore')
  const checker = new Checker(options)
  const documents = new Documents(checker)
  for (const file of await checker.each([locations].flat(), (each) => findResources(each, options)))
    await documents.read(file)
  await documents.loadSettings()
  applyOverrides(documents, checker)

  const definer = new Definer(checker, documents)
  const beans = new Map<string, readonly DefinitionRecord[]>()
  for (const [name, model] of documents.beans) beans.set(name, definer.define(model))
  const declarations = runHandlers(documents, definer, checker, beans)
  for (const [written, { target, origin }] of documents.aliases) {
    const name = definer.values.name(written, origin)
    beans.delete(name)
    declarations.push({ kind: 'alias', name, target: definer.values.name(target, origin), origin })
  }
  checker.conclude('read the XML')
  return withPostProcessors(
    assemble<Wiring>([...beans.values()].flat(), declarations),
    definer.processors,
  )
}
