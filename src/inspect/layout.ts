// Places boxes, dependents on the left.
import untyped from '@dagrejs/dagre'
import { components } from '../plan/graph.js'
import { edgesBy, type GraphEdge } from './graph.js'

/** A bean or a module, with the two lines that its box shows. */
export interface Labelled {
  readonly name: string
  readonly caption: string
}

/** A box's centre and size. */
export interface Box {
  readonly x: number
  readonly y: number
  readonly width: number
  readonly height: number
}

interface Picture {
  setGraph(options: object): Picture
  setNode(id: string, size: object): void
  setEdge(from: string, to: string, label: object): void
  node(id: string): Box
}

// The library's own declarations do not resolve under Node's module rules.
const dagre = untyped as { graphlib: { Graph: new () => Picture }; layout(picture: Picture): void }

export const shortened = (name: string): string => (name.length > 40 ? `…${name.slice(-39)}` : name)

/**
 * A box for each bean. The library gets only the edges between neighbouring
 * columns: it would add a node for each column that another edge crosses, and take minutes.
 */
export function layOut(beans: readonly Labelled[], edges: readonly GraphEdge[]): Box[] {
  const vertices = new Map(beans.map(({ name }, at) => [name, { name, id: `b${at}`, column: -1 }]))
  type Vertex = typeof vertices extends Map<string, infer V> ? V : never
  const incoming = edgesBy(edges, 'to')
  const usersOf = ({ name }: Vertex): Vertex[] =>
    incoming(name).flatMap(({ from }) => vertices.get(from) ?? [])
  const picture = new dagre.graphlib.Graph().setGraph({
    rankdir: 'LR',
    ranker: 'tight-tree',
    nodesep: 14,
    ranksep: 70,
  })
  beans.forEach((bean, at) => {
    const letters = Math.max(shortened(bean.name).length, 0.8 * shortened(bean.caption).length)
    picture.setNode(`b${at}`, { width: 24 + 7.8 * letters, height: 40 })
  })
  for (const vertex of components(vertices.values(), usersOf).flat()) {
    const users = usersOf(vertex).filter(({ column }) => column >= 0)
    vertex.column = users.reduce((most, { column }) => Math.max(most, column + 1), 0)
    for (const user of users)
      if (user.column === vertex.column - 1) picture.setEdge(user.id, vertex.id, {})
  }
  dagre.layout(picture)
  return beans.map((_, at) => picture.node(`b${at}`))
}

/** What a window shows at a size that can be read. */
const [WINDOW_WIDTH, WINDOW_HEIGHT] = [1300, 1000]

export const isReadable = (boxes: readonly Box[]): boolean =>
  boxes.every(({ x, y, width }) => x + width / 2 <= WINDOW_WIDTH && y <= WINDOW_HEIGHT)

/** The layout if it can be read in one window, and otherwise its boxes in rows, in the same order. */
export function layOutCompactly(beans: readonly Labelled[], edges: readonly GraphEdge[]): Box[] {
  const boxes = layOut(beans, edges)
  if (isReadable(boxes)) return boxes
  const width = boxes.reduce((most, box) => Math.max(most, box.width), 0) + 36
  const columns = Math.max(1, Math.floor(WINDOW_WIDTH / width))
  const places = new Map(
    boxes.toSorted((a, b) => a.x - b.x || a.y - b.y).map((box, at) => [box, at]),
  )
  return boxes.map((box) => {
    const at = places.get(box) as number
    return { ...box, x: width * (at % columns), y: 64 * Math.floor(at / columns) }
  })
}
