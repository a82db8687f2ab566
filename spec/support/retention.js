// Prints, for each way to use a bean, whether it is still in memory after its owner has closed.
import * as h from 'haricot'
import { bean, registry, start } from 'haricot'
import { withScope } from 'haricot/node'
import { listing, ref, tick } from './helpers.js'

const watched = {}
const kept = []
const watch = (title) => (it) => void (watched[title] = new WeakRef(it))

async function throughProxy(title, create, ...processors) {
  const cart = bean('cart').factory(create).scoped('request').init(watch(title))
  const container = await start(
    registry(cart, listing('shop', h.scopedProxy(cart))).pipe(...processors),
  )
  await withScope(container, 'request', () => container.get('shop')[0].total())
  kept.push(container)
}

function withOwnClass() {
  const it = Object.create({ total: () => it })
  return it
}

async function inChild() {
  const pool = bean('pool').needs(h.abortSignal, h.provider(ref('pool')))
  const parent = await start(registry(pool.asyncFactory(async (...got) => got).lazy()))
  const plugin = listing('plugin', ref('pool')).init(watch('a lazy bean of a child')).lazy()
  const worker = listing('worker').onStop(tick).init(watch('a running bean of a child'))
  const child = await start(registry(plugin, worker), { parent })
  await child.getAsync(plugin)
  await child.close()
  kept.push(parent, child)
}

const plain = () => ({ total() {} })
await throughProxy(
  'a wrapped bean',
  plain,
  h.aroundMethods(ref('cart'), ({ proceed }) => proceed()),
)
await throughProxy('a bean with a prototype of its own', withOwnClass)
await inChild()
kept.push(plain())
watch('one that is kept')(kept.at(-1))
await tick()
globalThis.gc()
console.log(
  Object.keys(watched)
    .filter((title) => watched[title].deref() && kept)
    .join(),
)
