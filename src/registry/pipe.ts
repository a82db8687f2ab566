// The type of a registry's `pipe`. Its steps are spelt out, so that each one's type can follow from the one before.
import type { BeanDefinitionRegistry, PostProcessor } from './registry.js'
import type { OverrideProblems } from './table.js'

/** What a pipe gives after a mistake, so that the one error causes no more. */
export type Unchecked = BeanDefinitionRegistry

/** The `pipe` method of a registry with the wirings `W`. */
export interface Pipeable<W> {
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
}

/** What is wrong with a step of a pipe, where that can be told from the step alone. */
export type StepProblems<W, Step> = Step extends (registry: never) => unknown
  ? Step extends { readonly '~overrides'?: infer O }
    ? OverrideProblems<W, O>
    : never
  : 'a post-processor is a function from a registry to a registry'

/** The steps, with a message in place of each wrong one. If none is wrong, it is a list that fits no call. */
export type WrongSteps<W, P extends readonly unknown[]> = '12' extends keyof P
  ? {
      [At in keyof P]: At extends '12'
        ? 'a pipe takes at most twelve steps: split it into two calls of .pipe()'
        : P[At]
    }
  : [StepProblems<W, P[number]>] extends [never]
    ? [never, never, never, never, never, never, never, never, never, never, never, never, never]
    : { [At in keyof P]: [StepProblems<W, P[At]>] extends [never] ? P[At] : StepProblems<W, P[At]> }
