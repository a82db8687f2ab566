// The limit for a whole shutdown.
import * as h from 'haricot'
import { registry, start } from 'haricot'
import { fetchScope } from 'haricot/http'
import { closeOnSignals, run, shutDown, withScope } from 'haricot/node'
import t from 'tap'
import { sleep, timed } from '../support/clock.js'
import { listing, rejection, thrown } from '../support/helpers.js'

const never = () => new Promise(() => {})

/** A container in which every stage hangs, and the time at which each hook began. */
async function stuck() {
  const began = Date.now()
  const times = {}
  const at = (name, then) => () => ((times[name] = Date.now() - began), then())
  const Ping = h.event('ping').of()
  const container = await start(
    registry(
      listing('last').destroy(at('last', never)),
      listing('db').destroy(at('destroy', () => sleep(150).then(at('destroyed', () => {})))),
      listing('worker', h.ownContainer).onStop(at('stop', never)),
      listing('ear', h.publisher(Ping)).on(Ping, never),
    ),
  )
  void fetchScope(container, never)(new Request('http://localhost/slow'))
  void withScope(container, 'request', never)
  void container.get('ear')[0]()
  return { container, times, elapsed: () => Date.now() - began }
}

timed('it ends in time however many stages hang, and each kind of hook gets a share', async (t) => {
  const { container, times, elapsed } = await stuck()
  const { message } = await rejection(shutDown(container, { deadline: 1000 }))
  t.equal(elapsed(), 1000)
  t.strictSame(times, { stop: 700, destroy: 800, destroyed: 950, last: 950 })
  for (const named of [
    /GET http:..localhost.slow. Raise the deadline/,
    /'worker'/,
    /a job in/,
    /'ear'/,
    /'last'/,
  ])
    t.match(message, named)
})

timed('a shorter timeout still holds, and work that fits is not cut off', async (t) => {
  const { container, times } = await stuck()
  await rejection(shutDown(container, { deadline: 60_000, timeout: 200 }))
  t.equal(times.stop, 200)

  const healthy = await start(registry(listing('db').destroy(() => sleep(200))))
  const job = withScope(healthy, 'request', () => sleep(750, 'done'))
  await shutDown(healthy, { deadline: 1000 })
  t.equal(await job, 'done')
})

timed('it also limits a shutdown or a close that it joins', async (t) => {
  for (const first of [shutDown, (it) => it.close()]) {
    const { container, times, elapsed } = await stuck()
    const earlier = rejection(first(container))
    await sleep(100)
    await Promise.all([earlier, rejection(shutDown(container, { deadline: 1000 }))])
    t.strictSame([elapsed(), times.destroyed - times.destroy], [1100, 150])
  }
})

timed('a stopping listener that hangs uses up only the time of the requests', async (t) => {
  let stoppedAt
  const began = Date.now()
  const slow = listing('slow')
    .on(h.stopping, never)
    .onStop(() => sleep(50).then(() => (stoppedAt = Date.now())))
  await rejection(shutDown(await start(registry(slow)), { deadline: 1000 }))
  t.equal(stoppedAt - began, 750)
})

t.test('what is no number of milliseconds is refused', async (t) => {
  const container = await start(registry())
  for (const deadline of [-1, NaN, '30', new Date()]) {
    const refusal = /Expected a deadline in milliseconds/
    t.match((await rejection(shutDown(container, { deadline }))).message, refusal)
    t.match((await rejection(run(registry(), { deadline }))).message, refusal)
    t.match(thrown(() => closeOnSignals(container, { deadline })).message, refusal)
  }
})
