// A container from one copy of the package, driven by another.
import { createServer } from 'node:http'
import t from 'tap'
import { sleep, timed } from '../support/clock.js'
import { first, second } from '../support/copies.js'
import { listing, ref } from '../support/helpers.js'

const User = ref('user')
const user = first.bean(User).supplied('request')
const who = listing('who', first.current(User))
const PAIRS = [
  [first, second],
  [second, first],
]

t.test('each copy sees the scope that the other has made current', async (t) => {
  t.not(first.withScope, second.withScope)
  for (const [app, library] of PAIRS) {
    const job = listing('job', library.inScope('request', User, User))
    const container = await app.start(app.registry(user, who, job))
    const [current] = container.get(who)
    const as = (copy, name, work) =>
      copy.withScope(container, 'request', work, app.supply(User, name))
    const handler = library.fetchScope(container, () => new Response(current()), {
      supply: () => [app.supply(User, 'guest')],
    })
    const bound = await as(app, 'kim', async () => [current(), library.bindScope(current)][1]())
    const seen = [
      bound,
      await container.get(job)[0]('admin', () => as(app, 'lee', current)),
      await as(app, 'max', () => as(library, 'nia', current).then((inner) => inner + current())),
      await as(app, 'max', () => handler(new Request('http://localhost/')).then((it) => it.text())),
      await as(app, 'ola', () => library.bindScope(current)).then((it) => as(app, 'pat', it)),
    ]
    t.strictSame(seen, ['kim', 'lee', 'niamax', 'guest', undefined])
  }
})

timed(
  "a shutdown waits for the other copy's jobs and requests, and a session for its jobs",
  async (t) => {
    for (const [app, library] of PAIRS) {
      const log = []
      const later = (ms, text) => () => sleep(ms).then(() => void log.push(text))
      const logged = (name) => listing(name).destroy(() => log.push(`-${name}`))
      const container = await app.start(
        app.registry(logged('db'), logged('cart').scoped('session')),
      )
      const sessions = app.sessionScopes(container)
      const visit = sessions.enter('ann')
      visit.scope.get('cart')
      void library.withScope(visit.scope, 'request', later(200, 'job'))
      void library.fetchScope(container, later(100, 'request'))(new Request('http://localhost/'))
      visit.leave()
      sessions.invalidate('ann')
      await Promise.all([app.shutDown(container), library.shutDown(container)])
      t.strictSame(log, ['request', 'job', '-cart', '-db'])
    }
  },
)

t.test(
  "a shutdown drains the other copy's server before any stop hook, and only once",
  async (t) => {
    for (const [app, library] of PAIRS) {
      const server = createServer()
      const closes = t.capture(server, 'close', server.close)
      const seen = []
      const http = app.bean('http').value(server)
      const web = library.listening(http, { port: 0, host: '127.0.0.1' })
      const user = listing('user', web).onStop(() => seen.push(server.listening))
      await app.shutDown(await app.start(app.registry(http, web, user)))
      t.strictSame([seen, closes().length], [[false], 1])
    }
  },
)
