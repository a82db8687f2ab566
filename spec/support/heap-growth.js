// Prints by how many bytes each repetition of an action grows the heap.
import { bean, key, provider, registry, startSync } from 'haricot'

const object = (name, scope) =>
  bean(name)
    .factory(() => ({}))
    .scoped(scope)
const cart = object('cart', 'request').destroy(() => {})
const part = object('part', 'prototype').destroy(() => {})
const plain = object('plain', 'prototype')
const bulk = (name, scope) =>
  bean(name)
    .asyncFactory(async () => new Array(1000).fill(0))
    .scoped(scope)
const [body, rows] = [bulk('body', 'request'), bulk('rows', 'prototype')]
const task = bean('task')
  .needs(provider(plain), rows)
  .factory((provide) => provide)
  .scoped('prototype')
const container = startSync(registry(cart, part, plain, body, rows, task))

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed)

/** Synchronous actions run in one loop, with no pause for anything to catch up in. */
async function growth(times, action, isAsync = false) {
  const before = heap()
  for (let at = 0; at < times; at++) {
    if (isAsync) await action()
    else action()
  }
  return (heap() - before) / times
}

const request = () => {
  const scope = container.openScope('request')
  scope.get(cart)
  return scope
}

const providers = []
async function keepProvider() {
  const scope = container.openScope('request')
  await scope.getAsync(body)
  providers.push(await scope.getAsync(task))
  await scope.close()
}

console.log(
  JSON.stringify({
    scopes: await growth(1e6, () => request().close()),
    prototypes: await growth(1e6, () => container.get(part)),
    keys: await growth(1e6, () => container.get(key('plain').of())),
    'handles with nothing to destroy': await growth(2e5, () => container.acquire(plain), true),
    children: await growth(3e5, () => startSync(registry(), { parent: container }).close()),
    provider: await growth(2e3, keepProvider, true),
    unclosed: await growth(1e5, request),
  }),
)
await container.close()
