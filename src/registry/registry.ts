// The registry: an immutable set of definitions, and how registries compose.
import { checkFunction } from '../definition/bean.js'
import type { Definition } from '../definition/builder.js'
import { refuseArgument, type Key } from '../definition/key.js'
import type { Alternatives, HasMark, Noting } from '../definition/marks.js'
import type { DefinitionRecord } from '../definition/record.js'
import type { Wiring } from '../definition/wiring.js'
import type { WiringProblem } from '../errors/problem.js'
import type { WrongSteps } from './pipe.js'
import type { Names } from './table.js'

/** One of a module's needs or exports, with its name on either side of the border. */
export interface FaceName {
  readonly inside: string
  readonly outside: string
  readonly isNeeded: boolean
  readonly isExported: boolean
  /** The key of a need that is not optional. */
  readonly required?: Key | undefined
  /** Whether the need is listed as `all(key)`. */
  readonly isGroup?: boolean | undefined
  /** For an export: inside, it means the module's own beans even while conditions leave none. */
  readonly keepsToItself?: boolean | undefined
  /** The exports of imported modules that it leads to, each as `module/name`. */
  readonly imported?: readonly string[] | undefined
}

/** A module. Its beans are among the registry's definitions, and ask for `name/…`. */
export interface ModuleDeclaration {
  readonly kind: 'module'
  /** For a nested module, its path. */
  readonly name: string
  readonly face: readonly FaceName[]
  /** The same for each place that one module is nested in. */
  readonly identity?: object | undefined
  /** Its private definitions, as they were written. */
  readonly privates?: readonly Pick<Key, 'id' | 'name'>[] | undefined
}

/** A module that others import. */
export interface ImportDeclaration {
  readonly kind: 'import'
  readonly of: ModuleDeclaration
  /** As it was imported, without its own imports. */
  readonly module: BeanDefinitionRegistry<unknown>
  /** Leaves one of each imported bean. It comes with the declaration, to stay out of other bundles. */
  readonly joinCopies: (whole: BeanDefinitionRegistry<unknown>) => BeanDefinitionRegistry<unknown>
}

/**
 * What a registry holds besides definitions. Post-processors leave the last two for `plan`: a
 * definition whose condition is false, and a problem to report.
 */
export type Declaration =
  | {
      readonly kind: 'alias'
      readonly name: string
      readonly target: string
      readonly origin?: string
      readonly module?: string | undefined
    }
  | ModuleDeclaration
  | ImportDeclaration
  | {
      readonly kind: 'scope'
      readonly name: string
      readonly inside: readonly string[]
      readonly around: readonly string[]
    }
  /** A condition has read the setting. Only a listing of the settings cares. */
  | { readonly kind: 'asked'; readonly setting: string; readonly bean: string }
  /** From `strict`. The check comes with the declaration, to stay out of other bundles. */
  | {
      readonly kind: 'strict'
      readonly module?: string | undefined
      readonly problemsIn: (
        registry: BeanDefinitionRegistry<unknown>,
        plan: unknown,
      ) => WiringProblem[]
    }
  | { readonly kind: 'leftOut'; readonly definition: DefinitionRecord }
  | {
      readonly kind: 'problem'
      readonly problem: WiringProblem
      /** Whether a later `profiles` mends it. */
      readonly lacksProfiles?: boolean
    }

/** What a pipe gives after a mistake, so that the one error causes no more. */
export type Unchecked = BeanDefinitionRegistry

/** An immutable set of definitions. `W` is what the compiler knows of them. */
export interface BeanDefinitionRegistry<W = Wiring> extends Iterable<Definition> {
  readonly kind: 'registry'
  /** In the order in which they were first added. */
  readonly definitions: readonly Definition[]
  readonly declarations: readonly Declaration[]
  /** Applies up to twelve post-processors, from left to right. */
  pipe<A = Unchecked>(a: (registry: BeanDefinitionRegistry<W>) => A): A
  pipe<A = Unchecked, B = Unchecked>(
    a: (registry: BeanDefinitionRegistry<W>) => A,
    b: (a: A) => B,
  ): B
  pipe<A = Unchecked, B = Unchecked, C = Unchecked>(
    a: (registry: BeanDefinitionRegistry<W>) => A,
    b: (a: A) => B,
    c: (b: B) => C,
  ): C
  pipe<A = Unchecked, B = Unchecked, C = Unchecked, D = Unchecked>(
    a: (registry: BeanDefinitionRegistry<W>) => A,
    b: (a: A) => B,
    c: (b: B) => C,
    d: (c: C) => D,
  ): D
  pipe<A = Unchecked, B = Unchecked, C = Unchecked, D = Unchecked, E = Unchecked>(
    a: (registry: BeanDefinitionRegistry<W>) => A,
    b: (a: A) => B,
    c: (b: B) => C,
    d: (c: C) => D,
    e: (d: D) => E,
  ): E
  pipe<A = Unchecked, B = Unchecked, C = Unchecked, D = Unchecked, E = Unchecked, F = Unchecked>(
    a: (registry: BeanDefinitionRegistry<W>) => A,
    b: (a: A) => B,
    c: (b: B) => C,
    d: (c: C) => D,
    e: (d: D) => E,
    f: (e: E) => F,
  ): F
  // One overload serves seven to twelve steps, since each is compared whenever two registries are.
  pipe<
    A = Unchecked,
    B = Unchecked,
    C = Unchecked,
    D = Unchecked,
    E = Unchecked,
    F = Unchecked,
    G = Unchecked,
    H = G,
    I = H,
    J = I,
    K = J,
    L = K,
  >(
    a: (registry: BeanDefinitionRegistry<W>) => A,
    b: (a: A) => B,
    c: (b: B) => C,
    d: (c: C) => D,
    e: (d: D) => E,
    f: (e: E) => F,
    g: (f: F) => G,
    h?: (g: G) => H,
    i?: (h: H) => I,
    j?: (i: I) => J,
    k?: (j: J) => K,
    l?: (k: K) => L,
  ): NoInfer<L>
  pipe(...postProcessors: readonly PostProcessor[]): BeanDefinitionRegistry<W>
  // No call fits these two. Where more than three overloads fail, the compiler shows only the last.
  /** For the compiler only. */
  pipe<P extends readonly unknown[]>(...steps: WrongSteps<W, P>): never
  /** For the compiler only. */
  pipe<P extends readonly unknown[]>(...steps: WrongSteps<W, P>): never
  /** For the compiler only. */
  readonly '~wiring': W
}

/** A pure transform of a registry, which leaves the compiler's knowledge of it as it is. */
export type PostProcessor = <W>(registry: BeanDefinitionRegistry<W>) => BeanDefinitionRegistry<W>

/** A definition or a registry. */
export interface Wired {
  readonly '~wiring': unknown
}

/** A definition, a registry, or a list of them. */
export type RegistryItem = Wired | readonly RegistryItem[]

/** What the compiler knows of a union of items. */
export type WiringOf<I> = I extends Wired
  ? I['~wiring']
  : I extends readonly (infer Each)[]
    ? RegistryItem extends Each
      ? Wiring
      : WiringOf<Each>
    : never

/** The items of a list that are unions, as `flag ? a : b` is. Only here can that be told from `a, b`. */
export type AlternativesIn<List extends readonly unknown[]> = {
  [At in keyof List]: IfUnion<List[At]>
}[number]

/** The members of the item, if it has several. Two definitions that differ only in their marks fit each other. */
export type IfUnion<Item, Whole = Item> = Item extends UnmarkedItem
  ? Whole extends Item
    ? never
    : Whole | Item
  : Item extends HasMark<infer M>
    ? [Whole, keyof M] extends [Item, keyof Whole['~marks' & keyof Whole]]
      ? never
      : Whole
    : Whole extends Item
      ? Item extends readonly [unknown, ...unknown[]]
        ? AlternativesIn<Item>
        : never
      : Whole | Item

/** The usual items, which are quick to test. */
export type UnmarkedItem =
  { readonly '~marks': { readonly '~'?: never } } | { readonly kind: 'registry' }

/** The note on those items, if there are any. */
export type NotingAlternatives<W, Items> = [Items] extends [never]
  ? never
  : Noting<W, Alternatives<Names<WiringOf<Items>>>>

type Registry = BeanDefinitionRegistry<never>

const methods = {
  kind: 'registry',
  pipe(this: Registry, ...steps: ((registry: Registry) => Registry)[]): Registry {
    return steps.reduce((result, step) => checkFunction(step, 'pipe')(result), this)
  },
  [Symbol.iterator](this: Registry): Iterator<Definition> {
    return this.definitions[Symbol.iterator]()
  },
}

/** The border between records and their types: the caller vouches for `W`. */
export const assemble = <W>(
  definitions: Iterable<DefinitionRecord>,
  declarations: Iterable<Declaration>,
): BeanDefinitionRegistry<W> =>
  Object.freeze({
    __proto__: methods,
    definitions: Object.freeze([...definitions]),
    declarations: Object.freeze([...declarations]),
  }) as unknown as BeanDefinitionRegistry<W>

/** A registry whose contents are worked out when they are first read. */
export function assembleLater<W>(
  workOut: (self: BeanDefinitionRegistry<unknown>) => BeanDefinitionRegistry<unknown>,
): BeanDefinitionRegistry<W> {
  let contents: BeanDefinitionRegistry<unknown> | undefined
  const self = Object.freeze({
    __proto__: methods,
    get definitions() {
      return (contents ??= workOut(self)).definitions
    },
    get declarations() {
      return (contents ??= workOut(self)).declarations
    },
  }) as unknown as BeanDefinitionRegistry<W>
  return self
}

/** Composes definitions, registries and lists of them, in any order. What comes twice counts once. */
export function registry<const I extends readonly RegistryItem[]>(
  ...items: I
): BeanDefinitionRegistry<
  WiringOf<I[number]> | NotingAlternatives<WiringOf<I[number]>, AlternativesIn<I>>
> {
  const definitions = new Set<DefinitionRecord>()
  const declarations = new Set<Declaration>()
  const addAll = (list: readonly unknown[]): void => {
    for (let at = 0; at < list.length; at++) {
      const item = list[at] as DefinitionRecord | Registry | undefined
      if (item?.kind === 'bean') definitions.add(item)
      else if (item?.kind === 'registry') {
        addAll(item.definitions)
        for (const each of item.declarations) declarations.add(each)
      } else if (Array.isArray(item)) addAll(item)
      else refuseArgument(undefined, `a definition or a registry as item ${at + 1}`, item)
    }
  }
  addAll(items)
  const whole = assemble<never>(definitions, declarations)
  const imported = whole.declarations.find((each) => each.kind === 'import')
  return imported ? (imported.joinCopies(whole) as Registry) : whole
}

/** The modules that are within no other. */
export const outermostModules = ({
  declarations,
}: BeanDefinitionRegistry<unknown>): ModuleDeclaration[] =>
  declarations.filter((each) => each.kind === 'module').filter(({ name }) => !name.includes('/'))

/** The definitions that a condition has left out. */
export const leftOutOf = ({ declarations }: BeanDefinitionRegistry<unknown>): DefinitionRecord[] =>
  declarations.flatMap((each) => (each.kind === 'leftOut' ? each.definition : []))
