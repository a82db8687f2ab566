// Servers that Haricot is told of late, or never.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as http from 'node:http'
import * as net from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { registry, startSync } from 'haricot'

const HOST = '127.0.0.1'
const early = http.createServer((_, response) => response.end(Buffer.alloc(3e7)))
await once(early.listen(0, HOST), 'listening')
const [response] = await once(http.get({ host: HOST, port: early.address().port }), 'response')
const { shutDown } = await import('haricot/node')
const stopping = shutDown(startSync(registry()), { servers: [early] })
await sleep(50)
await Promise.all([once(response.resume(), 'end'), stopping])
console.log('whole')

const answer = "process.on('message', (_, socket) => socket.end('hello'))"
const worker = spawn(process.execPath, ['-e', answer], { stdio: [null, null, null, 'ipc'] })
const sockets = []
const balancer = net.createServer({ pauseOnConnect: true }, (socket) => {
  sockets.push(new WeakRef(socket))
  worker.send('socket', socket)
})
await once(balancer.listen(0, HOST), 'listening')
while (sockets.length < 21) await once(net.connect(balancer.address().port, HOST).resume(), 'close')
await sleep(50)
globalThis.gc()
console.log(`${sockets.slice(0, 20).filter((it) => it.deref()).length} of 20 sockets are kept`)
worker.kill()
balancer.unref()
