// A graph as text. Nodes get ids of their own, and a name is only ever an escaped label.
import { isDeferred, type Graph, type GraphBean } from './graph.js'

/** What is written below a bean's name. */
export const captionOf = ({ source, scope, isLazy }: GraphBean): string =>
  source === 'missing'
    ? 'missing'
    : [isLazy && 'lazy', scope, source === 'parent' && 'of the parent'].filter(Boolean).join(' ')

const FAULT_COLOUR = '#c62828'

function idsOf({ beans }: Graph): (name: string) => string {
  const ids = new Map(beans.map(({ name }, at) => [name, `b${at}`]))
  return (name) => ids.get(name) ?? ''
}

/** A Mermaid flowchart. Dotted edges are got later; faults are red. */
export function toMermaid(graph: Graph): string {
  const id = idsOf(graph)
  // Mermaid looks for $$formulas$$ and fa:icons even after decoding, so a zero-width space parts them.
  const text = (label: string): string =>
    label
      .replace(/\$(?=\$)|:(?=fa-)/g, '$&\u200b')
      .replace(/[^\p{L}\p{N} .-]/gu, (char) => `#${char.codePointAt(0)};`)
  const faulty = graph.edges.flatMap(({ isFaulty }, at) => (isFaulty ? at : []))
  return [
    'flowchart LR',
    ...graph.beans.map(
      (bean) =>
        `  ${id(bean.name)}["${text(bean.name)}<br>${text(captionOf(bean))}"]${bean.isFaulty ? ':::fault' : ''}`,
    ),
    ...graph.edges.map(
      (edge) =>
        `  ${id(edge.from)} ${isDeferred(edge) ? '-.->' : '-->'}${edge.kind === 'needs' ? '' : `|"${text(edge.kind)}"|`} ${id(edge.to)}`,
    ),
    ...(graph.problems.length > 0
      ? [`  classDef fault stroke:${FAULT_COLOUR},stroke-width:3px`]
      : []),
    ...(faulty.length > 0 ? [`  linkStyle ${faulty.join()} stroke:${FAULT_COLOUR}`] : []),
    '',
  ].join('\n')
}

/** A Graphviz graph. Dashed edges are got later; faults are red. */
export function toDot(graph: Graph): string {
  const id = idsOf(graph)
  // Graphviz reads entities even in a quoted label.
  const text = (label: string): string =>
    label
      .replace(/["\\]/g, '\\$&')
      .replaceAll('&', '&amp;')
      .replace(/\p{Cc}/gu, ' ')
  const style = (isFaulty: boolean, ...more: (string | false)[]): string => {
    const parts = [...more, isFaulty && `color="${FAULT_COLOUR}", penwidth=2`].filter(Boolean)
    return parts.length > 0 ? ` [${parts.join(', ')}]` : ''
  }
  return [
    'digraph beans {',
    '  rankdir=LR',
    '  node [shape=box]',
    ...graph.beans.map(
      (bean) =>
        `  ${id(bean.name)}${style(bean.isFaulty, `label="${text(bean.name)}\\n${text(captionOf(bean))}"`)}`,
    ),
    ...graph.edges.map(
      (edge) =>
        `  ${id(edge.from)} -> ${id(edge.to)}${style(edge.isFaulty, edge.kind !== 'needs' && `label="${text(edge.kind)}"`, isDeferred(edge) && 'style=dashed')}`,
    ),
    '}',
    '',
  ].join('\n')
}
