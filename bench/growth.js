// Ten times the input should take about ten times the time and the memory.
import { JOBS } from './growth-job.js'
import { figure, inProcess, judged, median, table } from './tools.js'

/** Leaves room for caches and the collector. Quadratic growth would show as 100. */
const MOST = 15

export function growth({ rounds }) {
  const rows = Object.keys(JOBS).map((title) => {
    const runs = Array.from({ length: rounds }, () =>
      ['10000', '100000'].map((count) => inProcess('growth-job.js', title, count)),
    )
    const cells = [0, 1].flatMap((kind) => {
      const [small, large] = [0, 1].map((size) => median(runs.map((run) => run[size][kind])))
      return [`${figure(small)}; ${figure(large)}`, judged(large / small, MOST)]
    })
    return [title, ...cells]
  })
  const [small, large] = ['300', '3000'].map((count) =>
    median(
      Array.from({ length: 3 * rounds }, () => inProcess('growth-job.js', 'close a child', count)),
    ),
  )
  const targets = [
    table(['10,000; 100,000', 'ms', 'ratio', 'MB kept', 'ratio'], rows),
    `Closing a small child container takes ${figure(small)} µs under a parent of 300 beans, and ${figure(large)} under one of 3,000: a ratio of ${judged(large / small, 1.5)}.`,
  ].join('\n\n')
  return { targets }
}
