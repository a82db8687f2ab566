// What the compiler knows of a registry after `override`.
import type { AnyNote, Mark, WordsOf } from '../definition/marks.js'
import type { Literal, Provides, When, Wiring } from '../definition/wiring.js'
import type { Names } from '../registry/table.js'

/** The bean that stands for the module, for each of the names that is a private bean's path. */
export type ModulesOf<Path> = Path extends `${infer M}/${string}` ? `module(${M})` : never

/** The bean, without its marks if it tells of the inside of one of those modules, which has changed. */
export type Forgetting<B extends Wiring, Modules> = [Modules] extends [never]
  ? B
  : [(B['name'] | Extract<B['facts'], { readonly needs: string }>['needs']) & Modules] extends [
        never,
      ]
    ? B
    : Wiring<B['name'], B['type'], B['scope'], B['facts']>

/** The beans without those named `Gone`. One that has such a further name no longer needs anything. */
export type Displaced<W, Gone> = W extends AnyNote
  ? W
  : W extends Wiring<infer N, infer T, infer S, infer X>
    ? N extends Gone
      ? never
      : [Extract<Names<W>, Gone>] extends [never]
        ? Forgetting<W, ModulesOf<Gone>>
        : Wiring<N, T, S, Extract<X, Provides<string, unknown>>> & Mark<'conditional' | 'replaced'>
    : W

/** The originals of the replacement with that name. */
export type Originals<W, N extends string> = Exclude<Extract<W, Wiring<N>>, AnyNote>

/** The originals that stay while the profile of their replacement `O` is off. `plan` checks their needs. */
export type Remaining<W, O> = O extends Wiring
  ? [Extract<O['facts'], When<string>>] extends [never]
    ? never
    : Originals<W, Literal<O['name']>> extends infer B
      ? B extends Wiring<infer N, infer T, infer S, infer X>
        ? Wiring<N, T, S, Extract<X, Provides<string, unknown> | When<string>>> &
            Mark<'conditional' | 'replaced'>
        : never
      : never
  : never

/** The words that a replacement takes over from an original. */
export type TakenOver<B> = B extends Wiring
  ? | Extract<WordsOf<B>, 'primary' | 'conditional' | 'refusesSingletons'>
    | ([Extract<B['facts'], When<string | true>>] extends [never] ? never : 'conditional')
  : never

/** Each replacement `O` in the place of its originals `B` among `W`. It keeps their further names, and may keep their scopes. */
export type Replacements<W, O> = O extends Wiring
  ? Originals<W, O['name']> extends infer B extends Wiring
    ? Wiring<
        O['name'],
        [B] extends [never] ? O['type'] : [O['type']] extends [B['type']] ? O['type'] : B['type'],
        O['scope'] | ('singleton' extends O['scope'] ? B['scope'] : never),
        O['facts'] | Extract<B['facts'], Provides<string, unknown>>
      > &
        Mark<WordsOf<O> | TakenOver<B> | 'replaced'>
    : never
  : never

/** The registry with the replacements. */
export type Overridden<W, O> =
  Displaced<W, Literal<Extract<O, Wiring>['name']>> | Remaining<W, O> | Replacements<W, O>
