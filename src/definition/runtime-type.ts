// What a class or a codec can tell of a value at run time.

/** A class, abstract or not. */
export type Class<T = unknown> = abstract new (...args: never) => T

/** What can tell at run time whether a value is a `T`: a class, or a guard such as an io-ts codec. */
export type RuntimeType<T = unknown> =
  Class<T> | { readonly name: string; readonly is: (value: unknown) => value is T }

/** Primitives count as instances of their wrapper class, so that `String` matches a string. */
export const isInstance = (value: unknown, type: RuntimeType): boolean =>
  typeof type === 'function' ? value != null && Object(value) instanceof type : type.is(value)

/** Whether a bean declared as `declared` is sure to be a `wanted`. */
export const isSubtype = (declared: RuntimeType | undefined, wanted: RuntimeType): boolean =>
  declared === wanted ||
  (typeof declared === 'function' &&
    typeof wanted === 'function' &&
    declared.prototype instanceof wanted)
