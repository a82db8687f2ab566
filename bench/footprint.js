// What Haricot costs before it does anything: bytes in a bundle, and time to import.
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { figure, HERE, inProcess, judged, median, table } from './tools.js'

const MINIMAL = `
  import { bean, registry, start } from '../dist/index.js'
  const a = bean('a').value(1)
  const b = bean('b').needs(a).factory((n) => n + 1)
  console.log((await start(registry(a, b))).get(b))`

const LIBRARY = `
  import { all, bean, key, notProvided, optional, provider, registry } from '../dist/index.js'
  const [Sink, Clock] = [key('sink').of(), key('clock').of()]
  export const library = registry(
    bean(Clock).value(Date).when(notProvided()),
    bean('log').needs(all(Sink), optional(Clock), provider(Clock)).factory((...got) => got),
  )`

function bundled(contents) {
  const stdin = { contents, resolveDir: HERE }
  return buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false })
    .outputFiles[0]
}

const kilobytes = ({ contents }) => gzipSync(contents).length / 1024

export function footprint() {
  const bundle = bundled(MINIMAL)
  if (inProcess('--input-type=module', '-e', bundle.text) !== 2)
    throw new Error('The bundle is broken')

  const times = { '../dist/index.js': [], awilix: [] }
  for (let round = 0; round < 15; round++)
    for (const [name, samples] of Object.entries(times))
      samples.push(
        inProcess(
          '--input-type=module',
          '-e',
          `const began = performance.now(); await import('${name}'); console.log(performance.now() - began)`,
        ),
      )
  const [ours, theirs] = Object.values(times).map(median)
  return table(
    ['Footprint', ''],
    [
      ['a minimal program, minified and gzipped, in KB', figure(kilobytes(bundle))],
      ['a library that only defines beans, likewise', judged(kilobytes(bundled(LIBRARY)), 4)],
      ['importing `haricot`; awilix, in ms', `${figure(ours)}; ${figure(theirs)}`],
      ['the first as a share of the second', judged(ours / theirs, 1)],
    ],
  )
}
