// Shuts down the server of Bun or of Deno under steady traffic. It prints what the clients and the shutdown saw.
import { bean, ownContainer, registry, start } from 'haricot'
import { fetchScope } from 'haricot/http'
import { listening, shutDown } from 'haricot/node'

const { Bun, Deno } = globalThis
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const address = { port: 0, hostname: '127.0.0.1' }
const serve = (fetch) =>
  Bun ? Bun.serve({ ...address, fetch }) : Deno.serve({ ...address, onListen() {} }, fetch)

async function play(ending, end) {
  const count = { handled: 0, answered: 0, underStopped: 0 }
  let isStopped = false
  const producer = bean('producer')
    .value({})
    .onStop(() => (isStopped = true))
  const handle = async (_, serverOrInfo) => {
    count.handled++
    await sleep(60)
    count.underStopped += isStopped
    return new Response(serverOrInfo ? 'ok' : 'no second argument')
  }
  const server = bean('server')
    .needs(ownContainer)
    .factory((container) => serve(fetchScope(container, handle)))
  const beans =
    ending === 'listening'
      ? [server, listening(server)]
      : [server.onStop((it) => (Bun ? it.stop() : it.shutdown()))]
  const container = await start(registry(producer, beans))
  const { port, addr } = container.get(server)
  const url =
    ending === 'listening'
      ? container.get('server.listening').url
      : `http://127.0.0.1:${port ?? addr.port}`
  const ask = () =>
    fetch(url)
      .then((it) => it.text())
      .then(
        (text) => (count.answered += text === 'ok'),
        () => {},
      )
  const calls = []
  const traffic = setInterval(() => calls.push(ask()), 10)
  while (count.handled < 15) await sleep(10)
  const failure = await end(container).catch((error) => error.message)
  clearInterval(traffic)
  await Promise.all(calls)
  const isRefused = (await ask()) === undefined
  return (
    failure ??
    `${count.handled - count.answered} lost, ${count.underStopped} late, refuses ${isRefused}`
  )
}

async function hanging() {
  let entered
  const isEntered = new Promise((resolve) => (entered = resolve))
  const server = bean('server').factory(() => serve(() => new Promise(entered)))
  const container = await start(registry(server, listening(server)))
  fetch(container.get('server.listening').url).catch(() => {})
  await isEntered
  return shutDown(container, { timeout: 100 }).catch(
    ({ message }) => /were cut off/.exec(message)?.[0],
  )
}

const gently = (container) => shutDown(container, { timeout: 5000 })
const results = [
  await play('listening', gently),
  await play('listening', (container) => container.close()),
  await play('onStop', gently),
  await hanging(),
]
console.log(results.join('\n'))
process.exit()
