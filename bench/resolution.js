// Every library in every scenario, each in a process of its own.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { canRun, LIBRARIES } from './libraries.js'
import { SCENARIOS, WITH_IMPORT } from './scenarios.js'
import { BUN, figure, HERE, judged, median, NODE_24, table, versionOf } from './tools.js'

const columnOf = (name) => name.split(':')[0]
const isPeer = (column) => !/^(Haricot|by hand)/.test(column)
const unitOf = (title) => (SCENARIOS[title].kind === 'start' ? 1e6 : 1)

/** A process that is warm and waiting. `ask` gives its next sample, or nothing if its stack overflowed. */
async function spawn(name, title, execPath) {
  const child = fork('measure.js', [name, title], {
    cwd: HERE,
    execPath,
    execArgv: ['--expose-gc'],
    silent: true,
  })
  const died = Promise.all([text(child.stderr), once(child, 'exit')]).then(([errors]) => {
    if (!child.killed && !(isPeer(name) && /Maximum call stack/.test(errors)))
      throw new Error(errors)
    return []
  })
  const answer = async () => (await Promise.race([once(child, 'message'), died]))[0]
  await answer()
  return { name, ask: () => (child.send('sample'), answer()), stop: () => (child.kill(), died) }
}

/**
 * The processes take turns, a few milliseconds each, so that a change in the machine's speed meets
 * them all alike. A column's time is its best variant's median over all rounds.
 */
async function measure(title, libraries, rounds, execPath) {
  const { kind, versus } = SCENARIOS[title]
  const isStart = kind === 'start'
  const samples = new Map(
    libraries.filter((name) => canRun(LIBRARIES[name], SCENARIOS[title])).map((name) => [name, []]),
  )
  const timeOf = (name) => median(samples.get(name))
  let running = [...samples.keys()]
  for (let round = 0; round < (isStart ? 4 * rounds - 1 : rounds); round++) {
    const workers = []
    for (const name of running) workers.push(await spawn(name, title, execPath))
    for (let turn = isStart ? 1 : 21; turn > 0; turn--)
      for (const { name, ask } of workers) samples.get(name).push(await ask())
    await Promise.all(workers.map(({ stop }) => stop()))
    // A peer that takes twice as long as one that generates no code cannot be the fastest: once is enough.
    const best = Math.min(
      ...running
        .filter((name) => isPeer(name) && !/^Inversify:/.test(name))
        .map((name) => timeOf(name) ?? Infinity),
    )
    running = running.filter(
      (name) => !isPeer(name) || columnOf(name) === versus || timeOf(name) < 2 * best,
    )
  }
  const row = {}
  for (const name of samples.keys())
    if (timeOf(name)) row[columnOf(name)] = Math.min(row[columnOf(name)] ?? Infinity, timeOf(name))
  return row
}

function fastest(row, allows) {
  const times = Object.entries(row).filter(([column]) => isPeer(column) && allows(column))
  return times.length > 0 ? Math.min(...times.map(([, time]) => time)) : undefined
}

async function measureAll({ scenario = '', library = '', rounds = 3, execPath }) {
  const libraries = Object.keys(LIBRARIES).filter((name) => new RegExp(library).test(name))
  const rows = new Map()
  for (const title of Object.keys(SCENARIOS))
    if (new RegExp(scenario).test(title))
      rows.set(title, await measure(title, libraries, Number(rounds), execPath))
  return { rows, columns: [...new Set(libraries.map(columnOf))] }
}

/** On other runtimes: one round, against the peers that are ever the fastest on Node 20. */
export async function runtimes({ scenario }) {
  const library = '^(Haricot:|Haricot 0.1:|InferDI|Inversify:|ditox|typed-inject)'
  const measured = []
  for (const execPath of [NODE_24, BUN])
    measured.push((await measureAll({ scenario, library, rounds: 1, execPath })).rows)
  const cells = (row, title) =>
    [
      row.Haricot / unitOf(title),
      row.Haricot / fastest(row, () => true),
      row.Haricot / row['Haricot 0.1'],
    ].map((each) => judged(each))
  const heads = (runtime) => [
    `${runtime}: ns (start: ms)`,
    'of the fastest peer',
    'of the first release',
  ]
  const targets = table(
    ['', ...heads(`Node ${versionOf(NODE_24)}`), ...heads(`Bun ${versionOf(BUN)}`)],
    [...measured[0].keys()].map((title) => [
      title,
      ...measured.flatMap((rows) => cells(rows.get(title), title)),
    ]),
  )
  return { targets }
}

export async function resolution(options) {
  const { rows, columns } = await measureAll(options)
  const results = [...rows].map(([title, row]) => {
    const { kind, peer, hand, versus, released = 1.1 } = SCENARIOS[title]
    const best = fastest(row, (column) => column === (versus ?? column))
    const times = columns.map((column) => figure(row[column] && row[column] / unitOf(title)))
    const ratios = [
      judged(row.Haricot / best, peer),
      judged(row.Haricot / row['by hand'], hand),
      judged(
        row['Haricot, compile off'] / fastest(row, (column) => column !== 'Inversify'),
        kind === 'start' ? undefined : peer && 1,
      ),
      judged(row.Haricot / row['Haricot 0.1'], released),
    ]
    const peerName = best ? columns.find((column) => isPeer(column) && row[column] === best) : ''
    const share = row.Haricot / best
    const time = kind === 'start' ? `${figure(row.Haricot / 1e6)} ms` : `${figure(row.Haricot)} ns`
    const cells = [time, peerName, judged(share), judged(row.Haricot / row['by hand'])]
    return { title, times, ratios, share, cells }
  })
  const imports = Object.entries(rows.get(WITH_IMPORT) ?? {}).filter(
    ([name]) => name === 'Haricot' || isPeer(name),
  )
  return {
    resolution: table(
      ['', 'Haricot', 'the fastest peer', 'share of its time', 'share of hand-written code’s'],
      results.map(({ title, cells }) => [title, ...cells]),
    ),
    imports: table(
      ['Import, and first start of 300', 'ms'],
      imports.sort(([, a], [, b]) => a - b).map(([name, time]) => [name, figure(time / 1e6)]),
    ),
    shares: results.filter(({ share }) => share > 0),
    targets: [
      table(
        [
          'Haricot’s time as a share of',
          'the fastest peer’s',
          'hand-written code’s',
          'the fastest peer’s, none generating code',
          'the first release’s',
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
