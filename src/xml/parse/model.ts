// What the files say, before placeholders, inheritance and classes are applied.
import type { Dependency } from '../../index.js'
import type { XmlElement } from './element.js'

export interface Text {
  readonly kind: 'text'
  readonly text: string
  /** It comes from a properties file, so it holds no placeholders. */
  readonly isFinal?: boolean
  readonly isSecret?: boolean
  /** A Java type, such as `int`. */
  readonly type?: string | undefined
  readonly origin: string
}

export interface Collection {
  readonly kind: 'list' | 'set' | 'map' | 'props'
  /** Those of a map and of props have keys. */
  readonly items: readonly Item[]
  readonly merges: boolean
  readonly origin: string
}

export interface Item {
  readonly key?: Value
  readonly value: Value
}

export type Value =
  | Text
  | Collection
  | { readonly kind: 'null'; readonly origin: string }
  | { readonly kind: 'ref' | 'parent' | 'idref'; readonly name: string; readonly origin: string }
  | { readonly kind: 'bean'; readonly bean: BeanModel; readonly origin: string }
  /** A static field, by its class's name, a dot and its own. */
  | { readonly kind: 'constant'; readonly field: string; readonly origin: string }
  /** What a function makes of other values. */
  | {
      readonly kind: 'computed'
      readonly parts: readonly Value[]
      readonly compute: (...values: never[]) => unknown
      readonly origin: string
    }
  | { readonly kind: 'given'; readonly dependency: Dependency; readonly origin: string }
  | Handled

/** An element of another namespace. */
export interface Handled {
  readonly kind: 'handled'
  readonly element: XmlElement
  /** Reads one of its children. */
  readonly child: (child: XmlElement) => Value
  readonly origin: string
}

export interface Argument {
  readonly index?: number | undefined
  readonly name?: string | undefined
  /** A Java type, such as `int`. */
  readonly type?: string | undefined
  readonly value: Value
}

export interface Method {
  readonly name: string
  /** A default from `<beans>` applies only to the beans that have such a method. */
  readonly isDefault: boolean
}

/** What a child takes from its parent, unless it says otherwise. */
export interface Heritage {
  readonly className?: string | undefined
  readonly scope?: string | undefined
  readonly factoryMethod?: string | undefined
  readonly factoryBean?: string | undefined
  readonly init?: Method | undefined
  readonly destroy?: Method | undefined
}

export interface BeanModel extends Heritage {
  readonly name: string
  readonly origin: string
  readonly args: readonly Argument[]
  /** Property overrides write to it. */
  readonly properties: Map<string, Value>
  /** Bean names by method name. */
  readonly lookups: ReadonlyMap<string, string>
  readonly qualifiers: readonly string[]
  readonly dependsOn: readonly string[]
  readonly parent?: string | undefined
  readonly autowire?: string | undefined
  readonly isAbstract?: boolean
  readonly isLazy?: boolean
  readonly isPrimary?: boolean
  /** `autowire-candidate="false"`. */
  readonly isHidden?: boolean
  readonly isProxied?: boolean
  /** What a `util:` element is, in place of a class. */
  readonly value?: Value
  /** It is what one of Spring's FactoryBeans gives, so it has no callbacks. */
  readonly isProduct?: boolean
}

export const blankBean = (name: string, origin: string): BeanModel => ({
  name,
  origin,
  args: [],
  properties: new Map(),
  lookups: new Map(),
  qualifiers: [],
  dependsOn: [],
})

/** As a destroy method, it stands for `close` or `shutdown`. */
export const INFERRED = '(inferred)'

/** The init and destroy methods that the bean names itself, and must therefore have. */
export const namedMethods = ({ init, destroy }: BeanModel): string[] =>
  [init, destroy].flatMap((method) =>
    method?.name && !method.isDefault && method.name !== INFERRED ? method.name : [],
  )

/** `a.B.c` as the class `a.B` and its member `c`. Without a dot, it is all class. */
export function classAndMember(path: string): { className: string; member: string } {
  const [, className = path, member = ''] = /^(.*)\.([^.]*)$/s.exec(path) ?? []
  return { className, member }
}

/** The `default-*` attributes that are in force, without that prefix. */
export type Defaults = ReadonlyMap<string, string>

export const split = (list: string | undefined): string[] =>
  list?.split(/[,;\s]+/).filter(Boolean) ?? []

/** Stands in for text whose placeholder has been reported, so that nothing complains of it again. */
export const UNRESOLVED = '\0'
