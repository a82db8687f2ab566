// Whether a registry is strict, and how a type can depend on that.
import type { NotesIn } from '../definition/marks.js'
import type { At } from './sets.js'

/** Whether the wirings have the note of `strict`. */
export type IsStrict<W, Notes = NotesIn<W>> = unknown extends Notes
  ? false
  : 'strict' extends Notes
    ? true
    : false

/**
 * The member `strict` of the choices for strict wirings, and otherwise `lenient`. Only that one is worked out.
 *
 * In generic code, such as `<W>(container: Container<W>) => …`, the compiler cannot settle a condition on `W`.
 * It then goes by what an `infer` would give for `unknown`, so that such code is lenient.
 */
export type ByStrictness<W, Choices> =
  IsStrict<W> extends infer Is ? At<Choices, Is extends true ? 'strict' : 'lenient'> : never

/** The same, but nothing in generic code. That also spares the compiler a second of work there. */
export type Reported<W, Choices> =
  IsStrict<W> extends infer Is
    ? Is extends boolean
      ? At<Choices, Is extends true ? 'strict' : 'lenient'>
      : never
    : never

/** A member from which a function can infer `T`. Since any object fits it, it makes no type unfit for another. */
export type Told<T> = { readonly told?: T } | object
