// Factories that are written with Either, TaskEither or Reader.
import * as E from '#fp/Either'
import type { Either } from 'fp-ts/lib/Either.js'
import type { Reader } from 'fp-ts/lib/Reader.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Declared } from '../definition/builder.js'
import type { FactsOf, ValuesOf } from '../definition/dependency.js'
import type { HasMark, Mark, Unmarked } from '../definition/marks.js'
import { struct, type Builder, type Definition, type Dependency, type Fails } from '../index.js'

/** Carries a factory's `Left` through the container, which knows only of exceptions. */
export class LeftError extends Error {
  readonly left: unknown

  constructor(left: unknown) {
    super(
      left instanceof Error
        ? left.message
        : typeof left === 'string'
          ? left
          : 'its factory gave a Left',
      { cause: left },
    )
    this.left = left
  }
}

const orThrow = E.getOrElseW((left): never => {
  throw new LeftError(left)
})

/** A factory that gives an `Either`. Its `Left` arrives, typed, in the error of `start`. */
export const eitherFactory =
  <A extends unknown[], L, R>(create: (...values: A) => Either<L, R>) =>
  <N extends string, T, S extends string, X, M = Unmarked>(
    builder: Builder<N, T, S, X, A> & HasMark<M> & Accepting<T, R>,
  ): Definition<N, Declared<T, R>, S, X | Fails<L>, R, M> =>
    builder.factory(((...values: A) => orThrow(create(...values))) as never) as never

/** A factory that gives a `TaskEither`. Its `Left` arrives, typed, in the error of `start`. */
export const taskEitherFactory =
  <A extends unknown[], L, R>(create: (...values: A) => TaskEither<L, R>) =>
  <N extends string, T, S extends string, X, M = Unmarked>(
    builder: Builder<N, T, S, X, A> & HasMark<M> & Accepting<T, R>,
  ): Definition<N, Declared<T, R>, S, X | Fails<L>, R, M & Mark<'async'>> =>
    builder.asyncFactory((...values) => create(...values)().then(orThrow) as Promise<never>)

/** A factory that is a `Reader` of the named dependencies. */
export const readerFactory =
  <D extends Readonly<Record<string, Dependency>>, R>(needs: D, reader: Reader<ValuesOf<D>, R>) =>
  <N extends string, T, S extends string, X, M = Unmarked>(
    builder: Builder<N, T, S, X, []> & HasMark<M> & Accepting<T, R>,
  ): Definition<N, Declared<T, R>, S, X | FactsOf<D[keyof D]>, R, M> =>
    builder.needs(struct(needs)).factory(reader as never) as never

/** `unknown` if an `R` fits the key's type `T`; otherwise a message. It makes the casts above safe. */
export type Accepting<T, R> = [R] extends [T] ? unknown : "the factory does not give the key's type"
