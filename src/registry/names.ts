// Look-ups by name that post-processors, the plan and the readers have in common.

/** The name at the end of a chain of aliases; in a cycle, an alias. */
export function followAliases(
  aliases: ReadonlyMap<string, string | { readonly target: string }>,
  given: string,
): string {
  let name = given
  for (let left = aliases.size; left > 0; left--) {
    const next = aliases.get(name)
    if (next === undefined) break
    name = typeof next === 'string' ? next : next.target
  }
  return name
}

/** Every name that a bean answers to. */
export const allNames = (bean: {
  readonly name: string
  readonly aliases: readonly string[]
  readonly contracts: readonly string[]
}): string[] => [bean.name, ...bean.aliases, ...bean.contracts]

/** A function from a name to the items that have it, in their order. */
export function indexBy<T>(
  items: Iterable<T>,
  namesOf: (item: T) => readonly string[],
): (name: string) => T[] {
  const found = new Map<string, T[]>()
  for (const item of items)
    for (const name of namesOf(item)) {
      if (!found.has(name)) found.set(name, [])
      found.get(name)?.push(item)
    }
  return (name) => found.get(name) ?? []
}
