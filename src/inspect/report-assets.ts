// The report's style and script. Both are constant: all data reaches the script as JSON.

export const STYLE = `
* { box-sizing: border-box }
body { margin: 0; height: 100vh; display: grid; grid-template: auto 1fr / 1fr 360px; font: 14px/1.45 system-ui, sans-serif; color: #1d2421 }
header { grid-column: 1 / 3; display: flex; flex-wrap: wrap; gap: 6px 16px; align-items: center; padding: 10px 16px; border-bottom: 1px solid #d8ddd9 }
h1 { font-size: 16px; margin: 0 } h2 { font-size: 14px; margin: 18px 0 6px; overflow-wrap: anywhere } h3 { font-size: 12px; margin: 10px 0 2px; color: #5b655f }
input, header button { font: inherit; padding: 4px 10px; border: 1px solid #b4bcb6; border-radius: 5px; background: #fff }
svg { width: 100%; height: 100%; min-height: 0; min-width: 0; background: #fafbf9; cursor: grab; touch-action: none; user-select: none }
aside { overflow: auto; padding: 0 16px 16px; border-left: 1px solid #d8ddd9 }
aside p { margin: 2px 0; color: #5b655f; overflow-wrap: anywhere }
aside button { font: inherit; border: 0; padding: 0; background: none; color: #14598c; cursor: pointer; text-align: left; overflow-wrap: anywhere }
pre { margin: 0 0 8px; padding: 8px; white-space: pre-wrap; overflow-wrap: anywhere; font-size: 12px; background: #fdf0ee; border-left: 3px solid #c62828 }
[data-bean] { cursor: pointer } .bean rect { fill: var(--fill); stroke: #7c877f }
.bean text { text-anchor: middle; font: 13px ui-monospace, monospace } .bean text + text { font-size: 10px; fill: #4a534d }
.singleton { --fill: #dfeedd } .prototype { --fill: #fff } .scoped { --fill: #dce9f8 } .missing { --fill: #fdf0ee }
.legend { padding: 1px 8px; border: 1px solid #b4bcb6; border-radius: 5px; background: var(--fill); font-size: 12px }
.edge { fill: none; stroke: #8b958e; marker-end: url(#arrow) } .deferred { stroke-dasharray: 5 4 }
.dense .edge:not(.near, .fault) { stroke-opacity: .25 } .near { stroke: #14598c; stroke-width: 2 }
.edge.fault, .fault rect { stroke: #c62828; stroke-width: 2.5 } .chosen rect { stroke: #14598c; stroke-width: 3 } .dim { opacity: .13 }
.row { display: grid; grid-template-columns: 110px 1fr 62px; gap: 6px; align-items: center; font-size: 12px } .row span:last-child { text-align: right }
.row i { display: block; height: 9px; min-width: 2px; background: #a9b4ac } .critical i { background: #d9822b }
`

export const SCRIPT = `
const { beans, edges } = JSON.parse(document.getElementById('data').textContent)
const [svg, details, search] = ['picture', 'details', 'search'].map((id) => document.getElementById(id))
const nodes = [...svg.querySelectorAll('.bean')]
const lines = [...svg.querySelectorAll('.edge')]
let view
const look = (x, y, width, height) => svg.setAttribute('viewBox', (view = [x, y, width, height]).join(' '))
function frame(indices) {
  const boxes = indices.map((at) => nodes[at].getBBox())
  if (boxes.length === 0) return
  const [left, top] = ['x', 'y'].map((axis) => Math.min(...boxes.map((box) => box[axis])) - 40)
  const [right, bottom] = [['x', 'width'], ['y', 'height']].map(([axis, size]) => Math.max(...boxes.map((box) => box[axis] + box[size])) + 40)
  const [width, height] = [Math.max(right - left, svg.clientWidth * 0.8), Math.max(bottom - top, svg.clientHeight * 0.8)]
  look((left + right - width) / 2, (top + bottom - height) / 2, width, height)
}
const add = (tag, text, parent = details) => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text })
const link = (at, note) => {
  const line = add('p', '')
  add('button', beans[at].name, line).dataset.bean = at
  line.append(note)
}
function light(lit, chosen) {
  nodes.forEach((node, at) => {
    node.classList.toggle('dim', !!lit && !lit.has(at))
    node.classList.toggle('chosen', at === chosen)
  })
  edges.forEach(([from, to], at) => {
    const isNear = from === chosen || to === chosen
    lines[at].classList.toggle('near', isNear)
    lines[at].classList.toggle('dim', !!lit && !isNear)
  })
  details.replaceChildren()
}
function choose(at) {
  light(new Set([at, ...edges.filter(([from, to]) => from === at || to === at).flatMap((edge) => edge.slice(0, 2))]), at)
  add('h2', beans[at].name)
  for (const fact of beans[at].facts) add('p', fact)
  for (const [title, own] of [['Needs', 0], ['Needed by', 1]]) {
    const found = edges.filter((edge) => edge[own] === at)
    if (found.length > 0) add('h3', title)
    for (const edge of found) link(edge[1 - own], edge[2] === 'needs' ? '' : ' (' + edge[2] + ')')
  }
  details.scrollIntoView()
}
search.oninput = () => {
  const words = search.value.toLowerCase()
  const found = [...beans.keys()].filter((at) => beans[at].names.some((name) => name.toLowerCase().includes(words)))
  light(words && new Set(found))
  frame(found)
  if (words) add('h2', found.length + ' found')
  for (const at of words ? found.slice(0, 50) : []) link(at, '')
}
search.onkeydown = ({ key }) => key === 'Enter' && details.querySelector('button')?.click()
document.getElementById('fit').onclick = () => ((search.value = ''), search.oninput())

const pointAt = ({ clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse())
let grabbed, moved = 0
svg.onpointerdown = (event) => ((grabbed = pointAt(event)), (moved = 0))
svg.onpointermove = (event) => {
  if (!grabbed || !event.buttons) return
  const { x, y } = pointAt(event)
  moved++
  look(view[0] + grabbed.x - x, view[1] + grabbed.y - y, view[2], view[3])
}
svg.onwheel = (event) => {
  event.preventDefault()
  const { x, y } = pointAt(event)
  const factor = Math.exp(Math.max(-1, Math.min(1, event.deltaY / 400)))
  look(x - (x - view[0]) * factor, y - (y - view[1]) * factor, view[2] * factor, view[3] * factor)
}
document.onclick = ({ target }) => {
  const at = target.closest('[data-bean]')?.dataset.bean
  const isInPicture = svg.contains(target)
  if (isInPicture && moved > 2) return
  if (at !== undefined) choose(Number(at))
  else if (isInPicture) light()
  if (at !== undefined && !isInPicture) frame([Number(at)])
}
look(0, 0, 100, 100)
search.oninput()
`
