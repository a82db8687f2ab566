// Prints how many of the objects that a container should have forgotten survive a collection.
import { bean, key, registry, startSync } from 'haricot'

const cart = bean('cart')
  .factory(() => ({}))
  .scoped('request')
  .destroy(() => {})
const part = bean('part')
  .factory(() => ({}))
  .scoped('prototype')
  .destroy(() => {})
const plain = bean('plain')
  .factory(() => ({}))
  .scoped('prototype')
const container = startSync(registry(cart, part, plain))

/** Samples a hundred of the results, none of them among the last. */
async function survivors(times, make) {
  const samples = []
  for (let at = 0; at < times; at++) {
    const made = make()
    if (at % (times / 100) === 0)
      samples.push(new WeakRef(made instanceof Promise ? await made : made))
  }
  await new Promise((resolve) => setImmediate(resolve))
  globalThis.gc()
  return samples.filter((each) => each.deref()).length
}

const closed = (owner) => (void owner.close(), owner)
const result = {
  scopes: await survivors(1e6, () => {
    const scope = container.openScope('request')
    scope.get(cart)
    return closed(scope)
  }),
  prototypes: await survivors(1e6, () => container.get(part)),
  handles: await survivors(1e4, async () => (await container.acquire(plain)).value),
  children: await survivors(1e4, () => closed(startSync(registry(), { parent: container }))),
  keys: await survivors(1e6, () => {
    const fresh = key('plain').of()
    container.get(fresh)
    return fresh
  }),
}
// The look-up cache may keep a few keys, but not a share of them.
console.log(JSON.stringify({ ...result, keys: result.keys < 5 ? 'bounded' : result.keys }))
await container.close()
