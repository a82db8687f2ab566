// The report's script. It is constant: all data reaches it as JSON, and the page as text.

export const SCRIPT = `
const { beans, edges, places, isSmall, groups, groupEdges } = JSON.parse(document.getElementById('data').textContent)
const [svg, drawing, details, search] = ['picture', 'drawing', 'details', 'search'].map((id) => document.getElementById(id))
const HEIGHT = 40
const MOST_LISTED = 50

// Drawing

let view
function look(...box) {
  view = box
  svg.setAttribute('viewBox', box.join(' '))
}
function shape(parent, tag, attributes, text = '') {
  const element = parent.appendChild(document.createElementNS(svg.namespaceURI, tag))
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.textContent = text
  return element
}
function curve([fromX, fromY, fromWidth], [toX, toY, toWidth]) {
  const [left, right] = [fromX + fromWidth / 2, toX - toWidth / 2]
  // An edge that points back arches over the boxes in its way.
  const [bend, lift] = right <= left ? [60, 30] : [Math.min((right - left) / 2, 60), 0]
  return ['M', left, fromY, 'C', left + bend, fromY - lift, right - bend, toY - lift, right, toY].join(' ')
}
/** Shows the boxes, which are a map from an index to a place, with those of the lines that join them. */
function draw(kind, boxes, lines, chosen) {
  drawing.replaceChildren()
  details.replaceChildren()
  const shown = lines.filter(({ from, to }) => boxes.has(from) && boxes.has(to))
  svg.classList.toggle('dense', shown.length > 40)
  for (const { from, to, style = '' } of shown) {
    const near = from === chosen || to === chosen ? ' near' : ''
    shape(drawing, 'path', { class: 'edge ' + style + near, d: curve(boxes.get(from), boxes.get(to)) })
  }
  for (const [at, [x, y, width]] of boxes) {
    const { name, caption, lines = [name.slice(-40), caption], isFaulty, style = isFaulty ? 'group fault' : 'group' } = (kind === 'bean' ? beans : groups)[at]
    const box = shape(drawing, 'g', { class: 'bean ' + style + (at === chosen ? ' chosen' : ''), ['data-' + kind]: at, tabindex: 0, role: 'button' })
    shape(box, 'rect', { x: x - width / 2, y: y - HEIGHT / 2, width, height: HEIGHT, rx: 6 })
    shape(box, 'text', { x, y: y - 2 }, lines[0])
    shape(box, 'text', { x, y: y + 12 }, lines[1])
  }
  const { x, y, width, height } = drawing.getBBox()
  const [wide, high] = [Math.max(width + 60, svg.clientWidth * 0.8), Math.max(height + 60, svg.clientHeight * 0.8)]
  look(x + (width - wide) / 2, y + (height - high) / 2, wide, high)
}
/** Puts beans in columns that begin at that x and go on in that direction. */
function inColumns(boxes, indices, x, direction) {
  const rows = Math.max(14, Math.ceil(Math.sqrt(4 * indices.length)))
  for (let first = 0; first < indices.length; first += rows) {
    const column = indices.slice(first, first + rows)
    const width = Math.max(...column.map((at) => places[at][2]))
    for (const [row, at] of column.entries())
      boxes.set(at, [x + (direction * width) / 2, (row - (column.length - 1) / 2) * (HEIGHT + 14), places[at][2]])
    x += direction * (width + 30)
  }
  return boxes
}

// The side panel

const add = (tag, text, parent = details) => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text })
function link(kind, at, note = '') {
  const line = add('p', '')
  add('button', (kind === 'bean' ? beans : groups)[at].name, line).dataset[kind] = at
  line.append(note)
}

// The views

const showAll = () => draw('bean', new Map(places.entries()), edges)
function showBean(at) {
  const needs = edges.filter(({ from }) => from === at)
  const users = edges.filter(({ to }) => to === at)
  const width = places[at][2]
  const boxes = new Map([[at, [0, 0, width]]])
  const others = (indices) => [...new Set(indices)].filter((each) => !boxes.has(each))
  inColumns(boxes, others(needs.map(({ to }) => to)), width / 2 + 90, 1)
  inColumns(boxes, others(users.map(({ from }) => from)), -width / 2 - 90, -1)
  draw('bean', boxes, [...needs, ...users], at)
  add('h2', beans[at].name)
  for (const fact of beans[at].facts) add('p', fact)
  for (const [title, found, end] of [['Needs', needs, 'to'], ['Needed by', users, 'from']]) {
    if (found.length > 0) add('h3', title)
    for (const edge of found) link('bean', edge[end], edge.kind === 'needs' ? '' : ' (' + edge.kind + ')')
  }
  details.scrollIntoView()
}
function showGroup(at) {
  const group = groups[at]
  draw('bean', new Map(group.beans.map((bean, place) => [bean, group.places[place]])), edges)
  add('h2', group.name)
  add('p', group.caption)
  for (const [title, own] of [['Needs', 0], ['Needed by', 1]]) {
    const found = groupEdges.filter((edge) => edge[own] === at)
    if (found.length > 0) add('h3', title)
    for (const edge of found) link('group', edge[1 - own])
  }
}
/** Without modules, a large application opens at a problem, or else at its busiest root. */
function firstBean() {
  const faulty = beans.findIndex(({ style }) => style.endsWith('fault'))
  if (faulty >= 0) return faulty
  const scores = beans.map(() => 0)
  for (const { from } of edges) scores[from]++
  for (const { to } of edges) scores[to] = -1
  return scores.reduce((best, score, at) => (score > scores[best] ? at : best), 0)
}
function showOverview() {
  if (isSmall) return showAll()
  if (groups.length === 0) return showBean(firstBean())
  const lines = groupEdges.map(([from, to]) => ({ from, to }))
  draw('group', new Map(groups.map(({ place }, at) => [at, place])), lines)
}
function showMatches() {
  const words = search.value.toLowerCase()
  if (words === '') return showOverview()
  const found = [...beans.keys()].filter((at) => beans[at].names.some((name) => name.toLowerCase().includes(words)))
  const listed = found.sort((a, b) => beans[a].name.length - beans[b].name.length).slice(0, MOST_LISTED)
  draw('bean', inColumns(new Map(), listed, 0, 1), [])
  add('h2', found.length + ' found')
  for (const at of listed) link('bean', at)
}

// Input

function open(target) {
  const { bean, group } = target.closest('[data-bean], [data-group]')?.dataset ?? {}
  if (bean !== undefined) showBean(Number(bean))
  if (group !== undefined) showGroup(Number(group))
}
const on = (target, type, listener) => target.addEventListener(type, listener)
on(search, 'input', showMatches)
on(search, 'keydown', ({ key }) => key === 'Enter' && details.querySelector('button')?.click())
on(svg, 'keydown', ({ key, target }) => key === 'Enter' && open(target))
for (const [id, show] of [['home', showOverview], ['fit', showAll]])
  on(document.getElementById(id), 'click', () => {
    search.value = ''
    show()
  })

const pointAt = ({ clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse())
let grabbed
let moves = 0
on(svg, 'pointerdown', (event) => {
  grabbed = pointAt(event)
  moves = 0
})
on(svg, 'pointermove', (event) => {
  if (!grabbed || !event.buttons) return
  const { x, y } = pointAt(event)
  moves++
  look(view[0] + grabbed.x - x, view[1] + grabbed.y - y, view[2], view[3])
})
on(svg, 'wheel', (event) => {
  event.preventDefault()
  const { x, y } = pointAt(event)
  const factor = Math.exp(Math.max(-1, Math.min(1, event.deltaY / 400)))
  look(x - (x - view[0]) * factor, y - (y - view[1]) * factor, view[2] * factor, view[3] * factor)
})
on(document, 'click', ({ target }) => {
  const isDrag = svg.contains(target) && moves > 2
  if (!isDrag) open(target)
})
showOverview()
`
