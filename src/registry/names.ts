// Small look-ups by name, which the resolver and the readers have in common.

/**
 * The name at the end of a chain of aliases; in a cycle, an alias. `ends` remembers the answer for
 * each alias on the way, so that a long chain is followed once.
 */
export function followAliases(
  aliases: ReadonlyMap<string, { readonly target: string }>,
  given: string,
  ends = new Map<string, string>(),
): string {
  const passed = new Set<string>()
  let name = given
  for (let alias = aliases.get(name); alias && !passed.has(name); alias = aliases.get(name)) {
    passed.add(name)
    name = ends.get(name) ?? alias.target
  }
  for (const each of passed) ends.set(each, name)
  return name
}

/** Every name that a bean answers to. */
export const allNames = (bean: {
  readonly name: string
  readonly aliases: readonly string[]
  readonly contracts: readonly string[]
}): string[] => [bean.name, ...bean.aliases, ...bean.contracts]

/** The name as it is written within the module: `pool` for `mail/pool`, and `&pool` for `&mail/pool`. */
export const asWrittenIn = (module: string | undefined, name: string): string =>
  module ? name.replace(`${module}/`, '') : name

/** Adds the item to the list under that name, unless it was the last one added. */
export function addTo<K, T>(lists: Map<K, T[]>, name: K, item: T): void {
  const list = lists.get(name)
  if (!list) lists.set(name, [item])
  else if (list.at(-1) !== item) list.push(item)
}

/** A function from a name to the items that have it, in their order. */
export function indexBy<T>(
  items: Iterable<T>,
  namesOf: (item: T) => readonly string[],
): (name: string) => T[] {
  const lists = new Map<string, T[]>()
  for (const item of items) for (const name of namesOf(item)) addTo(lists, name, item)
  return (name) => lists.get(name) ?? []
}
