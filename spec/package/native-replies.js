// Serves the same replies on Bun or Deno with and without `fetchScope`. It prints how they compare, and how each scope ended.
import { gzipSync } from 'node:zlib'
import { bean, registry, scopeOutcome, start } from 'haricot'
import { fetchScope } from 'haricot/http'

const { Bun, Deno, WebSocket } = globalThis
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

function serve(fetch) {
  const address = { port: 0, hostname: '127.0.0.1' }
  const websocket = { message: (socket, text) => socket.send(text) }
  const { port } = Bun
    ? Bun.serve({ ...address, fetch, websocket })
    : Deno.serve({ ...address, onListen() {} }, fetch).addr
  return `127.0.0.1:${port}`
}

const upstream = serve(
  () => new Response(gzipSync('hello'.repeat(50)), { headers: { 'content-encoding': 'gzip' } }),
)

const routes = {
  '/proxied': () => fetch(`http://${upstream}`, { decompress: false }),
  '/sized': () => {
    const start = (controller) => {
      controller.enqueue(new Uint8Array(6))
      void sleep(50)
        .then(() => controller.close())
        .catch(() => {})
    }
    return new Response(new ReadableStream({ start }), { headers: { 'content-length': '6' } })
  },
  '/socket': (request, server) => {
    if (Bun) return void server.upgrade(request)
    const { socket, response } = Deno.upgradeWebSocket(request)
    socket.onmessage = ({ data }) => socket.send(data)
    return response
  },
}
const route = (request, server) => routes[new URL(request.url).pathname](request, server)

function ask(host, path) {
  if (path !== '/socket') return fetch(`http://${host}${path}`).then((it) => it.text())
  const socket = new WebSocket(`ws://${host}${path}`)
  socket.onopen = () => socket.send('echo')
  return new Promise((resolve) => (socket.onmessage = ({ data }) => resolve(data)))
}

let onEnd
const witness = bean('witness')
  .needs(scopeOutcome)
  .factory((outcome) => outcome)
  .destroy((outcome) => onEnd(outcome().status))
  .scoped('request')
const container = await start(registry(witness))
const plain = serve(route)
const scoped = serve(
  fetchScope(container, (request, server) => (request.scope.get(witness), route(request, server))),
)

for (const path of Object.keys(routes)) {
  const ended = new Promise((resolve) => (onEnd = resolve))
  const isSame = (await ask(plain, path)) === (await ask(scoped, path))
  console.log(`${path} ${isSame ? 'as without Haricot' : 'differs'}, ${await ended}`)
}
process.exit()
