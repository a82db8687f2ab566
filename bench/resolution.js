// Every library in every scenario, each in a process of its own.
import { canRun, LIBRARIES } from './libraries.js'
import { SCENARIOS } from './scenarios.js'
import { figure, inProcess, judged, median, table } from './tools.js'

const columnOf = (name) => name.split(':')[0]
const isPeer = (column) => !/^(Haricot|by hand)/.test(column)

/** The median of some processes for each variant, and then the best variant for each column. */
function measure(title, libraries, rounds) {
  const samples = new Map(
    libraries.filter((name) => canRun(LIBRARIES[name], SCENARIOS[title])).map((name) => [name, []]),
  )
  for (let round = 0; round < rounds; round++)
    for (const [name, values] of samples) {
      // A variant that is three times behind another peer cannot be the fastest: once is enough.
      const ahead = [...samples].filter(
        ([other, theirs]) => isPeer(other) && theirs[0] * 3 < values[0],
      )
      if (isPeer(name) && ahead.length > 0) continue
      try {
        values.push(inProcess('measure.js', name, title))
      } catch (error) {
        if (!isPeer(name) || !/Maximum call stack/.test(error.stderr)) throw error
        samples.delete(name)
      }
    }
  const row = {}
  for (const [name, values] of samples)
    row[columnOf(name)] = Math.min(row[columnOf(name)] ?? Infinity, median(values))
  return row
}

function fastest(row, allows) {
  const times = Object.entries(row).filter(([column]) => isPeer(column) && allows(column))
  return times.length > 0 ? Math.min(...times.map(([, time]) => time)) : undefined
}

export function resolution({ scenario = '', library = '', rounds = 3 }) {
  const libraries = Object.keys(LIBRARIES).filter((name) => new RegExp(library).test(name))
  const columns = [...new Set(libraries.map(columnOf))]
  const results = Object.keys(SCENARIOS)
    .filter((title) => new RegExp(scenario).test(title))
    .map((title) => {
      const { kind, peer, hand } = SCENARIOS[title]
      const row = measure(title, libraries, Number(rounds) * (kind === 'start' ? 3 : 1))
      const unit = kind === 'start' ? 1e6 : 1
      const best = fastest(row, () => true)
      const times = columns.map((column) => figure(row[column] && row[column] / unit))
      const ratios = [
        judged(row.Haricot / best, peer),
        judged(row.Haricot / row['by hand'], hand),
        judged(
          row['Haricot, compile off'] / fastest(row, (column) => column !== 'Inversify'),
          peer && 1,
        ),
      ]
      return { title, times, ratios, share: row.Haricot / best }
    })
  return {
    shares: results.filter(({ share }) => share > 0),
    text: [
      table(
        [
          'Haricot’s time as a share of',
          'the fastest peer’s',
          'hand-written code’s',
          'the fastest peer’s, none generating code',
        ],
        results.map(({ title, ratios }) => [title, ...ratios]),
      ),
      table(
        ['ns (cold start: ms)', ...columns],
        results.map(({ title, times }) => [title, ...times]),
      ),
    ].join('\n\n'),
  }
}
