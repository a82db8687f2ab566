// Which scope a listener is built in, and when it hears a bean that is still being made.
import * as h from 'haricot'
import { bean, publisher, registry, startSync } from 'haricot'
import t from 'tap'
import { listing, recorder, ref, rejection, tick } from '../support/helpers.js'

const Ping = h.event('ping').of()
const shop = bean('shop')
  .needs(publisher(Ping))
  .factory((publish) => publish)
  .scoped('request')
const holder = (scope) => listing(scope).scoped(scope)

function requestOf(listener) {
  const container = startSync(registry(shop, holder('request'), holder('session'), listener))
  const session = container.openScope('session')
  const request = session.openScope('request')
  return { session, request, publish: request.get(shop) }
}

t.test("a prototype listener's provider leads to the publisher's nearest open scope", async (t) => {
  for (const withHook of [(it) => it, (it) => it.destroy(() => {})]) {
    const heard = []
    const ear = (scope) =>
      withHook(listing('ear', h.provider(ref(scope))).scoped('prototype')).on(Ping, ([get]) =>
        heard.push(get()),
      )
    const open = requestOf(ear('request'))
    await open.publish()
    t.equal(heard.pop(), open.request.get('request'))

    const late = requestOf(ear('session'))
    await late.request.close()
    await late.publish()
    t.equal(heard.pop(), late.session.get('session'))
  }
})

t.test('a listener that needs a bean of a closed request fails as closed', async (t) => {
  const ear = listing('ear', ref('request')).scoped('prototype')
  const { request, publish } = requestOf(ear.on(Ping, () => t.fail('it heard')))
  await request.close()
  t.match((await rejection(publish())).message, /closed/)
})

t.test('what a lazy async bean publishes after an await is heard once it is made', async (t) => {
  for (const needs of [[publisher(Ping)], [shop], [shop, ref('late')]]) {
    const { log, slow } = recorder()
    const cache = bean('cache')
      .needs(...needs)
      .asyncFactory(async (publish) => {
        await tick()
        await publish()
        log.push('made')
      })
    const ear = bean('ear')
      .value({})
      .on(Ping, () => log.push('heard'))
    const container = startSync(
      registry(cache.lazy(), shop.scoped('prototype'), slow('late', tick()).lazy(), ear),
    )
    await container.getAsync(cache)
    t.same(log.slice(-2), ['made', 'heard'])
  }
})
