// The bytes that Haricot adds to a bundle.
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { figure, HERE, inProcess, judged, table } from './tools.js'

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

const SERVICE = `
  import { createServer } from 'node:http'
  import * as t from 'io-ts'
  import { placeholders, port, properties } from '../dist/config/index.js'
  import { fromRequest, httpScope } from '../dist/http/index.js'
  import { bean, ownContainer, registry, strict } from '../dist/index.js'
  import { listening, loadEnvironment, run } from '../dist/node/index.js'
  const cart = bean('cart').factory(() => []).scoped('request')
  const server = bean('server').needs(ownContainer, fromRequest(cart)).factory((container, cartOf) =>
    createServer(httpScope(container, async (request, response) => response.end(String(await cartOf(request))))))
  const app = registry(cart, server, listening(server, properties('http', t.type({ port }))))
  await run(strict(app.pipe(placeholders(await loadEnvironment('app.yaml')))))`

function bundled(contents, more) {
  const stdin = { contents, resolveDir: HERE }
  return buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false, ...more })
    .outputFiles[0]
}

const kilobytes = ({ contents }) => gzipSync(contents).length / 1024

export function footprint() {
  const bundle = bundled(MINIMAL)
  if (inProcess('--input-type=module', '-e', bundle.text) !== 2)
    throw new Error('The bundle is broken')

  const library = kilobytes(bundled(LIBRARY))
  const service = bundled(SERVICE, { platform: 'node', mainFields: ['module', 'main'] })
  return {
    footprint: table(
      ['Minified and gzipped', 'KB'],
      [
        ['a library that only defines beans', figure(library)],
        ['a minimal program', figure(kilobytes(bundle))],
        [
          'a service with settings from files, io-ts, a server and a shutdown',
          figure(kilobytes(service)),
        ],
      ],
    ),
    targets: `A library's bundle, in KB: ${judged(library, 4)}`,
  }
}
