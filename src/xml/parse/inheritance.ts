// What a bean takes over from its parent.
import { MAX_NESTING } from '../../config/source.js'
import type { Problems } from '../problems.js'
import type { Argument, BeanModel, Heritage, Value } from './model.js'

const HERITAGE: readonly (keyof Heritage)[] = [
  'className',
  'scope',
  'factoryMethod',
  'factoryBean',
  'init',
  'destroy',
]

/** Merges beans with their parents, by Spring's rules. */
export class Inheritance {
  private readonly merged = new Map<BeanModel, BeanModel | undefined>()

  /** `find` reports a name that it does not know. */
  constructor(
    private readonly problems: Problems,
    private readonly find: (name: string, origin: string) => BeanModel | undefined,
  ) {}

  /** Undefined if its parents are at fault, which is then reported. */
  merge(bean: BeanModel, heirs: readonly BeanModel[] = []): BeanModel | undefined {
    if (bean.parent === undefined) return bean
    if (this.merged.has(bean)) return this.merged.get(bean)
    const line = [...heirs, bean]
    if (heirs.includes(bean))
      return this.problems.report(
        bean.origin,
        `Its parents form a cycle:\n  ${line.map(({ name }) => name).join(' → ')}`,
        bean.name,
      )
    if (heirs.length > MAX_NESTING)
      return this.problems.report(
        bean.origin,
        `Parents nest deeper than ${MAX_NESTING}.`,
        bean.name,
      )
    const found = this.find(bean.parent, bean.origin)
    const parent = found && this.merge(found, line)
    this.merged.set(bean, parent && this.inherit(parent, bean))
    return this.merged.get(bean)
  }

  /** For when beans have been added or changed. */
  forget(): void {
    this.merged.clear()
  }

  private inherit(parent: BeanModel, child: BeanModel): BeanModel {
    const properties = new Map(parent.properties)
    for (const [name, value] of child.properties)
      properties.set(name, this.combine(properties.get(name), value))
    const args = [...parent.args]
    for (const own of child.args) {
      const isSame = ({ index, name }: Argument): boolean =>
        index === own.index && (index !== undefined || (!!name && name === own.name))
      const at = args.findIndex(isSame)
      if (at < 0) args.push(own)
      else args[at] = { ...own, value: this.combine(args[at]?.value, own.value) }
    }
    return {
      ...child,
      ...(Object.fromEntries(
        HERITAGE.map((field) => [field, child[field] ?? parent[field]]),
      ) as Heritage),
      args,
      properties,
      lookups: new Map([...parent.lookups, ...child.lookups]),
      qualifiers: child.qualifiers.length > 0 ? child.qualifiers : parent.qualifiers,
    }
  }

  private combine(inherited: Value | undefined, own: Value): Value {
    if (!inherited || !('items' in own) || !own.merges) return own
    if ('items' in inherited && inherited.kind === own.kind)
      return { ...own, items: [...inherited.items, ...own.items] }
    return (
      this.problems.report(
        own.origin,
        `A ${own.kind} cannot be merged with the parent's ${inherited.kind}.`,
      ) ?? own
    )
  }
}
