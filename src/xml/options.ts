// What a program tells the reader.
import type { Environment } from '../config/environment.js'
import type { Decoder } from '../config/shapes/shape-of.js'
import type { Dependency, EventKey, Key } from '../index.js'
import type { ResourceOptions } from '../node/resources/locate.js'
import type { RegistryItem } from '../registry/registry.js'
import type { XmlElement } from './parse/element.js'

/** What an argument or a property takes: a codec for its text, or the dependency to autowire it with. */
export type Slot = Decoder<unknown> | Dependency | undefined

/** A method that Spring would know by its interface, and that is recognised here by its name. */
export type Callback =
  | 'setBeanName'
  | 'setBeanFactory'
  | 'setApplicationContext'
  | 'afterPropertiesSet'
  | 'afterSingletonsInstantiated'
  | 'onApplicationEvent'
  | 'destroy'
  | 'getObject'
  | 'isSingleton'
  | 'getOrder'
  | 'postProcessBeanFactory'
  | 'postProcessBeforeInitialization'
  | 'postProcessAfterInitialization'

/** What a constructor or a factory method takes and gives. */
export interface Signature {
  /** Its arguments by name, in order. */
  readonly args?: Readonly<Record<string, Slot>>
  /** The properties of what it makes. */
  readonly properties?: Readonly<Record<string, Slot>>
  /** The contracts that what it makes provides. */
  readonly provides?: readonly Key[]
  /** With `{ destroy: false }`, a method of that name is not taken for Spring's callback. */
  readonly callbacks?: { readonly [Name in Callback]?: boolean }
}

/** A class that files may build, with what Spring would learn by reflection. */
export interface ClassEntry extends Signature {
  /** The class, or any object that has the static factory methods. */
  readonly class: object
  /** Its factory and init methods, where there is something to say about them. */
  readonly methods?: Readonly<Record<string, Signature & { readonly async?: boolean }>>
  /** What `onApplicationEvent` hears. By default that is `started` and `closing`, as a `ContextEvent`. */
  readonly events?: readonly EventKey[]
}

/** What `onApplicationEvent` gets when a container has started, and when it closes. */
export interface ContextEvent {
  readonly type: 'ContextRefreshedEvent' | 'ContextClosedEvent'
  getApplicationContext(): unknown
}

/** A subclass of one of Spring's configurers. The reader does its work, and builds no class for it. */
export interface ConfigurerEntry {
  readonly configurer:
    | 'PropertyPlaceholderConfigurer'
    | 'PropertySourcesPlaceholderConfigurer'
    | 'PropertyOverrideConfigurer'
  /** Properties of its own, which are passed over. */
  readonly properties?: Readonly<Record<string, Slot>>
}

/** What a namespace handler can ask of the reader. */
export interface HandlerContext {
  /** The text with its placeholders resolved. */
  resolve(text: string): string
  /** A child such as `<bean>`, `<ref>` or `<list>`, as a dependency. */
  dependency(element: XmlElement): Dependency
}

/**
 * Gives the definitions that an element of another namespace stands for. Where the element is a value,
 * that is one inner bean, or nothing to leave the value out of its list.
 */
export type NamespaceHandler = (
  element: XmlElement,
  context: HandlerContext,
) => RegistryItem | undefined

/** What files may build, and what they are read with. */
export interface XmlOptions extends ResourceOptions {
  /** The whole list of what a file may build, by the name in its `class` attribute. */
  readonly classes?: Readonly<
    Record<string, ClassEntry | ConfigurerEntry | (abstract new (...args: never) => unknown)>
  >
  /** The default is the environment's, or else what `SPRING_PROFILES_ACTIVE` or `PROFILES_ACTIVE` lists. */
  readonly profiles?: readonly string[] | undefined
  /** Resolves the placeholders that the files' own sources do not. */
  readonly environment?: Environment | undefined
  /** The variables that `<context:property-placeholder>` sees. The default is the process's. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined
  /** By element (`jee:jndi-lookup`), prefix (`jee`) or namespace URI. */
  readonly handlers?: Readonly<Record<string, NamespaceHandler>> | undefined
  /** Elements and namespaces to pass over, named in the same ways; `#{}` leaves expressions as text. */
  readonly ignore?: readonly string[] | undefined
}
