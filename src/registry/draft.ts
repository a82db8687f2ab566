// A registry as post-processors see it: indexed by the resolver, with its conditions still open.
import type { DefinitionRecord } from '../definition/record.js'
import { allNames } from './names.js'
import {
  assemble,
  assembleLater,
  type BeanDefinitionRegistry,
  type Declaration,
} from './registry.js'
import { Resolver, type Entry } from './resolver.js'

/** A bean of the registry, or a factory object within one. */
export class DraftBean implements Entry<DraftBean> {
  readonly name: string
  /** As the registry had it when it was indexed. */
  readonly written: DefinitionRecord
  /** The same, but a factory object has its product's conditions, since it exists when that does. */
  readonly definition: DefinitionRecord
  readonly factory: DraftBean | undefined
  /** For a factory object, the bean that it makes. */
  readonly product: DraftBean | undefined

  constructor(definition: DefinitionRecord, product?: DraftBean) {
    const { name, factoryDefinition } = definition
    this.name = product ? `&${product.name}` : name
    this.written = definition
    this.definition = product?.definition.conditions.length
      ? definition.with({ conditions: product.definition.conditions })
      : definition
    this.product = product
    this.factory = factoryDefinition && new DraftBean(factoryDefinition, this)
  }

  /** The bean that the registry lists: this one, or the one that it is the factory of. */
  get listed(): DraftBean {
    return this.product?.listed ?? this
  }

  /** The definition of the listed bean, with this one's part of it changed. */
  changeIn(listed: DefinitionRecord, change: Change): DefinitionRecord {
    if (!this.product) return change(listed)
    return this.product.changeIn(listed, (product) =>
      product.factoryDefinition
        ? product.with({ factoryDefinition: change(product.factoryDefinition) })
        : product,
    )
  }
}

type Change = (definition: DefinitionRecord) => DefinitionRecord

export function resolverFor(
  beans: readonly DraftBean[],
  declarations: readonly Declaration[],
): Resolver<DraftBean> {
  const resolver = new Resolver<DraftBean>()
  for (const each of declarations) {
    if (each.kind === 'alias') resolver.addAlias(each.name, each)
    if (each.kind === 'module') resolver.addModule(each)
  }
  for (const bean of beans) if (bean.definition.form) resolver.add(bean)
  // The plan never builds a template, but `override` may fill one that stands alone.
  for (const bean of beans)
    if (!bean.definition.form && resolver.candidates(bean.name).length === 0) resolver.add(bean)
  return resolver
}

/** All that the resolver's answers depend on, as text. */
function indexedPart(definition: DefinitionRecord | undefined): string {
  if (!definition) return ''
  const { isPrimary, factoryDefinition } = definition
  return JSON.stringify([allNames(definition), isPrimary]) + indexedPart(factoryDefinition)
}

/** A working copy of a registry, for edits that name their beans. */
export class Draft {
  readonly declarations: Declaration[]
  /** The definitions that each listed bean has become. Between them, they exist when it did. */
  private versions = new Map<DraftBean, DefinitionRecord[]>()
  private index: Resolver<DraftBean> | undefined

  constructor({ definitions, declarations }: BeanDefinitionRegistry<unknown>) {
    this.declarations = [...declarations]
    this.list(definitions)
  }

  get definitions(): DefinitionRecord[] {
    return [...this.versions.values()].flat()
  }

  /** The beans that it gives can be changed until it is asked for again. */
  resolver(): Resolver<DraftBean> {
    if (this.index) return this.index
    this.list(this.definitions)
    this.index = resolverFor([...this.versions.keys()], this.declarations)
    return this.index
  }

  change(bean: DraftBean, change: Change): void {
    this.split(bean, (listed) => [bean.changeIn(listed, change)])
  }

  /** Replaces the listed definition with several, whose conditions exclude one another. */
  split({ listed }: DraftBean, split: (listed: DefinitionRecord) => DefinitionRecord[]): void {
    const versions = this.versions.get(listed)?.flatMap(split) ?? []
    const indexed = indexedPart(listed.definition)
    this.versions.set(listed, versions)
    if (versions.some((each) => indexedPart(each) !== indexed)) this.index = undefined
  }

  private list(definitions: readonly DefinitionRecord[]): void {
    this.versions = new Map(definitions.map((each) => [new DraftBean(each), [each]]))
  }
}

interface Edit {
  readonly of: BeanDefinitionRegistry<unknown>
  readonly apply: (draft: Draft) => void
}

/** For each registry that nobody has read yet, the edit that will make it. */
const unread = /* @__PURE__ */ new WeakMap<object, Edit>()

function applyEdits(last: BeanDefinitionRegistry<unknown>): BeanDefinitionRegistry<unknown> {
  const edits: Edit[] = []
  let source = last
  for (let edit = unread.get(source); edit; edit = unread.get(source)) {
    edits.push(edit)
    source = edit.of
  }
  const draft = new Draft(source)
  for (const { apply } of edits.reverse()) apply(draft)
  unread.delete(last)
  return assemble(draft.definitions, draft.declarations)
}

/**
 * The registry after the edit, which is made when the registry is first read. A run of edits thus
 * shares one draft, and one for each bean takes linear time. The caller vouches for `W`.
 */
export function edited<W>(
  registry: BeanDefinitionRegistry<unknown>,
  apply: (draft: Draft) => void,
): BeanDefinitionRegistry<W> {
  const result = assembleLater<W>(applyEdits)
  unread.set(result, { of: registry, apply })
  return result
}
