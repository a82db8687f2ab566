// Keys, and the error for an argument that is not what was wanted.
import { refuse } from '../errors/error.js'
import { isSubtype, type RuntimeType } from './runtime-type.js'

/** A name and a type: what a bean is known by. Two keys with one name are the same key. */
export interface Key<T = unknown, N extends string = string> {
  readonly kind: 'key' | 'bean'
  readonly name: N
  /** The class or codec, where one was declared. */
  readonly type: RuntimeType | undefined
  /** Where a container's look-up cache keeps this key. A hint: it need not be unique. */
  readonly id: number
  /** For the compiler only. */
  readonly '~type': T
}

/** A key that still lacks its type. */
export interface KeyBuilder<N extends string> {
  /** With a class or a codec, the bean is also checked at run time. */
  of<T>(type?: RuntimeType<T>): Key<T, N>
}

let lastId = 0

/** Wraps, to stay a small integer for the engine. */
export const nextId = (): number => (lastId = (lastId + 1) & 0xfffffff)

export const isKey = (value: unknown): value is Key => {
  const kind = (value as Key | undefined)?.kind
  return kind === 'key' || kind === 'bean'
}

/** Throws for an argument that a JavaScript caller got wrong. */
export function refuseArgument(owner: string | undefined, wanted: string, got: unknown): never {
  const hint =
    got === undefined
      ? ' Is it left out, or is there a circular import?'
      : (got as KeyBuilder<string> | null)?.of
        ? ' Call .of() on it.'
        : ''
  refuse(owner, `Expected ${wanted}, but got ${got === null ? got : typeof got}.${hint}`)
}

export function nameOf(nameOrKey: string | Key, owner?: string): string {
  if (typeof nameOrKey === 'string') return nameOrKey
  return isKey(nameOrKey) ? nameOrKey.name : refuseArgument(owner, 'a name or a key', nameOrKey)
}

/**
 * The class or codec that a bean got by this key must be checked against, unless its `declared`
 * type settles that. A definition's own class asks for no check: it says nothing of an override.
 */
export const typeToCheck = (
  { kind, type }: Key,
  declared?: RuntimeType,
): RuntimeType | undefined =>
  kind === 'key' && type && !isSubtype(declared, type) ? type : undefined

/** A name and a type for a bean, with no word on how it is made: `key('clock').of<Clock>()`. */
export const key = <N extends string>(name: N): KeyBuilder<N> => ({
  of: <T>(type?: RuntimeType<T>) =>
    // The `~` fields of every record here exist only in the types.
    Object.freeze({ kind: 'key', name: nameOf(name), type, id: nextId() }) as Key<T, N>,
})
