// Reads Spring's XML: files become models, and models become a registry.
import { isForbidden } from '../config/assign.js'
import type { DefinitionRecord } from '../definition/record.js'
import { checkLists } from '../errors/options.js'
import type { BeanDefinitionRegistry, Wiring } from '../index.js'
import { findResources, type Location } from '../node/resources/locate.js'
import { assemble, type Declaration } from '../registry/registry.js'
import { postProcessDefinitions } from './define/bean-factory.js'
import { withPostProcessors } from './define/callbacks.js'
import { Definer } from './define/definer.js'
import { Documents } from './documents.js'
import type { XmlOptions } from './options.js'
import type { Problems } from './problems.js'
import { newRead } from './read.js'

export type { PropertyValues, XmlBeanDefinition, XmlBeanFactory } from './define/bean-factory.js'
export type { XmlElement } from './parse/element.js'
export type {
  Callback,
  ClassEntry,
  ConfigurerEntry,
  ContextEvent,
  HandlerContext,
  NamespaceHandler,
  Signature,
  Slot,
  XmlOptions,
} from './options.js'
export { xmlClasses } from './generate/skeleton.js'

function applyOverrides({ beans, placeholders }: Documents, problems: Problems): void {
  for (const { name, text, origin, failure, isOptional } of placeholders.overrides()) {
    const [target = '', ...path] = name.split('.')
    const bean = beans.get(target)
    if (failure) problems.noteAt(origin, failure)
    else if (path.some(isForbidden))
      problems.report(origin, `The property '${path.join('.')}' cannot be set from a file.`)
    else if (bean && path.length > 0)
      bean.properties.set(path.join('.'), { kind: 'text', text, origin })
    else if (!isOptional)
      problems.report(
        origin,
        `'${name}' is not a bean's name, a dot and a property.${problems.hint(target, beans.keys())}`,
      )
  }
}

function registryOf(documents: Documents, definer: Definer): BeanDefinitionRegistry {
  const { values } = definer
  const { texts } = definer.beans
  const beans = new Map<string, readonly DefinitionRecord[]>()
  const declarations: Declaration[] = []
  for (const [name, model] of documents.beans) beans.set(name, definer.define(model))
  for (const handled of documents.handled) {
    const given = values.handle(handled)
    declarations.push(...given.declarations)
    // Between a handler's bean and a file's of one name, the later wins.
    for (const each of given)
      if ((documents.positions.get(each.name) ?? -1) < handled.position)
        beans.set(each.name, [each.with({ origin: each.origin ?? handled.origin })])
  }
  for (const [name, model] of definer.twins) beans.set(name, definer.defineTwin(name, model))
  for (const [written, { target, origin }] of documents.aliases) {
    const name = texts.name(written, origin)
    // A configurer without a name is no bean, so its class's name is no alias.
    if (beans.get(target)?.length === 0) continue
    beans.delete(name)
    declarations.push({ kind: 'alias', name, target: texts.name(target, origin), origin })
  }
  return assemble<Wiring>([...beans.values()].flat(), declarations)
}

/** Reads Spring's XML bean definitions into a registry. All problems of a read come together. */
export async function readXml(
  locations: Location | readonly Location[],
  options: XmlOptions = {},
): Promise<BeanDefinitionRegistry> {
  checkLists(options, 'profiles', 'ignore')
  const read = newRead(options)
  const { problems } = read
  const documents = new Documents(read)
  for (const file of await problems.each([locations].flat(), (each) =>
    findResources(each, options),
  ))
    await documents.readFile(file)
  await documents.finish()
  applyOverrides(documents, problems)
  // The draft's problems are found again below, unless a post-processor mends them.
  const draft = (): BeanDefinitionRegistry =>
    registryOf(documents, new Definer(newRead(options), documents))
  await postProcessDefinitions(documents, read, draft)

  const definer = new Definer(read, documents)
  const app = registryOf(documents, definer)
  problems.conclude('read the XML')
  return withPostProcessors(app, definer.processors)
}
