// The pictures that a report can show: all beans, the modules, and the beans of each module.
import { indexBy } from '../registry/names.js'
import { captionOf } from './diagrams.js'
import type { Graph, GraphBean, GraphEdge } from './graph.js'
import { isReadable, layOut, layOutCompactly, type Box, type Labelled } from './layout.js'

/** Centre, centre and width. */
type Place = readonly [x: number, y: number, width: number]

/** A module, or the beans that are in none. Beans and modules are given by their index. */
export interface Group extends Labelled {
  readonly place: Place
  readonly isFaulty: boolean
  readonly beans: readonly number[]
  readonly places: readonly Place[]
}

export interface Views {
  readonly places: readonly Place[]
  /** Whether all beans can be read in one window. */
  readonly isSmall: boolean
  /** Empty if there are no modules. */
  readonly groups: readonly Group[]
  readonly groupEdges: readonly (readonly [from: number, to: number])[]
}

const OUTSIDE = '(application)'

const placeOf = ({ x, y, width }: Box): Place => [Math.round(x), Math.round(y), Math.round(width)]
const labelled = (bean: GraphBean): Labelled => ({ name: bean.name, caption: captionOf(bean) })

export function viewsOf({ beans, edges }: Graph): Views {
  const boxes = layOut(beans.map(labelled), edges)
  const whole = { places: boxes.map(placeOf), isSmall: isReadable(boxes) }
  const moduleOf = new Map(beans.map(({ name, module = OUTSIDE }) => [name, module]))
  const names = [...new Set(moduleOf.values())]
  if (names.every((name) => name === OUTSIDE)) return { ...whole, groups: [], groupEdges: [] }

  const membersOf = indexBy(beans.entries(), ([, { module = OUTSIDE }]) => [module])
  const edgesFrom = indexBy(edges, ({ from }) => [moduleOf.get(from) as string])
  const between = names.flatMap((from) => {
    const targets = new Set(edgesFrom(from).map(({ to }) => moduleOf.get(to) as string))
    targets.delete(from)
    return [...targets].map((to): GraphEdge => ({ from, to, kind: 'needs', isFaulty: false }))
  })
  const labels = names.map((name) => {
    const { length } = membersOf(name)
    return { name, caption: length === 1 ? '1 bean' : `${length} beans` }
  })
  const groups = layOutCompactly(labels, between).map((box, at): Group => {
    const label = labels[at] as Labelled
    const members = membersOf(label.name)
    const inside = layOutCompactly(
      members.map(([, bean]) => labelled(bean)),
      edgesFrom(label.name),
    )
    const isFaulty = members.some(([, bean]) => bean.isFaulty)
    const indices = members.map(([index]) => index)
    return { ...label, place: placeOf(box), isFaulty, beans: indices, places: inside.map(placeOf) }
  })
  const indexOf = new Map(names.map((name, at) => [name, at]))
  const groupEdges = between.map(
    ({ from, to }) => [indexOf.get(from) ?? 0, indexOf.get(to) ?? 0] as const,
  )
  return { ...whole, groups, groupEdges }
}
