// Graph searches. None recurses, so the depth of a graph is no limit.

/** A list that is not empty. */
type Component<T> = [T, ...T[]]

interface Visit<T> {
  readonly vertex: T
  readonly edges: readonly T[]
  /** How many vertices were visited before it. */
  readonly order: number
  nextEdge: number
  /** The order of the earliest visit that it can reach; Infinity once its component is known. */
  earliest: number
}

/**
 * The strongly connected components, each after all that it can reach. Within a component the
 * vertices are in depth-first post-order. This is Tarjan's algorithm, in Pearce's form.
 */
export function components<T>(
  roots: Iterable<T>,
  edgesOf: (vertex: T) => readonly T[],
): Component<T>[] {
  const found: Component<T>[] = []
  const visits = new Map<T, Visit<T>>()
  const path: Visit<T>[] = []
  const finished: Visit<T>[] = []

  const enter = (vertex: T): void => {
    const order = visits.size
    const visit = { vertex, edges: edgesOf(vertex), order, nextEdge: 0, earliest: order }
    visits.set(vertex, visit)
    path.push(visit)
  }
  const leave = (visit: Visit<T>): void => {
    path.pop()
    finished.push(visit)
    if (visit.earliest < visit.order) return
    const members = finished.splice(finished.findLastIndex(({ order }) => order < visit.order) + 1)
    for (const member of members) member.earliest = Infinity
    found.push(members.map(({ vertex }) => vertex) as Component<T>)
  }

  for (const root of roots) {
    if (!visits.has(root)) enter(root)
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.edges[visit.nextEdge]
      const known = next === undefined ? undefined : visits.get(next)
      if (next === undefined) leave(visit)
      else if (!known) enter(next)
      else {
        visit.earliest = Math.min(visit.earliest, known.earliest)
        visit.nextEdge++
      }
    }
  }
  return found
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
