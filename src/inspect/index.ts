// The entry point `haricot/inspect`.
export { toDot, toMermaid } from './diagrams.js'
export { graphOf, type Graph, type GraphBean, type GraphEdge } from './graph.js'
export { htmlReport, type ReportOptions } from './report.js'
export { timedStart, type Timeline, type Timing } from './timeline.js'
export { unusedBeans, whyNeeded } from './usage.js'
export { warningsOf } from '../plan/warnings.js'
