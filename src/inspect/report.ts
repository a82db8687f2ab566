// The report's page. Its script draws the pictures from the data in it.
import { allNames } from '../registry/names.js'
import { captionOf } from './diagrams.js'
import { isDeferred, type Graph, type GraphBean } from './graph.js'
import { shortened } from './layout.js'
import { SCRIPT } from './report-script.js'
import { STYLE } from './report-style.js'
import type { Timeline, Timing } from './timeline.js'
import { viewsOf } from './views.js'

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

const SLOWEST = 12
/** In milliseconds. A quicker bean is not worth a look. */
const NOTICEABLE = 0.1

function timelineRows(
  { total, beans, criticalPath }: Timeline,
  indexOf: (name: string) => number,
): string {
  const critical = new Set(criticalPath)
  const share = (time: number): string => `${((100 * time) / total).toFixed(1)}%`
  const row = ({ name, start, end, duration }: Timing): string =>
    `<div ${classes('row', critical.has(name) && 'critical')}><button data-bean="${indexOf(name)}">${escape(name)}</button><span><i style="margin-left:${share(start)};width:${share(end - start)}"></i></span><span>${milliseconds(duration)}</span></div>`
  const slowest = beans
    .filter(({ duration }) => duration >= NOTICEABLE)
    .sort((a, b) => b.duration - a.duration)
    .slice(0, SLOWEST)
  const lead =
    slowest.length > 0
      ? 'The slowest beans. The critical path is orange.'
      : `No bean took ${NOTICEABLE} ms.`
  return `<h2>Start: ${milliseconds(total)}</h2><p>${lead}</p>${slowest.map(row).join('\n')}
<details><summary>All ${beans.length}, in the order of their start</summary>${beans.map(row).join('\n')}</details>`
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
    ...viewsOf(graph),
    edges: graph.edges.map((edge) => ({
      from: indexOf(edge.from),
      to: indexOf(edge.to),
      kind: edge.kind,
      style: [isDeferred(edge) && 'deferred', edge.isFaulty && 'fault'].filter(Boolean).join(' '),
    })),
    beans: graph.beans.map((bean) => {
      const { name, aliases, contracts, events, origin } = bean
      const facts = {
        Scope: captionOf(bean),
        Module: bean.module,
        Aliases: aliases.join(', '),
        Provides: contracts.join(', '),
        'Listens to': events.join(', '),
        'Defined at': origin,
        'Built in': times.get(name),
      }
      return {
        name,
        names: allNames(bean),
        lines: [name, captionOf(bean)].map(shortened),
        style: styleOf(bean) + (bean.isFaulty ? ' fault' : ''),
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
<input id="search" type="search" placeholder="Search" aria-label="Search the beans"><button id="home">Overview</button><button id="fit">Show all</button>
${['singleton', 'prototype', 'scoped'].map((each) => `<span class="legend ${each}">${each}</span>`).join('')}<span>Click a box to open it. Drag to pan, scroll to zoom. Dashed: got later.</span></header>
<svg id="picture"><marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z" fill="#7c877f"/></marker><g id="drawing"></g></svg>
<aside><div id="details"></div>
<h2>${length === 0 ? 'No problems' : length === 1 ? '1 problem' : `${length} problems`}</h2>
${graph.problems.map(({ message, path: [name = ''] }) => `<pre${indices.has(name) ? ` data-bean="${indexOf(name)}"` : ''}>${escape(message)}</pre>`).join('\n')}
${timeline ? timelineRows(timeline, indexOf) : ''}</aside>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script></html>
`
}
