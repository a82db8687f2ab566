// Prints, for each way in which a job can begin the next, how many closed scopes and containers stay in memory.
import * as h from 'haricot'
import { fetchScope } from 'haricot/http'
import {
  inScope,
  runInScope,
  shutDown,
  transactional,
  transactionsOf,
  withScope,
} from 'haricot/node'
import { boom, listing, ref, tick } from './helpers.js'

const LENGTH = 200
const Next = h.event('next').of()
const slow = listing('slow').scoped('request').destroy(tick)
const tx = h
  .bean('tx')
  .bracket((use) => use({}))
  .scoped('request')
const refused = h
  .bean('refused')
  .bracket((use) => use({}).then(boom()))
  .scoped('request')
const receipt = listing('receipt', h.scopeOutcome).scoped('request')
const db = transactional(ref('db'), h.inner(listing('pool')), (pool, use) =>
  tick().then(() => use(pool)),
)
const app = h.registry(
  db,
  listing('orders', transactionsOf(db)),
  refused,
  receipt,
  slow,
  tx,
  listing('jobs', inScope('request', tx), h.publisher(Next)).destroy(tick),
  listing('ear').on(Next, (_, next) => tick().then(next)),
)
const parent = await h.start(app)
const inChild = (options, end) => async (watch, next) => {
  const child = watch(await h.start(app, options))
  await withScope(child, 'request', (scope) => (scope.get(slow), next()))
  await end(child)
}

/** Each calls `next` from within its job, which begins the next one a turn later. */
const WAYS = {
  withScope: (watch, next) => withScope(parent, 'request', (it) => (watch(it).get(slow), next())),
  'a failing job': (watch, next) =>
    withScope(parent, 'request', (it) => (watch(it).get(slow), next(), boom()())).catch(() => {}),
  'a failing commit': (watch, next) =>
    withScope(
      parent,
      'request',
      (it) => (watch(it).get(receipt), next(), it.getAsync(refused)),
    ).catch(() => {}),
  inScope: (watch, next) => parent.get('jobs')[0]((it) => (watch(it), next())),
  runInScope(watch, next) {
    const scope = watch(parent.openScope('request'))
    runInScope(scope, () => (scope.get(slow), next()))
    return scope.close()
  },
  'a request': (watch, next) =>
    fetchScope(
      parent,
      ({ scope }) => void (watch(scope).get(slow), next()),
    )(new Request('http://localhost/')),
  'a listener': (watch, next) =>
    withScope(parent, 'request', (it) => (watch(it).get(slow), parent.get('jobs')[1](next))),
  'a transaction': (watch, next) =>
    withScope(parent, 'request', (it) => (watch(it), parent.get('orders')[0].run(next))),
  'a child': inChild({ parent }, (it) => it.close()),
  'a child that is shut down': inChild({ parent }, shutDown),
  'an unrelated container': inChild({}, (it) => it.close()),
}

const kept = {}
for (const [name, way] of Object.entries(WAYS)) {
  const watched = []
  const watch = (it) => (watched.push(new WeakRef(it)), it)
  kept[name] = await new Promise((done) => {
    const step = async () => {
      if (watched.length < LENGTH) return way(watch, () => void setImmediate(step))
      // The count is taken within the chain, whose context must still be alive.
      await new Promise((resolve) => setTimeout(resolve, 50))
      globalThis.gc()
      done(watched.filter((it) => it.deref()).length)
    }
    void step()
  })
}
console.log(JSON.stringify(kept))
