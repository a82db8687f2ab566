import { allNames } from '../registry/names.js'
import { captionOf } from './diagrams.js'
import { isDeferred, type Graph, type GraphBean } from './graph.js'
import { layOut, shortened, type Box } from './layout.js'
import { SCRIPT, STYLE } from './report-assets.js'
import type { Timeline } from './timeline.js'

/** What a report shows besides the graph. */
export interface ReportOptions {
  readonly title?: string | undefined
  readonly timeline?: Timeline | undefined
}

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
const classes = (...names: (string | false)[]): string =>
  `class="${names.filter(Boolean).join(' ')}"`
const milliseconds = (time: number): string => `${time.toFixed(time < 10 ? 2 : 0)} ms`

const styleOf = ({ scope = 'missing' }: GraphBean): string =>
  ['singleton', 'prototype', 'missing'].includes(scope) ? scope : 'scoped'

function curve(from: Box, to: Box): string {
  const [x1, y1, x2, y2] = [from.x + from.width / 2, from.y, to.x - to.width / 2, to.y].map(
    Math.round,
  ) as [number, number, number, number]
  // An edge that points back, or passes a column, arches over the boxes in its way.
  const [bend, lift] = x2 <= x1 ? [90, 90] : [Math.min((x2 - x1) >> 1, 60), x2 - x1 > 200 ? -40 : 0]
  return `M${x1} ${y1}C${x1 + bend} ${y1 - lift} ${x2 - bend} ${y2 - lift} ${x2} ${y2}`
}

function picture(graph: Graph, indexOf: (name: string) => number): string {
  const boxes = layOut(graph)
  const boxOf = (name: string): Box => boxes[indexOf(name)] as Box
  const edges = graph.edges.map(
    (edge) =>
      `<path ${classes('edge', isDeferred(edge) && 'deferred', edge.isFaulty && 'fault')} d="${curve(boxOf(edge.from), boxOf(edge.to))}"/>`,
  )
  const beans = graph.beans.map((bean, at) => {
    const { x, y, width, height } = boxOf(bean.name)
    return `<g ${classes('bean', styleOf(bean), bean.isFaulty && 'fault')} data-bean="${at}">
<rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}" rx="6"/>
<text x="${x}" y="${y - 2}">${escape(shortened(bean.name))}</text><text x="${x}" y="${y + 12}">${escape(shortened(captionOf(bean)))}</text></g>`
  })
  const arrow =
    '<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z" fill="#7c877f"/></marker>'
  return `<svg id="picture" ${classes(edges.length > 200 && 'dense')}>${[arrow, ...edges, ...beans].join('\n')}</svg>`
}

function timelineRows(
  { total, beans, criticalPath }: Timeline,
  indexOf: (name: string) => number,
): string {
  const critical = new Set(criticalPath)
  const share = (time: number): string => `${((100 * time) / total).toFixed(1)}%`
  const rows = beans.map(
    ({ name, start, end, duration }) =>
      `<div ${classes('row', critical.has(name) && 'critical')}><button data-bean="${indexOf(name)}">${escape(name)}</button><span><i style="margin-left:${share(start)};width:${share(end - start)}"></i></span><span>${milliseconds(duration)}</span></div>`,
  )
  return `<h2>Start: ${milliseconds(total)}</h2><p>The critical path is orange.</p>${rows.join('\n')}`
}

/** One HTML page that works offline: the graph to explore, its problems, and the timeline if there is one. */
export function htmlReport(
  graph: Graph,
  { title = 'Beans', timeline }: ReportOptions = {},
): string {
  const indices = new Map(graph.beans.map(({ name }, at) => [name, at]))
  const indexOf = (name: string): number => indices.get(name) ?? 0
  const times = new Map(timeline?.beans.map(({ name, duration }) => [name, milliseconds(duration)]))
  const data = {
    edges: graph.edges.map(({ from, to, kind }) => [indexOf(from), indexOf(to), kind]),
    beans: graph.beans.map((bean) => {
      const { name, aliases, contracts, events, origin } = bean
      const facts = {
        Scope: captionOf(bean),
        Aliases: aliases.join(', '),
        Provides: contracts.join(', '),
        'Listens to': events.join(', '),
        'Defined at': origin,
        'Built in': times.get(name),
      }
      return {
        name,
        names: allNames(bean),
        facts: Object.entries(facts).flatMap(([label, fact]) => (fact ? `${label}: ${fact}` : [])),
      }
    }),
  }
  const { length } = graph.problems
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>${escape(title)}</title><style>${STYLE}</style>
<header><h1>${escape(title)}</h1><span>${graph.beans.filter(({ source }) => source === 'registry').length} beans</span>
<input id="search" type="search" placeholder="Search" aria-label="Search the beans"><button id="fit">Show all</button>
${['singleton', 'prototype', 'scoped'].map((each) => `<span class="legend ${each}">${each}</span>`).join('')}<span>Dashed: got later. Drag to pan, scroll to zoom.</span></header>
${picture(graph, indexOf)}
<aside><div id="details"></div>
<h2>${length === 0 ? 'No problems' : length === 1 ? '1 problem' : `${length} problems`}</h2>
${graph.problems.map(({ message, path: [name = ''] }) => `<pre${indices.has(name) ? ` data-bean="${indexOf(name)}"` : ''}>${escape(message)}</pre>`).join('\n')}
${timeline ? timelineRows(timeline, indexOf) : ''}</aside>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script></html>
`
}
