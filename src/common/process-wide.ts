// Values that all copies of the package in one process share. Next.js bundles three copies, and a
// monorepo often installs two. A later release that changes a value's shape must give it a new name.

type Globals<T> = Record<symbol, T | undefined>

const keyFor = (name: string): symbol => Symbol.for(`haricot.${name}`)

/** The value of that name, which the first copy to ask creates. */
export const processWide = <T>(name: string, create: () => T): T =>
  ((globalThis as Globals<T>)[keyFor(name)] ??= create())

export const findProcessWide = <T>(name: string): T | undefined =>
  (globalThis as Globals<T>)[keyFor(name)]
