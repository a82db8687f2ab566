// The methods of a strict container or scope. Each has one signature, so that an error is one sentence.
import type { Handle } from '../definition/handle.js'
import type { Key } from '../definition/key.js'
import type { Class } from '../definition/runtime-type.js'
import type { Supply } from '../definition/supply.js'
import type { DeclaredScopes, Unless } from '../registry/table.js'
import type { Allowed, ArgumentsFor, Caller, Got, Lacking, Opening, TypeAfter } from './calls.js'

/** The methods of a strict registry's containers and scopes, which also go by the rules `R`. They open an `Inner`. */
export interface StrictMethods<W, R, Inner> {
  get<
    T = never,
    const Q extends Key | string | Class = string | Class<T>,
    B = unknown,
    All = string,
    L = never,
  >(
    this: Caller<B, All, L>,
    query: Allowed<Q, B, All, R, L, 'await'>,
    ...args: ArgumentsFor<Q, B> | TypeAfter<Q, T>
  ): Got<Q, B, NoInfer<T>>
  getAsync<const Q extends Key | string, B, All, L = never>(
    this: Caller<B, All, L>,
    query: Allowed<Q, B, All, R, L>,
    ...args: ArgumentsFor<Q, B>
  ): Promise<Got<Q, B>>
  resolver<const Q extends Key | string, B, All, L = never>(
    this: Caller<B, All, L>,
    query: Allowed<Q, B, All, R, L, 'await'>,
  ): (...args: ArgumentsFor<Q, B>) => Got<Q, B>
  acquire<const Q extends Key | string, B, All, L = never>(
    this: Caller<B, All, L>,
    query: Allowed<Q, B, All, R, L>,
    ...args: ArgumentsFor<Q, B>
  ): Promise<Handle<Got<Q, B>>>
  openScope<
    S extends 'request' | 'session' | DeclaredScopes<W>,
    V extends readonly Supply[],
    L = never,
  >(
    this: Lacking<L> & AsyncDisposable,
    name: Unless<Opening<R, L, S, V[number]>['mistake'], S>,
    ...supplies: V
  ): Inner & Opening<R, L, S, V[number]>['scope']
}
