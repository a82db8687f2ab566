// The report's style.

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
[data-bean], [data-group], summary { cursor: pointer } .bean rect { fill: var(--fill); stroke: #7c877f }
.bean text { text-anchor: middle; font: 13px ui-monospace, monospace } .bean text + text { font-size: 10px; fill: #4a534d }
.singleton { --fill: #dfeedd } .prototype { --fill: #fff } .scoped { --fill: #dce9f8 } .missing { --fill: #fdf0ee } .group { --fill: #f6ecd4 }
.legend { padding: 1px 8px; border: 1px solid #b4bcb6; border-radius: 5px; background: var(--fill); font-size: 12px }
.edge { fill: none; stroke: #8b958e; marker-end: url(#arrow) } .deferred { stroke-dasharray: 5 4 }
.dense .edge:not(.near, .fault) { stroke-opacity: .2 } .near { stroke: #14598c; stroke-width: 2 }
.edge.fault, .fault rect { stroke: #c62828; stroke-width: 2.5 } .chosen rect { stroke: #14598c; stroke-width: 3 } .bean:focus { outline: 2px solid #14598c }
.row { display: grid; grid-template-columns: 150px 1fr 62px; gap: 6px; align-items: center; font-size: 12px } .row span:last-child { text-align: right }
.row i { display: block; height: 9px; min-width: 2px; background: #a9b4ac } .critical i { background: #d9822b }
`
