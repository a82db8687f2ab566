// A doubly linked list that is known by its youngest item. Joining it allocates nothing, where a
// Set would take a fifth of an async build's time.

export interface Chained<T> {
  older: T | undefined
  younger: T | undefined
}

/** The chain with the item at its end. */
export function append<T extends Chained<T>>(youngest: T | undefined, item: T): T {
  item.older = youngest
  if (youngest !== undefined) youngest.younger = item
  return item
}

/** The chain without the item, which need not be in it. */
export function remove<T extends Chained<T>>(youngest: T | undefined, item: T): T | undefined {
  const { older, younger } = item
  if (older !== undefined) older.younger = younger
  if (younger !== undefined) younger.older = older
  item.older = undefined
  item.younger = undefined
  return youngest === item ? older : youngest
}

export function oldestFirst<T extends Pick<Chained<T>, 'older'>>(youngest: T | undefined): T[] {
  const all: T[] = []
  for (let each = youngest; each; each = each.older) all.push(each)
  return all.reverse()
}
