// Graph searches. None recurses, so the depth of a graph is no limit.

/** A vertex with a scratch field for `components`, which spares it a map. */
export interface Marked {
  mark: number
}

/** Marks only grow, so that a mark from an earlier search reads as "not seen". */
let clock = 0

/**
 * The strongly connected components, each after all that it can reach. Within a component the
 * vertices are in depth-first post-order. This is Tarjan's algorithm, in Pearce's form.
 */
export function components<T extends Marked>(
  roots: Iterable<T>,
  edgesOf: (vertex: T) => readonly T[],
  emit: (component: T[]) => void,
): void {
  const before = clock
  const open: { vertex: T; edges: readonly T[]; next: number; index: number }[] = []
  const waiting: T[] = []
  const enter = (vertex: T): void => {
    open.push({ vertex, edges: edgesOf(vertex), next: 0, index: (vertex.mark = ++clock) })
  }
  for (const root of roots) {
    if (Math.abs(root.mark) <= before) enter(root)
    for (let top = open.at(-1); top; top = open.at(-1)) {
      const { vertex } = top
      const other = top.edges[top.next]
      if (other && Math.abs(other.mark) <= before) enter(other)
      else if (other) {
        // A negative mark belongs to a component that is already emitted.
        if (other.mark > 0 && other.mark < vertex.mark) vertex.mark = other.mark
        top.next++
      } else {
        open.pop()
        waiting.push(vertex)
        if (vertex.mark < top.index) continue
        let from = waiting.length
        while (from > 0 && (waiting[from - 1] as T).mark >= top.index)
          (waiting[--from] as T).mark *= -1
        emit(waiting.splice(from))
      }
    }
  }
}

/** Everything that can be reached from the roots, nearest first, each with what led to it. */
export function reach<T>(
  roots: Iterable<T>,
  edgesOf: (vertex: T) => Iterable<T>,
): Map<T, T | undefined> {
  const cameFrom = new Map<T, T | undefined>()
  for (const root of roots) cameFrom.set(root, undefined)
  for (const vertex of cameFrom.keys())
    for (const other of edgesOf(vertex)) if (!cameFrom.has(other)) cameFrom.set(other, vertex)
  return cameFrom
}

/** The path from a root of `reach` to the vertex. */
export function pathTo<T>(cameFrom: ReadonlyMap<T, T | undefined>, vertex: T): T[] {
  const path: T[] = []
  for (let at: T | undefined = vertex; at !== undefined; at = cameFrom.get(at)) path.push(at)
  return path.reverse()
}

/** A shortest path from a root to a vertex that is the goal. */
export function search<T>(
  roots: Iterable<T>,
  edgesOf: (vertex: T) => Iterable<T>,
  isGoal: (vertex: T) => boolean,
): T[] | undefined {
  const cameFrom = reach(roots, edgesOf)
  for (const vertex of cameFrom.keys()) if (isGoal(vertex)) return pathTo(cameFrom, vertex)
  return undefined
}
